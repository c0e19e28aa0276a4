import gzip
import io
import struct
import zipfile

import numpy as np
import pytest
from scipy.io import netcdf_file, savemat

from demihull.runtime.errors import InvalidInputError
from demihull.tables import read_table
from demihull_analysis.records.reading import read_recording
from tests.tables.damage import is_clear


def written(write):
    write(file := io.BytesIO())
    return file.getvalue()


def archive(*names):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as packed:
        for name in names:
            packed.writestr(name, "x")
    return file.getvalue()


def classic_netcdf():
    with netcdf_file(file := io.BytesIO(), "w") as written:
        written.flush()
        return file.getvalue()


FILES = [
    ("run.bin", struct.pack("<hi", 5012, 2000) + bytes(50), "catman's binary format. Export it from catman as ASCII"),
    ("run.dxd", b"\1\0\2\0\0\0" * 50, "Dewesoft"),
    ("run.dxz", archive("SETUP"), "Dewesoft"),
    ("run.mf4", b"MDF     4.10    ", "MDF"),
    ("run.raw", b"|CF,2,1,1;|CK,1,3,1,1;", "FAMOS"),
    ("run.tdms_index", b"TDSh\0\0", "Give the .tdms file"),
    ("run.tdm", b'<?xml version="1.0"?>\n<usi:tdm version="1.0">', "DIAdem"),
    ("run.xls", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "old .xls"),
    ("run.xls", b"<html><body><table><tr><td>1", "web page"),
    ("run.xlsx", archive("mimetype", "content.xml"), "OpenDocument"),
    ("run.numbers", archive("Index/Document.iwa"), "Numbers"),
    ("run.xlsb", archive("_rels/.rels", "xl/workbook.bin"), "xlsb"),
    ("run.zip", archive("run.csv"), "zip archive"),
    ("run.gz", gzip.compress(b"a,b"), "Unpack it"),
    ("run.nc", classic_netcdf(), "classic netCDF"),
    ("run.npy", written(lambda file: np.save(file, [1.0])), "NumPy"),
    ("run.mat", written(lambda file: savemat(file, {"a": 1.0}, format="4")), "version 4"),
    ("run.mat", b"# Created by Octave 9\n# name: t\n1\n# name: drag\n2\n", "Octave"),
    ("run.json", b'{\n  "time": [1, 2]}', "JSON"),
]


@pytest.mark.parametrize("read", [read_table, read_recording])
@pytest.mark.parametrize(("name", "data", "words"), FILES, ids=[each[2][:12] for each in FILES])
def test_a_format_that_is_not_read_is_refused_by_its_name(read, name, data, words):
    with pytest.raises(InvalidInputError, match=words) as refusal:
        read(data, name)
    assert is_clear(refusal.value, name)


@pytest.mark.parametrize("heading", ["MDF,y", "CDF,y", "PAR1,y", "{x},y", "<x>,y"])
def test_a_table_that_starts_like_one_is_read_whatever_its_name(heading):
    assert len(read_table(f"{heading}\n1.5,2.5\n".encode(), "run.dxd").rows) == 1
