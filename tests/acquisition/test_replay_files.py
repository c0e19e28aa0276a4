import numpy as np
import pytest

from demihull_acquisition.drivers.replay_files import read_columns
from tests.analysis.loggers import hdf5


def test_a_replay_of_hdf5_has_its_scale_its_gaps_and_the_unit_of_its_time(tmp_path):
    def write(root):
        root.create_dataset("daq/time", data=[0, 10, 20]).attrs["units"] = "ms"
        root.create_dataset("daq/load", data=[2000, -1, 2100]).attrs.update(scale_factor=0.01, _FillValue=-1)

    (path := tmp_path / "run.h5").write_bytes(hdf5(write))
    times, values = read_columns(path, ["load"], "")
    assert times == pytest.approx([0, 0.01, 0.02])
    np.testing.assert_allclose(values[:, 0], [20, np.nan, 21])
