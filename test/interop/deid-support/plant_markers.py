"""plant_markers.py TABLE FOLDER: writes files with a marker in every attribute of PS3.15 table E.1-1."""
import json
import sys

import pydicom
from pydicom import uid
from pydicom.datadict import dictionary_VR, keyword_for_tag
from pydicom.dataset import Dataset, FileMetaDataset

table, folder = sys.argv[1:]
RANGES = {"50xxxxxx": "50002500", "60xx3000": "60023000", "60xx4000": "60024000"}
MARKERS = {"AS": "047Y", "DA": "19470419", "DS": "47.4711", "DT": "19470419114711", "IS": "47114711", "TM": "114711"}
MARKERS.update(UI="1.2.47114711", US=4711, OB=b"MARKER", OW=b"MARKER", UN=b"MARKER")
# An option retains no text that repeats a person's name or number, so these have a marker of their own.
OF_A_PERSON = """PatientID OtherPatientIDs AccessionNumber AdmissionID MedicalRecordLocator ServiceEpisodeID StudyID
    PatientTelephoneNumbers PatientAddress ClinicalTrialSubjectID PlacerOrderNumberImagingServiceRequest
    FillerOrderNumberImagingServiceRequest SpecimenIdentifier ContainerIdentifier""".split()
MARKERS.update(PN="OWNMARKER")

rows = []
for row in json.load(open(table)):
    if not row["id"].startswith("gggg"):
        tag = int(RANGES.get(row["id"], row["id"]), 16)
        rows.append({**row, "number": tag, "keyword": keyword_for_tag(tag), "vr": dictionary_VR(tag)[-2:]})


def marked():
    dataset = Dataset()
    for row in rows:
        item = Dataset()
        item.PersonName, item.ReferencedSOPInstanceUID = "OWNMARKER", MARKERS["UI"]
        if not row["basicProfile"].endswith("U*"):
            item.CodeMeaning = "MARKER"
        if row["number"] >> 16 > 4:
            value = [item] if row["vr"] == "SQ" else MARKERS.get(row["vr"], "OWNMARKER" if row["keyword"] in OF_A_PERSON else "OKOMARKER")
            dataset.add_new(row["number"], row["vr"], value)
    dataset.private_block(0x0009, "MARKER VENDOR", create=True).add_new(0x01, "LO", "MARKER")
    dataset.Manufacturer, dataset.EchoTime, dataset.Rows = "KEPT", "30", 2
    return dataset


for name, syntax in dict(
    implicit=uid.ImplicitVRLittleEndian, explicit=uid.ExplicitVRLittleEndian, big=uid.ExplicitVRBigEndian
).items():
    dataset, first, second = marked(), Dataset(), Dataset()
    second.PurposeOfReferenceCodeSequence = [marked()]
    first.DerivationImageSequence = [second]
    dataset.SharedFunctionalGroupsSequence = [first]
    dataset.SOPClassUID = uid.EnhancedMRImageStorage
    dataset.file_meta = FileMetaDataset()
    dataset.file_meta.TransferSyntaxUID = syntax
    dataset.preamble = b"MARKER".ljust(128)
    pydicom.dcmwrite(f"{folder}/{name}.dcm", dataset, enforce_file_format=True)
json.dump(rows, sys.stdout)
