"""Opens a record by its content, whatever the file is called."""

from demihull.tables.binary import is_hdf5, is_tdms
from demihull_analysis.records.matlab.level5 import read_level5
from demihull_analysis.records.recording import Recording
from demihull_analysis.records.text import read_text


def read_recording(data: bytes, file_name: str) -> Recording:
    # Each library is imported only for its own files, as it takes longer than most analyses.
    if is_hdf5(data) and data.startswith(b"MATLAB"):
        from demihull_analysis.records.matlab.version73 import read_version73

        return read_version73(data, file_name)
    if is_hdf5(data):
        from demihull_analysis.records.hdf5 import read_hdf5

        return read_hdf5(data, file_name)
    if is_tdms(data):
        from demihull_analysis.records.tdms import read_tdms

        return read_tdms(data, file_name)
    if data.startswith((b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT")) or data[124:128] in (b"\0\1IM", b"\1\0MI"):
        return read_level5(data, file_name)
    return read_text(data, file_name)
