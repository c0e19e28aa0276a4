"""A backup of a system at work, restored onto PostgreSQL, and from there back onto SQLite."""

import os
import re
import threading
import zipfile
from contextlib import closing

import pytest

from demihull.client import Client, catamaran
from demihull.runtime.errors import FailedPreconditionError, InvalidInputError
from demihull.runtime.serving import serving
from demihull.runtime.settings import Settings
from demihull.v1.batch_pb2 import Batch
from demihull_analysis.service import open_service as open_analysis
from demihull_geometry.service import open_service as open_geometry
from demihull_system import backups
from tests.postgres import PASSWORD
from tests.running_system import RunningSystem, eventually
from tests.system.batching import case

CASES = 40


@pytest.fixture(scope="module")
def backed_up(system, yard, hull, tank_run, demihull, tmp_path_factory):
    """The file, a finished batch's results, and a batch that waited. New hulls and jobs kept coming meanwhile."""
    path, done = tmp_path_factory.mktemp("backups") / "night.zip", threading.Event()
    finished = yard.batches.wait(yard.batches.submit([case(hull, 0.63)]).name).name
    [worker] = system.process("workers").children()

    def keep_submitting():
        for number in range(CASES):
            made = yard.design.transform_hull(hull, length_m=2 + number / 100)
            yard.batches.submit([case(made.name, 0.7)], owner="night")
            if done.wait(0.05):
                return

    worker.suspend()
    try:
        waiting = yard.batches.submit([case(hull, 0.8 + number / 100) for number in range(CASES)]).name
        (submitter := threading.Thread(target=keep_submitting)).start()
        eventually(lambda: list(yard.batches.list(owner="night")))
        demihull("backup", path, "--data-dir", system.data_dir)
        done.set()
        submitter.join()
    finally:
        worker.resume()
    return path, finished, waiting


def test_all_comes_back_and_the_work_goes_on(backed_up, yard, token, hull, tank_run, postgres, demihull, tmp_path):
    path, finished, waiting = backed_up
    assert path.stat().st_mode & 0o077 == 0
    url, moved, back = postgres.new_database(), tmp_path / "moved", tmp_path / "back"
    assert "revoked" in demihull("restore", path, "--data-dir", moved, "--database", url).stderr
    assert [file.name for file in moved.glob("*.sqlite")] == ["acquisition.sqlite"]

    def outcomes(client, name):
        return [result.outcome for result in client.batches.results(name)]

    def exported(client):
        return b"".join(client.acquisition.export_run(tank_run.name, "csv"))

    with (
        RunningSystem(moved, "--workers", "1") as restored,
        closing(Client.from_profile(restored.profile_path, token=token("yard", "admin"))) as client,
    ):
        assert outcomes(client, finished) == outcomes(yard, finished)
        assert exported(client) == exported(yard)
        # Each job that the backup caught has its hull there too.
        for batch in [client.batches.get(waiting), *client.batches.list(owner="night")]:
            assert client.batches.wait(batch.name, timeout=60).state == Batch.STATE_SUCCEEDED
        yard.batches.wait(waiting)
        assert outcomes(client, waiting) == outcomes(yard, waiting)
        assert client.solver.predict(catamaran(hull, 0.5), froude_numbers=[0.5], queue=True).froude == [0.5]
        # As the timer does, with nothing but the data folder.
        told = demihull("backup", tmp_path / "moved.zip", env=os.environ | {"DEMIHULL_HOME": str(moved)}).stderr
        hulls, batches = (int(re.search(rf"(\d+) {what}", told)[1]) for what in ("hulls", "batches"))
        assert hulls >= len(list(client.geometry.list_hulls())) > 1
        assert batches >= len([client.batches.get(finished), client.batches.get(waiting)])

    with_password = [file for file in moved.rglob("*") if file.is_file() and PASSWORD.encode() in file.read_bytes()]
    assert [(file.name, file.stat().st_mode & 0o077) for file in with_password] == [("database.toml", 0)]
    with zipfile.ZipFile(tmp_path / "moved.zip") as archive:
        assert not any(PASSWORD.encode() in archive.read(name) for name in archive.namelist())

    with pytest.raises(FailedPreconditionError, match="already has rows"):
        backups.restore(path, Settings(home=str(back), database_url=url))
    assert f"It holds {backups.restore(tmp_path / 'moved.zip', Settings(home=str(back)))}." in told
    settings = Settings(home=str(back), tokens_file=str(back / "tokens.toml"))
    with serving(open_geometry, settings) as geometry, serving(open_analysis, settings) as analysis:
        addresses = {"geometry_address": geometry, "solver_address": geometry, "analysis_address": analysis}
        with Client(**addresses, token=token("yard", "admin")) as client:
            assert client.geometry.get_hull(hull) == yard.geometry.get_hull(hull)
            for name in tank_run.results:
                assert client.analysis.get_result(name) == yard.analysis.get_result(name)
            assert tank_run.results


def test_a_restore_overwrites_nothing(backed_up, tmp_path):
    (tmp_path / "solver.sqlite").write_text("a year's work")
    with pytest.raises(FailedPreconditionError, match="never overwrites"):
        backups.restore(backed_up[0], Settings(home=str(tmp_path)))
    assert (tmp_path / "solver.sqlite").read_text() == "a year's work"


@pytest.mark.parametrize("fault", ["cut off", "a flipped byte", "a later format"])
def test_a_backup_that_cannot_be_trusted_restores_nothing(backed_up, tmp_path, fault):
    data, bad = bytearray(backed_up[0].read_bytes()), tmp_path / "bad.zip"
    data[200] ^= 0xFF * (fault == "a flipped byte")
    bad.write_bytes(data[: -100 if fault == "cut off" else None])
    if fault == "a later format":
        with zipfile.ZipFile(bad, "w") as archive:
            archive.writestr("backup.json", '{"format_version": 2}')
    with pytest.raises(InvalidInputError, match=r"Upgrade" if fault == "a later format" else "damaged or cut off"):
        backups.restore(bad, Settings(home=str(tmp_path / "home")))
    assert list((tmp_path / "home").iterdir()) == []
