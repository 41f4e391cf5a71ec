"""Writes texts into copies of real headers, and reads them back, with pydicom.

plant TEXTS SOURCE FOLDER    read FOLDER COUNT    series-names
"""
import collections
import json
import pathlib
import sys
import warnings

import pydicom

warnings.simplefilter('ignore')

# Listed in PS3.15 table E.1-1 or not, and at several depths.
PLACES = [
    ['SeriesDescription'], ['ImageComments'], ['StudyDescription'], ['ProtocolName'], ['TrackingID'],
    ['RequestAttributesSequence', 'ScheduledProcedureStepDescription'], ['SegmentSequence', 'SegmentLabel'],
    ['RealWorldValueMappingSequence', 'LUTExplanation'],
]
NAMES_OF_A_COLLECTION = 50


def plant(texts, source, folder):
    paths = [path for path in sorted(pathlib.Path(source).rglob('*')) if path.is_file() and pydicom.misc.is_dicom(path)]
    originals = [pydicom.dcmread(path, stop_before_pixels=True) for path in paths[:: len(paths) // 7 + 1]]
    for header in originals:
        header.decode()
        header.remove_private_tags()
        header.SpecificCharacterSet = 'ISO_IR 192'
    for number, text in enumerate(json.loads(pathlib.Path(texts).read_text())):
        header = owner = originals[number % len(originals)]
        *sequences, keyword = PLACES[number % len(PLACES)]
        for sequence in sequences:
            setattr(owner, sequence, [pydicom.Dataset()])
            owner = getattr(owner, sequence)[0]
        setattr(owner, keyword, text)
        header.SOPInstanceUID = f'1.2.3.{number + 1}'
        header.save_as(f'{folder}/{number}.dcm')
        delattr(header, (sequences or [keyword])[0])


def read(folder, count):
    """Null for a file that was not written."""
    def text_in(number):
        path = pathlib.Path(f'{folder}/{number}.dcm')
        if not path.exists():
            return None
        owner = pydicom.dcmread(path)
        *sequences, keyword = PLACES[number % len(PLACES)]
        for sequence in sequences:
            owner = getattr(owner, sequence)[0]
        return str(owner.get(keyword, ''))
    return [text_in(number) for number in range(int(count))]


def series_names():
    """The commonest of each collection of radiology in the NCI Imaging Data Commons."""
    import idc_index_data
    import pyarrow.parquet
    columns = ['collection_id', 'Modality', 'SeriesDescription']
    table = pyarrow.parquet.read_table(idc_index_data.IDC_INDEX_PARQUET_FILEPATH, columns=columns)
    counts = collections.defaultdict(collections.Counter)
    for collection, modality, name in zip(*(table[column].to_pylist() for column in columns)):
        if name and '\\' not in name and modality in ('MR', 'CT', 'PT', 'NM', 'US', 'CR', 'DX', 'MG'):
            counts[collection][name.strip()] += 1
    return [name for names in counts.values() for name, _ in names.most_common(NAMES_OF_A_COLLECTION)]


print(json.dumps({'plant': plant, 'read': read, 'series-names': series_names}[sys.argv[1]](*sys.argv[2:])))
