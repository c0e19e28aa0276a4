"""The files of deploy/, put to work. `make rehearse` runs these, as root on Linux, and `make test` does not."""

import os
import shutil
import tempfile
from contextlib import closing
from pathlib import Path

import pytest

from tests.rehearsal.machine import Machine, make_image


@pytest.fixture(scope="package")
def open_folder():
    """Other users cannot reach pytest's own."""
    if os.geteuid():
        pytest.fail("only root can run processes as other users")
    (folder := Path(tempfile.mkdtemp(prefix="demihull-", dir="/tmp"))).chmod(0o755)
    yield folder
    shutil.rmtree(folder)


@pytest.fixture(scope="package")
def image(open_folder):
    make_image(open_folder / "image")
    return open_folder / "image"


@pytest.fixture(scope="module")
def machine(open_folder, image, request):
    (folder := open_folder / request.path.stem).mkdir()
    with closing(Machine(folder, image)) as made:
        yield made
