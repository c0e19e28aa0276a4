"""`demihull tank`, as an operator uses it."""

import csv
import io
import json
import os
import signal
import subprocess
import sys
from contextlib import ExitStack

import pytest

from demihull.runtime.profile import Profile
from demihull.runtime.serving import serving
from demihull.runtime.settings import Settings
from demihull_acquisition.service import open_service
from demihull_cli.main import main
from tests.acquisition.tank import EXAMPLES, write_rig
from tests.cli.in_process import run_main
from tests.running_system import eventually

VIRTUAL = {"driver": "virtual", "rate_hz": 200}
GAUGE = {"load": {"kind": "side_force", "unit": "N", "full_scale": 47.0}}


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def tank(tmp_path, monkeypatch, capsys):
    """Runs a command in this process, on a data folder of its own. Gives what it printed, as `out` and `err`."""
    monkeypatch.setenv("DEMIHULL_HOME", str(tmp_path))

    def run(*arguments, status=0, stdin=None):
        monkeypatch.setattr(sys, "stdin", stdin or io.StringIO())
        return run_main(["tank", *arguments], status, monkeypatch, capsys)

    return run


@pytest.fixture
def rig(tmp_path):
    return write_rig(tmp_path, VIRTUAL, GAUGE, run={"zero_s": 1.0}, speed_up=100)


def test_the_example_is_recorded_and_analysed_with_no_running_system(tank, tmp_path):
    run = json.loads(tank("record", EXAMPLES / "virtual-tank.toml", "--speed", "3.2", "--json").out)
    assert (run["name"], run["lost_samples"], run["simulated"]) == ("runs/1", 0, True)
    assert run["samples"] > 100_000
    assert run["resistance_n"] > run["wave_pattern_resistance_n"] > 0
    assert [notice["code"] for notice in run["warnings"]] == ["SIMULATED"]
    assert abs(run["channels"][1]["drift"]) < 0.01

    (row,) = csv.DictReader(io.StringIO(tank("runs", "--csv").out))
    assert (float(row["resistance_n"]), row["variant"]) == (run["resistance_n"], "Wigley, S/L 0.3")
    for shown in (tank("runs").out, tank("show", 1).out):
        assert f"{run['resistance_n']:.4f}" in shown
        assert "simulated" in shown.lower()
    assert "simulated" in tank("export", 1, tmp_path / "run.h5").err
    assert (tmp_path / "run.h5").read_bytes().startswith(b"\x89HDF")
    tank("delete", 1, status=2)
    tank("delete", 1, "--yes")
    assert "No run is named '1'" in tank("export", 1, tmp_path / "run.h5", status=2).err
    assert (tmp_path / "run.h5").read_bytes().startswith(b"\x89HDF")


@pytest.mark.parametrize(
    ("arguments", "status", "cure"),
    [
        (["record", "missing.toml"], 2, "Check its path"),
        (["record", "no-such-rig"], 2, "Give a rig file"),
        (["record", "RIG", "--speed", "1,2"], 2, "Give one speed"),
        (["record", "RIG", "--heel", "120"], 2, "--heel is 120"),
        (["arm", "RIG"], 1, "demihull tank serve"),
        (["watch", "RIG", "--channels", "lod"], 2, "Choose from load"),
        (["calibrate", "RIG", "load", "--loads", "5,5"], 2, "2 different --loads"),
        (["drift", "RIG"], 1, "Record one first"),
        (["export", "1", "run.xlsx"], 2, ".tdms"),
    ],
)
def test_a_refusal_gives_its_cure(tank, rig, arguments, status, cure):
    printed = tank(*(rig if each == "RIG" else each for each in arguments), status=status)
    assert cure in printed.err.splitlines()[-1]
    assert not printed.out


def test_up_refuses_a_bad_rig_before_it_starts_anything(tmp_path, monkeypatch, capsys):
    rig = write_rig(tmp_path, VIRTUAL | {"rate": 1}, GAUGE)
    monkeypatch.setattr(sys, "argv", ["demihull", "up", "--data-dir", str(tmp_path / "data"), "--rig", str(rig)])
    with pytest.raises(SystemExit, match="2"):
        main()
    assert "devices.daq.rate: there is no such key. Did you mean rate_hz?" in capsys.readouterr().err
    assert not (tmp_path / "data").exists()


def test_a_guided_calibration_survives_slips_and_a_history_shows_the_change(tank, rig, tmp_path):
    typed = Terminal("0\n\nten\n10 N\n99\n20\n\ndrop 9\ndrop 3\n\ny\n")
    printed = tank("calibrate", rig, "load", "--json", stdin=typed)
    for complaint in ("needs two points", "'ten' is no load", "is off the fit", "There are 4 points"):
        assert complaint in printed.err
    calibration = json.loads(printed.out)
    assert [point["applied"] for point in calibration["points"]] == [0, 10, 20]
    assert calibration["coefficients"][1] == pytest.approx(4.7, rel=1e-3)

    assert "Nothing was stored" in tank("calibrate", rig, "load", "--loads", "0,20", "--dry-run").err
    assert "poor" in tank("calibrate", rig, "load", "--loads", "0,20,99", status=2).err
    tank("record", rig, "--duration", 1)
    (points := tmp_path / "points.csv").write_text("Raw [V];Applied [N]\n0,0;0\n2,0;10,34\n")
    tank("calibrate", rig, "load", "--points", points)
    history = tank("calibrations", rig).out.splitlines()
    assert len(history) == 3
    assert float(history[1].split("%")[0].split()[-1]) == pytest.approx(10, abs=0.1)
    assert json.loads(tank("recalibrate", 1, "--json").out)["channels"][0]["calibration"]["name"] == "calibrations/2"
    assert "Drift of the zeros: load" in tank("drift", rig).out
    points.write_text("raw [mV],applied\n0,0\n2000,10\n")
    assert "'raw [mV]' must be in V" in tank("calibrate", rig, "load", "--points", points, status=2).err


def test_commands_find_the_running_gateway_and_a_run_outlasts_them(tank, rig, tmp_path):
    with serving(open_service, Settings(rigs=str(rig))) as address:
        Profile("127.0.0.1:0", "127.0.0.1:0", acquisition=address).write(tmp_path / "profile.toml")
        assert "±" in tank("zero", "rig").out
        assert "no run under way" in tank("start", "rig", status=1).err
        assert "armed" in tank("arm", rig, "--variant", "bulb \x1b[2J").out
        assert "recording" in tank("start", "rig").out
        assert "busy with runs/1" in tank("rigs").out
        watched = tank("watch", "rig", "--seconds", 0.2).out
        assert "rigs/rig (SIMULATED): runs/1 is under way" in watched
        assert abs(float(watched.splitlines()[2].split()[1])) < 0.01
        assert len(tank("watch", "rig", "--seconds", 0.2, "--csv").out.splitlines()) > 10
        assert "finished, SIMULATED\nbulb \\x1b[2J" in tank("stop", "rig").out
        rig.write_text(rig.read_text() + "\n# edited\n")
        assert "another version" in tank("arm", rig, status=1).err
    assert "finished" in tank("runs", "rig").out


def test_commands_use_the_computers_gateway_and_start_none_while_it_is_down(tank, rig, tmp_path, monkeypatch):
    (public := tmp_path / "run").mkdir()
    monkeypatch.setenv("DEMIHULL_PUBLIC_DIR", str(public))
    record, other = ("record", rig, "--duration", 1), write_rig(tmp_path, VIRTUAL, GAUGE, name="other")
    assert "does not answer" in tank(*record, status=1).err
    with serving(open_service, Settings(home=str(tmp_path / "service"), rigs=str(rig))) as address:
        Profile("127.0.0.1:0", "127.0.0.1:0", acquisition=address).write(public / "profile.toml")
        tank(*record)
        assert "finished" in tank("runs").out
        assert "Choose from rig" in tank("record", other, status=2).err
    for arguments in (record, ["runs"]):
        assert "does not answer" in tank(*arguments, status=1).err
    assert [path.parent for path in tmp_path.rglob("*.sqlite")] == [tmp_path / "service"]


def test_the_wake_table_gathers_only_runs_of_one_survey(tank, tmp_path):
    tubes = [{"y_m": 0.0, "z_m": 0.0}, {"y_m": 0.1, "z_m": 0.0}]
    head = {"head": {"kind": "total_head", "unit": "Pa", "gain": 100.0, "tubes": tubes}}
    wake = {"device": "daq", "valves": ["a"], "steps": [[0], [1]], "settle_s": 0.0, "dwell_s": 0.1}
    rig = write_rig(tmp_path, VIRTUAL, head, wake=wake, speed_up=100)
    for speed, depth in ((2, -0.1), (2, -0.2), (3, -0.3)):
        tank("record", rig, "--speed", speed, f"--rake-z={depth}", "--duration", 2.5)
    tank("wake-table", 1, 2, "runs/1", "--to", path := tmp_path / "wake.csv")
    rows = csv.DictReader(line for line in path.read_text().splitlines() if not line.startswith("#"))
    assert [(float(row["y [m]"]), float(row["z [m]"])) for row in rows] == [
        (0, -0.1),
        (0.1, -0.1),
        (0, -0.2),
        (0.1, -0.2),
    ]
    assert "differ in speed" in tank("wake-table", 1, 3, "--to", path, status=2).err


@pytest.mark.skipif(os.name != "posix", reason="it sends signals")
def test_a_gateway_serves_alone_and_ctrl_c_keeps_the_run_of_record(tank, rig, tmp_path):
    Profile("127.0.0.1:0", "127.0.0.1:0", analysis="127.0.0.1:0").write(office := tmp_path / "office.toml")
    with ExitStack() as stack:

        def started(*arguments):
            command = [sys.executable, "-m", "demihull_cli", "tank", *map(str, arguments)]
            process = stack.enter_context(
                subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
            )
            stack.callback(process.kill)
            return process

        rig.write_text(rig.read_text().replace("speed_up = 100", "speed_up = 10"))
        server = started("serve", rig, "--port", 0, "--system", office)
        eventually(lambda: (tmp_path / "gateway.toml").exists() or server.poll() is not None)
        recorder = started("record", "rig", "--json", "--profile", tmp_path / "gateway.toml")
        assert any("is recording" in line for line in recorder.stderr)
        assert "another client holds it" in tank("stop", "rig", status=1).err
        recorder.send_signal(signal.SIGINT)
        run = json.loads(recorder.stdout.read())
        assert (recorder.wait(), run["state"], run["samples"] > 0) == (0, "STATE_FINISHED", True)
        server.terminate()
        assert server.wait() == 0
    assert not (tmp_path / "gateway.toml").exists()
