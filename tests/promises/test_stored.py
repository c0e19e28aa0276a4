"""A release's data folder and its backup open whole in today's system, which goes on with their work."""

import tomllib
from contextlib import contextmanager

import numpy as np
import pytest
import tomli_w

from demihull.client import Client, UnauthenticatedError
from demihull_cli.session import connect
from tests.cli.in_process import run_main
from tests.disposable_system import DisposableSystem
from tests.promises.programs import printed_by
from tests.promises.releases import changes, check_commands


@pytest.fixture
def opened(release, files, monkeypatch, capsys):
    """Starts a system on the data folder, and checks that all the release's things are in it."""
    monkeypatch.setenv("DEMIHULL_TOKEN", release.answers["tokens"]["admin"])
    monkeypatch.setenv("DEMIHULL_OWNER", "ana")

    @contextmanager
    def start(home, workers):
        monkeypatch.setenv("DEMIHULL_HOME", str(home))
        check_commands(release.answers["at_rest"], monkeypatch, capsys)
        with DisposableSystem(home, "--workers", str(workers), "--rig", "virtual-tank.toml") as system:
            readdress(files / "profile.toml", system.profile_path)
            check_whole(release, files, monkeypatch, capsys)
            yield

    return start


def readdress(profile, running):
    """The release's profile keeps its keys and its format, and gets the ports of today's system."""
    then, now = (tomllib.loads(path.read_text(encoding="utf-8")) for path in (profile, running))
    profile.write_text(tomli_w.dumps(then | {key: now[key] for key in then if key != "format_version"}))


def check_whole(release, files, monkeypatch, capsys):
    check_commands(release.answers["stored"], monkeypatch, capsys)
    tokens = release.answers["tokens"]
    with Client.from_profile("profile.toml", token=tokens["north"]) as north:
        assert [hull.alias for hull in north.geometry.list_hulls()] == ["theirs"]
    with Client.from_profile(token=tokens["revoked"]) as revoked, pytest.raises(UnauthenticatedError):
        revoked.geometry.get_hull("ferry")
    with connect(files / "profile.toml") as client:
        run = client.analysis.get_result(release.answers["names"]["run"])
        assert client.analysis.download(run.records[0].name) == (files / "examples/tank/run.csv").read_bytes()
    run_main(["tank", "export", "1", "again.csv", "--profile", "profile.toml"], 0, monkeypatch, capsys)
    np.testing.assert_allclose(samples(files / "again.csv"), samples(files / "run.csv"), rtol=1e-9)


def samples(path):
    _, *rows = (line for line in path.read_text(encoding="utf-8-sig").splitlines() if not line.startswith("#"))
    return np.loadtxt(rows, delimiter=",")


def test_the_data_folder_opens_whole(release, opened, tmp_path):
    with opened(release.unpack("data-folder.zip", tmp_path / "home"), workers=0), Client.from_profile() as client:
        assert not client.batches.get(release.answers["names"]["waiting"]).done


def test_the_backup_opens_whole_and_serves_old_scripts(release, opened, files, tmp_path, monkeypatch, capsys):
    run_main(["restore", release.folder / "backup.zip", "--data-dir", tmp_path / "home"], 0, monkeypatch, capsys)
    with opened(tmp_path / "home", workers=1):
        check_commands(release.answers["queued"], monkeypatch, capsys)
        then = release.answers["manual"]
        assert list(changes(then, {name: printed_by(files / "manual" / name) for name in then})) == []
