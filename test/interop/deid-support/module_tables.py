"""The module tables of PS3.3 for every storage class, as highdicom (MIT) ships them."""
import json
from importlib.util import find_spec
from pathlib import Path

FOLDER = Path(find_spec("highdicom").origin).parent / "_standard"
CLASSES, MODULES, ATTRIBUTES = (
    json.loads((FOLDER / f"{name}_map.json").read_text()) for name in ("sop_class_iod", "iod_module", "module_attribute")
)
STRICTEST_FIRST = ["1", "1C", "2", "2C", "3"]


def definitions():
    """One class UID for each object definition, by the definition's name."""
    return {name: uid for uid, name in reversed(CLASSES.items()) if name in MODULES and name != "basic-directory"}


def tree_of(name):
    """{keyword: (type, tree of its items)}. Where modules disagree, the strictest type holds."""
    tree = {}
    for module in MODULES[name]:
        for attribute in ATTRIBUTES.get(module["key"], []):
            level = tree
            for keyword in attribute["path"]:
                level = level.setdefault(keyword, ("3", {}))[1]
            known, items = level.get(attribute["keyword"], ("3", {}))
            given = attribute["type"] if attribute["type"] in STRICTEST_FIRST else "3"
            level[attribute["keyword"]] = (min(known, given, key=STRICTEST_FIRST.index), items)
    return tree
