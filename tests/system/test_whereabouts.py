"""A data folder knows where its data is, and its backup is whole or refused."""

import json
import shutil
import zipfile
from contextlib import closing
from dataclasses import replace

import pytest

from demihull.runtime.database import open_database
from demihull.runtime.errors import FailedPreconditionError, InvalidInputError
from demihull.runtime.settings import Settings
from demihull.v1.geometry_pb2 import Hull
from demihull_geometry.making.wigley import wigley
from demihull_geometry.store import HullStore
from demihull_system import backups, databases
from tests.cli.in_process import run_main
from tests.promises.releases import RELEASES


@pytest.fixture
def home(tmp_path):
    """Of a system of the first release."""
    return RELEASES[0].unpack("data-folder.zip", tmp_path / "home")


def test_commands_with_no_profile_use_the_folders_server(postgres, tmp_path, monkeypatch, capsys):
    def run(*arguments):
        return run_main(arguments, 0, monkeypatch, capsys)

    monkeypatch.setenv("DEMIHULL_HOME", str(home := tmp_path / "home"))
    run("hull", "make", "wigley", "--length", 2, "--name", "earlier")
    with closing(HullStore(Settings(home=str(home), database_url=postgres.new_database()))) as served:
        served.add(wigley(30, 3, 2), Hull(display_name="served"))
        run("hull", "make", "wigley", "--length", 3, "--name", "later")
        assert [hull.alias or hull.display_name for hull in served.page(9, None)[0]] == ["later", "served"]
    told = run("backup", tmp_path / "night.zip").err
    assert "It holds 2 hulls, 0 batches" in told
    assert "SQLite files with 1 hull," in told
    with zipfile.ZipFile(tmp_path / "night.zip") as archive:
        assert sorted(archive.namelist()) == ["backup.json", "geometry.sqlite", "unused/geometry.sqlite"]


def test_a_server_that_still_has_the_first_releases_format_is_backed_up(postgres, tmp_path):
    settings = Settings(home=str(tmp_path), database_url=postgres.new_database())
    with pytest.raises(FailedPreconditionError, match="has no tables"):
        backups.back_up(settings, tmp_path / "night.zip")
    engine = open_database(settings, replace(databases.GEOMETRY, newest="0001"))
    with engine.begin() as connection:
        connection.exec_driver_sql("INSERT INTO geometry_hulls VALUES ('default', 'hulls/a', 1, 'ferry', '', '')")
    engine.dispose()
    assert backups.back_up(Settings(home=str(tmp_path)), tmp_path / "night.zip").counts["hulls"] == 1
    backups.restore(tmp_path / "night.zip", back := Settings(home=str(tmp_path / "back")))
    with closing(HullStore(back)) as store:
        assert store.hull("ferry").alias == "ferry"


def test_a_backup_and_its_restore_count_the_same(home, tmp_path):
    made = backups.back_up(Settings(home=str(home)), path := tmp_path / "night.zip")
    # As tests/promises/recipe/commands.toml filled it.
    expected = {"batches": 2, "optimisations": 1, "tank runs": 1, "calibrations": 1, "offices": 2}
    assert expected.items() <= made.counts.items()
    assert "1 optimisation, " in str(made)
    assert backups.restore(path, Settings(home=str(tmp_path / "back"))) == made

    with zipfile.ZipFile(path) as whole, zipfile.ZipFile(tmp_path / "part.zip", "w") as part:
        assert json.loads(whole.read("backup.json"))["counts"] == made.counts
        for name in set(whole.namelist()) - {"solver.sqlite"}:
            part.writestr(name, whole.read(name))
    with pytest.raises(InvalidInputError, match="Nothing was restored"):
        backups.restore(tmp_path / "part.zip", Settings(home=str(tmp_path / "part")))


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("on a server, with no record of it", "If it uses PostgreSQL"),
        ("no samples", "run 1 of the office .* is missing"),
        ("a damaged database", "No backup was made"),
        ("a damaged record", "says where the data is"),
    ],
)
def test_a_backup_that_would_not_be_whole_is_refused(home, tmp_path, fault, message):
    if fault == "no samples":
        shutil.rmtree(home / "runs")
    elif fault == "a damaged record":
        (home / "database.toml").write_text("url = postgresql://user:secret@host")
    elif fault == "a damaged database":
        data = (home / "solver.sqlite").read_bytes()
        (home / "solver.sqlite").write_bytes(data[:8192] + bytes(len(data) - 8192))
    else:
        (home / "logs").mkdir(exist_ok=True)
        for schema in databases.SERVER_SCHEMAS:
            (home / f"{schema.service}.sqlite").unlink()
            (home / "logs" / f"{schema.service}.log").touch()
    (path := tmp_path / "night.zip").write_text("last night's")
    with pytest.raises(FailedPreconditionError, match=message) as caught:
        backups.back_up(Settings(home=str(home)), path)
    assert "secret" not in caught.value.message
    assert path.read_text() == "last night's"
