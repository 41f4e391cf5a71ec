"""find_lost_requirements.py SOURCE OUTPUT...: what make_every_class.py wrote, the class requires and an output lacks."""
import json
import sys

import pydicom
from module_tables import definitions, tree_of
from pydicom.datadict import keyword_for_tag

source, *outputs = sys.argv[1:]
lost = set()


def compare(before, after, tree, parent):
    for tag in before.keys():
        keyword = keyword_for_tag(tag)
        kind, items = tree.get(keyword, ("3", {}))
        now = after.get_item(tag)
        if now is None:
            is_lost = kind != "3"
        elif now.VR == "SQ":
            is_lost = not after[tag].value and kind[0] != "2"
            # A report's tree is replaced whole, by items of other value types.
            if after[tag].value and keyword != "ContentSequence":
                compare(before[tag][0], after[tag][0], items, keyword)
        else:
            is_lost = kind[0] == "1" and not now.value
        if is_lost:
            lost.add(f"{keyword} ({kind}) in {parent}")


for name in definitions():
    before, tree = pydicom.dcmread(f"{source}/{name}.dcm"), tree_of(name)
    for output in outputs:
        compare(before, pydicom.dcmread(f"{output}/{name}.dcm"), tree, "the top level")
json.dump(sorted(lost), sys.stdout)
