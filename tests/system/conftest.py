import pytest

from tests.browser import chromium, open_page
from tests.closed_forms import WIGLEY
from tests.disposable_system import DisposableSystem

__all__ = ["chromium", "open_page"]


@pytest.fixture(scope="package")
def system(tmp_path_factory):
    """For the modules that tests/conftest.py keeps together."""
    with DisposableSystem(tmp_path_factory.mktemp("system"), "--workers", "2", DEMIHULL_LEASE_SECONDS="3") as running:
        yield running


@pytest.fixture(scope="module")
def wigley_file(tmp_path_factory):
    return WIGLEY.write(tmp_path_factory.mktemp("hull") / "wigley.csv", 21, 9)


@pytest.fixture(scope="module")
def hull(system, wigley_file):
    return system.client.geometry.import_hull(wigley_file).hulls[0].name
