"""make_derived.py CT FOLDER: writes a copy of a CT image, and synthetic reports and other objects that refer to it."""
import json
import sys

import highdicom as hd
import numpy as np
import pydicom
from highdicom import sr
from pydicom.dataset import Dataset
from pydicom.sr.codedict import codes
from pydicom.sr.coding import Code

source, folder = sys.argv[1:]
image = pydicom.dcmread(source)
image.PatientName, image.PatientID, image.AccessionNumber = "Quillfeather^Ottoline", "ZX774411", "AC550123"
image.StudyDate, image.PatientBirthDate = "20230517", "19260423"
image.save_as(f"{folder}/image.dcm")
WHEN, DCM = "20230517101500", codes.DCM
LIVER = Code("10200004", "SCT", "Liver")


def common():
    uids = dict(series_instance_uid=hd.UID(), sop_instance_uid=hd.UID())
    return dict(uids, series_number=9, instance_number=1, manufacturer="Acme")


def equipment():
    return dict(common(), manufacturer_model_name="Model", software_versions="1", device_serial_number="SN90417")


def container(code, *children):
    item = sr.ContainerContentItem(code, relationship_type="CONTAINS")
    item.ContentSequence = sr.ContentSequence(children)
    return item


def number(code, value, unit):
    return sr.NumContentItem(code, value, Code(unit, "UCUM", unit), relationship_type="CONTAINS")


def text(code, value, relationship="CONTAINS"):
    return sr.TextContentItem(code, value, relationship)


def device():
    attributes = sr.DeviceObserverIdentifyingAttributes(
        uid=hd.UID(), name="CTROOM7", model_name="Model", serial_number="SN90417", physical_location="Brackwater wing"
    )
    return sr.ObserverContext(DCM.Device, attributes)


def person():
    attributes = sr.PersonObserverIdentifyingAttributes("Thistlewood^Barnaby", "bthistle", "Brackwater Infirmary")
    return sr.ObserverContext(DCM.Person, attributes)


def request():
    item = Dataset()
    item.StudyInstanceUID, item.AccessionNumber = image.StudyInstanceUID, image.AccessionNumber
    item.RequestedProcedureID, item.RequestedProcedureDescription = "RP550123", "CT abdomen"
    item.PlacerOrderNumberImagingServiceRequest = item.FillerOrderNumberImagingServiceRequest = "OR550123"
    item.ReferencedStudySequence, item.RequestedProcedureCodeSequence = [], []
    return [item]


def report(root):
    verified = dict(verifying_observer_name="Thistlewood^Barnaby", verifying_organization="Brackwater Infirmary")
    return sr.ComprehensiveSR(
        [image], root, is_complete=True, is_verified=True, requested_procedures=request(), **verified, **common()
    )


def dose_report(sop_class, template, title, *content):
    root = sr.ContainerContentItem(title, template_id=template)
    root.ContentSequence = sr.ContentSequence(content)
    document = report(root)
    document.SOPClassUID = document.file_meta.MediaStorageSOPClassUID = sop_class
    document.ManufacturerModelName, document.DeviceSerialNumber, document.SoftwareVersions = "Model", "SN90417", "1"
    return document


def operator():
    name = sr.PnameContentItem(DCM.PersonName, "Thistlewood^Barnaby", "CONTAINS")
    name.ContentSequence = sr.ContentSequence([text(DCM.PersonID, "EMP3391", "HAS PROPERTIES")])
    return name


def event(code):
    return sr.UIDRefContentItem(code, hd.UID(), "CONTAINS")


def measurements():
    outline = np.array([[1.0, 1.0], [9.0, 9.0]])
    region = sr.ImageRegion("CIRCLE", outline, sr.SourceImageForRegion.from_source_image(image))
    diameter = sr.Measurement(Code("81827009", "SCT", "Diameter"), 23.5, Code("mm", "UCUM", "mm"))
    group = sr.PlanarROIMeasurementsAndQualitativeEvaluations(
        sr.TrackingIdentifier(hd.UID(), "lesion 1"),
        referenced_region=region,
        finding_sites=[sr.FindingSite(LIVER)],
        measurements=[diameter],
    )
    context = sr.ObservationContext(observer_person_context=person(), observer_device_context=device())
    document = report(sr.MeasurementReport(context, Code("25045-6", "LN", "CT unspecified body region"), [group])[0])
    by_reference = Dataset()
    by_reference.RelationshipType, by_reference.ReferencedContentItemIdentifier = "INFERRED FROM", [1, 3]
    items = Dataset.__getitem__(document, "ContentSequence").value[-1].ContentSequence[0].ContentSequence
    measured = next(item for item in items if item.ValueType == "NUM")
    Dataset.add_new(measured, "ContentSequence", "SQ", [by_reference])
    return document


def key_objects():
    selection = hd.ko.KeyObjectSelection(DCM.OfInterest, [image], person(), device(), "liver lesion Quillfeather")
    return hd.ko.KeyObjectSelectionDocument([image], selection, requested_procedures=request(), **common())


def segmentation():
    algorithm = hd.AlgorithmIdentificationSequence("threshold", codes.cid7162.ArtificialIntelligence, "1")
    segment = hd.seg.SegmentDescription(
        1, "liver", Code("91723000", "SCT", "Anatomical Structure"), LIVER, "AUTOMATIC", algorithm, hd.UID(), "lesion 1"
    )
    mask = np.ones((1, image.Rows, image.Columns), bool)
    return hd.seg.Segmentation([image], mask, "BINARY", [segment], content_creator_name="Thistlewood^Barnaby", **equipment())


def presentation_state():
    layer = hd.pr.GraphicLayer("LAYER", 1)
    note = hd.pr.TextObject("Quillfeather", "PIXEL", anchor_point=(5, 5))
    annotation = hd.pr.GraphicAnnotation([image], layer, text_objects=[note])
    return hd.pr.GrayscaleSoftcopyPresentationState(
        [image], content_label="MEASURE", graphic_layers=[layer], graphic_annotations=[annotation], **equipment()
    )


def parametric_map():
    mapping = hd.pm.RealWorldValueMapping("HU", "density", Code("[hnsf'U]", "UCUM", "HU"), (0, 255), 1, 0)
    pixels = np.zeros((1, image.Rows, image.Columns), np.uint16)
    return hd.pm.ParametricMap(
        [image],
        pixels,
        contains_recognizable_visual_features=False,
        real_world_value_mappings=[mapping],
        voi_lut_transformations=[hd.VOILUTTransformation(128, 256)],
        **equipment(),
    )


XRAY, DRUG = pydicom.uid.XRayRadiationDoseSRStorage, pydicom.uid.RadiopharmaceuticalRadiationDoseSRStorage
TITLE = Code("113701", "DCM", "X-Ray Radiation Dose Report")
objects = {
    "ct-dose": dose_report(
        XRAY,
        "10011",
        TITLE,
        *device(),
        sr.DateTimeContentItem(Code("113809", "DCM", "Start of X-Ray Irradiation"), WHEN, "HAS OBS CONTEXT"),
        container(DCM.CTAccumulatedDoseData, number(DCM.CTDoseLengthProductTotal, 812.25, "mGy.cm")),
        container(
            DCM.CTAcquisition,
            text(DCM.AcquisitionProtocol, "Abdomen"),
            event(DCM.IrradiationEventUID),
            container(DCM.CTDose, number(Code("113830", "DCM", "Mean CTDIvol"), 14.75, "mGy")),
            operator(),
        ),
    ),
    "xray-dose": dose_report(
        XRAY,
        "10001",
        TITLE,
        *device(),
        container(
            Code("113706", "DCM", "Irradiation Event X-Ray Data"),
            event(DCM.IrradiationEventUID),
            sr.DateTimeContentItem(Code("111526", "DCM", "DateTime Started"), WHEN, "CONTAINS"),
            number(Code("122130", "DCM", "Dose Area Product"), 0.00125, "Gy.m2"),
            sr.ImageContentItem(DCM.AcquiredImage, image.SOPClassUID, image.SOPInstanceUID, relationship_type="CONTAINS"),
        ),
    ),
    "drug-dose": dose_report(
        DRUG,
        "10021",
        Code("113500", "DCM", "Radiopharmaceutical Radiation Dose Report"),
        container(
            Code("113502", "DCM", "Radiopharmaceutical Administration"),
            sr.DateTimeContentItem(Code("123003", "DCM", "Radiopharmaceutical Start DateTime"), WHEN, "CONTAINS"),
            number(Code("113507", "DCM", "Administered activity"), 351.5, "MBq"),
            text(Code("113516", "DCM", "Prescription Identifier"), "RX550123"),
            operator(),
        ),
        container(DCM.PatientCharacteristics, number(DCM.SubjectAge, 97, "a")),
    ),
    "measurements": measurements(),
    "key-objects": key_objects(),
    "segmentation": segmentation(),
    "presentation-state": presentation_state(),
    "parametric-map": parametric_map(),
}
for name, dataset in objects.items():
    dataset.save_as(f"{folder}/{name}.dcm")
json.dump([f"{name}.dcm" for name in objects], sys.stdout)
