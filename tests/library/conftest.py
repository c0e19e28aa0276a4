import shutil

import numpy as np
import pytest

import demihull
from tests.cli.wigley_files import DRAUGHT, LENGTH, half_breadth

X, Z = np.linspace(-LENGTH / 2, LENGTH / 2, 21), np.linspace(-DRAUGHT, DRAUGHT / 2, 7)
COARSE = {"method": "linear", "stations": 21, "waterlines": 7}


@pytest.fixture(scope="module")
def folder(tmp_path_factory, pytestconfig):
    """Holds a copy of the examples."""
    folder = tmp_path_factory.mktemp("work")
    shutil.copytree(pytestconfig.rootpath / "examples", folder / "examples", ignore=shutil.ignore_patterns("node"))
    return folder


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """The library's own services, on a data folder that is not there yet."""
    with pytest.MonkeyPatch.context() as patch, demihull.Session():
        patch.setenv("DEMIHULL_HOME", str(home := tmp_path_factory.mktemp("user") / "data"))
        yield home


@pytest.fixture
def in_folder(folder, home, monkeypatch):
    monkeypatch.chdir(folder)


@pytest.fixture(scope="module")
def wigley(home):
    return demihull.hull_from_offsets(X, Z, half_breadth(X[:, None], Z))
