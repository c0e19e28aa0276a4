"""Offices and tanks run Windows."""

import json
import os
import subprocess

import pytest

from tests.acquisition.tank import EXAMPLES, write_rig
from tests.running_system import eventually
from tests.without_posix import COMMAND, python_line, run_command, run_python


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("DEMIHULL_HOME", str(tmp_path))


@pytest.mark.parametrize(
    ("source", "error"),
    [
        ("import fcntl", "ModuleNotFoundError"),
        ("from signal import SIGHUP", "ImportError"),
        ("import os; os.getuid()", "AttributeError"),
        ("import pathlib; pathlib.Path('a').write_text('')", "EncodingWarning"),
        ("import pathlib; file = open('a', 'wb'); pathlib.Path('a').replace('b')", "PermissionError"),
    ],
)
def test_the_child_refuses_what_windows_would(source, error, tmp_path):
    assert run_python(source, status=1, cwd=tmp_path).stderr.splitlines()[-1].startswith(error)


def test_predict_gives_the_same_curve_and_writes_its_report(demihull, tmp_path):
    arguments = "predict", EXAMPLES / "wigley.csv", "--froude", "0.3,0.5", "--json"
    done = run_command(*arguments, "--report", tmp_path / "report.html")
    assert json.loads(done.stdout)["points"] == json.loads(demihull(*arguments).stdout)["points"]
    assert (tmp_path / "report.html").stat().st_size > 10_000


def test_a_gateway_serves_records_analyses_exports_and_deletes_a_run(tmp_path):
    gauges = {
        "drag": {"kind": "resistance", "unit": "N", "gain": 4.7},
        "speed": {"kind": "speed", "unit": "m/s", "gain": 0.6},
    }
    device = {"driver": "virtual", "rate_hz": 100, "hull": str(EXAMPLES / "wigley.csv")}
    rig = write_rig(tmp_path, device, gauges, run={"zero_s": 1.0}, speed_up=100)
    with subprocess.Popen(python_line(COMMAND, "tank", "serve", rig, "--port", 0), stderr=subprocess.PIPE) as server:
        try:
            eventually(lambda: (tmp_path / "gateway.toml").exists() or server.poll() is not None)
            assert server.poll() is None, server.stderr.read()
            run = json.loads(run_command("tank", "record", "rig", "--speed", 2, "--duration", 15, "--json").stdout)
            run_command("tank", "export", 1, tmp_path / "run.tdms")
            run_command("tank", "delete", 1, "--yes")
        finally:
            server.terminate()
        last_words = server.stderr.read()
    assert (run["delivery"], run["lost_samples"]) == ("DELIVERY_ANALYSED", 0)
    assert run["resistance_n"] > 0
    assert (tmp_path / "run.tdms").read_bytes().startswith(b"TDSm")
    assert not list((tmp_path / "runs").glob("*.samples"))
    if os.name == "posix":
        assert (server.returncode, (tmp_path / "gateway.toml").exists()) == (0, False), last_words


def test_up_says_where_it_runs(tmp_path):
    assert "under WSL" in run_command("up", "--port", 0, "--data-dir", tmp_path, status=1).stderr
