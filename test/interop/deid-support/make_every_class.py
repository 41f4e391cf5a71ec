"""make_every_class.py FOLDER: writes a synthetic object of every storage class, with a value in each attribute."""
import json
import sys

import pydicom
from module_tables import definitions, tree_of
from pydicom.datadict import dictionary_VM, dictionary_VR, tag_for_keyword
from pydicom.dataset import Dataset, FileMetaDataset

VALUES = {"AS": "047Y", "AT": 0x00100010, "CS": "YES", "DA": "20200102", "DT": "20200102030405", "TM": "030405"}
VALUES.update(PN="Quillfeather^Ottoline", UI="1.2.3.4.5", UR="http://localhost/", DS="1", IS="1")
VALUES.update({vr: bytes(8) for vr in "OB OD OF OL OV OW UN".split()})
SPECIAL = {"TimezoneOffsetFromUTC": "+0100", "BurnedInAnnotation": "NO", "CodingSchemeDesignator": "DCM"}
SPECIAL.update(ValueType="TEXT", RelationshipType="CONTAINS", PatientBirthDate="19610423")
TEXT = {"AE", "LO", "LT", "SH", "ST", "UC", "UT"}
CODE = ["CodeValue", "CodingSchemeDesignator", "CodeMeaning"]
# These change how the file is read, or are the profile's to write.
LEFT_OUT = {"SpecificCharacterSet", "PixelData", "FloatPixelData", "DoubleFloatPixelData", "PatientIdentityRemoved"}
LEFT_OUT |= {"DeidentificationMethod", "DeidentificationMethodCodeSequence", "LongitudinalTemporalInformationModified"}
LEFT_OUT.add("ShutterOverlayGroup")  # The tables have no overlay to go with it.


def filled(tree, seen, parent=None):
    dataset = Dataset()
    for keyword in CODE if "CodeMeaning" in tree and "CodeValue" in tree else tree:
        tag = tag_for_keyword(keyword)
        if tag is None or tag >> 16 < 8 or keyword in LEFT_OUT or keyword not in tree:
            continue
        vr, (kind, items) = dictionary_VR(tag)[-2:], tree[keyword]
        if vr != "SQ":
            count = int(dictionary_VM(tag).split("-")[0])
            value = SPECIAL.get(keyword, VALUES.get(vr, f"v{tag:x}" if vr in TEXT else 1))
            dataset.add_new(tag, vr, value if count == 1 else [value] * count)
        # Macros repeat all over an object. Once under each kind of parent keeps the files small.
        elif kind == "1" or (parent, keyword) not in seen:
            seen.add((parent, keyword))
            dataset.add_new(tag, vr, [filled(items, seen, keyword)])
    return dataset


names = definitions()
for number, (name, uid) in enumerate(names.items()):
    dataset = filled(tree_of(name), set())
    dataset.SOPClassUID, dataset.SOPInstanceUID = uid, f"1.2.3.4.5.{number}"
    dataset.file_meta = FileMetaDataset()
    dataset.file_meta.TransferSyntaxUID = pydicom.uid.ExplicitVRLittleEndian
    dataset.save_as(f"{sys.argv[1]}/{name}.dcm", enforce_file_format=True)
json.dump(sorted(f"{name}.dcm" for name in names), sys.stdout)
