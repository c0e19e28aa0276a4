"""A release's command lines, files and example programs give the same results, with no system running."""

import runpy
import subprocess
import sys

import pytest

from demihull_cli.session import connect
from tests.promises.releases import ANY, RELEASES, changes, check_commands


@pytest.mark.parametrize(
    ("release", "group"), [(each, group) for each in RELEASES for group in each.answers["alone"]], ids=str
)
def test_json_and_csv_keep_their_fields_and_values(release, group, files, monkeypatch, capsys):
    check_commands(release.answers["alone"][group], monkeypatch, capsys)


def test_the_example_programs_run(release, files, capsys):
    """Side by side, since the demo spends most of its time waiting for its system."""
    command = [sys.executable, "examples/demo.py", "demo.html"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as demo:
        try:
            runpy.run_path("examples/bulbs.py", run_name="__main__")
        finally:
            printed, _ = demo.communicate()
    assert capsys.readouterr().out == release.answers["bulbs.py"]
    assert demo.returncode == 0, printed
    assert "A 40 m catamaran ferry" in (files / "demo.html").read_text(encoding="utf-8")


def test_a_session_with_no_profile_keeps_its_hulls_in_the_data_folder(files):
    with connect(None) as client:
        name = client.design.make_npl("5b").name
    with connect(None, solver=True) as client:
        assert client.solver.predict(name, froude_numbers=[0.5], method="linear").total_resistance_n[0] > 0


@pytest.mark.parametrize(
    ("now", "count"),
    [
        ({"points": [{"drag_n": 1.0, "lift_n": 2.0}], "message": "Reworded."}, 0),
        ({"points": [{"drag_n": 1.000001}], "message": ""}, 1),
        ({"points": [{"drag_n": "1.0"}], "message": ""}, 1),
        ({"points": [{"force_n": 1.0}], "message": ""}, 1),
        ({"points": []}, 2),
    ],
)
def test_only_a_lost_field_or_another_value_counts_as_a_change(now, count):
    assert len(list(changes({"points": [{"drag_n": 1.0}], "message": ANY}, now))) == count
