import sys

import pytest

from demihull_acquisition.recording import device_reader
from tests.acquisition.bench import Bench


@pytest.fixture(scope="package", autouse=True)
def bench_package(tmp_path_factory):
    """A folder on the import path, in which a package is installed that offers drivers by entry point."""
    folder = tmp_path_factory.mktemp("site")
    (record := folder / "bench-1.0.dist-info").mkdir()
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: bench\nVersion: 1.0\n")
    points = "bench = tests.acquisition.bench:Bench\nbroken = no_such_module:Driver\nstranger = pathlib:Path\n"
    (record / "entry_points.txt").write_text(f"[demihull.drivers]\n{points}")
    sys.path.append(str(folder))
    yield folder
    sys.path.remove(str(folder))


@pytest.fixture(scope="module", autouse=True)
def _patience():
    """A busy computer is no silent device."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(device_reader, "_SILENCE_S", 120.0)
        yield


@pytest.fixture
def bench():
    yield Bench
    Bench.signals.clear()
    Bench.unplugged.clear()
