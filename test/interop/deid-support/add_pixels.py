"""Copies a folder of bare headers and gives each image a few pixels, so that dcm2niix converts it."""
import json
import sys
from pathlib import Path

import pydicom
from pydicom.uid import ExplicitVRLittleEndian

SIDE = 16
source, output = map(Path, sys.argv[1:])
paths = sorted(source.rglob("*.dcm"))
numbers = {}
for path in paths:
    data = pydicom.dcmread(path)
    # Several studies share a folder, and dcm2niix names its output after this number.
    data.SeriesNumber = numbers.setdefault(data.SeriesInstanceUID, len(numbers) + 1)
    if "Rows" in data and "PixelData" not in data:
        data.Rows = data.Columns = SIDE
        samples = int(data.get("NumberOfFrames", 1)) * data.SamplesPerPixel
        data.add_new("PixelData", "OW", bytes(range(SIDE * SIDE)) * (samples * data.BitsAllocated // 8))
        if data.file_meta.TransferSyntaxUID.is_compressed:
            data.file_meta.TransferSyntaxUID = ExplicitVRLittleEndian
    target = output / path.relative_to(source)
    target.parent.mkdir(parents=True, exist_ok=True)
    data.save_as(target)
print(json.dumps(len(paths)))
