import pytest

from tests.promises.releases import RELEASES


@pytest.fixture(scope="module", params=RELEASES, ids=str)
def release(request):
    return request.param


@pytest.fixture
def files(release, tmp_path, monkeypatch):
    """Works among the release's files, with an empty data folder."""
    monkeypatch.chdir(folder := release.unpack("files.zip", tmp_path / "files"))
    monkeypatch.setenv("DEMIHULL_HOME", str(tmp_path / "home"))
    return folder
