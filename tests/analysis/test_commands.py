import csv
import io

import numpy as np
import pytest

from demihull.client import Water
from tests.analysis import made_up, make_examples
from tests.analysis.conftest import ROOT
from tests.browser import PHONE, chromium, open_page, resize, scrolls_sideways, traces  # noqa: F401
from tests.closed_forms import WIGLEY

CUTS = "wave-cut examples/tank/wave-cuts.csv --speed 2 --width 3.7 --probes=-1.48,-1.11,1.233,1.644"


def test_the_examples_are_what_their_script_makes():
    for name, text in make_examples.examples().items():
        kept, made = (
            np.genfromtxt([line for line in each.splitlines() if line[0] != "#"][1:], delimiter=",")
            for each in ((make_examples.FOLDER / name).read_text("utf-8"), text)
        )
        assert np.allclose(kept, made, rtol=1e-4, atol=0.011), name


def test_the_manuals_commands_run(command):
    """Those of them that use the examples."""
    lines = [line.strip() for page in ROOT.glob("docs/*/*.md") for line in page.read_text("utf-8").splitlines()]
    lines = [line.removeprefix("demihull analyse ") for line in lines if line.startswith("demihull analyse ")]
    usable = [line for line in lines if "examples/tank" in line or line.startswith("probes")]
    assert len(usable) >= 7
    for line in usable:
        assert command(line).out


def test_json_and_csv_have_the_same_names_and_the_simulated_mark(command):
    document = command("run examples/tank/run.csv --json")
    printed = command("run examples/tank/run.csv --csv")
    (row,) = csv.DictReader(io.StringIO(printed.out))
    assert document["speed_m_s"] == pytest.approx(2, rel=1e-3)
    assert document["resistance_n"] == pytest.approx(5, rel=5e-3)
    assert float(row["resistance_n"]) == pytest.approx(document["resistance_n"])
    assert document["simulated"]
    assert row["simulated"].lower() == "true"
    assert "simulated" in printed.err
    assert command(f"show {document['name']} --json") == document


def test_a_refused_file_does_not_hold_up_the_days_others(command, save, tmp_path):
    good = save(made_up.tow(rate=20), "good.csv")
    save(made_up.tow(rate=20, steady=0), "ramp.csv")
    document = command("run ramp.csv good.csv --campaign monday --json", status=2)
    assert [each["reason"] for each in document["refusals"]] == ["NO_STEADY_PART"]
    (result,) = command("list monday --json")["results"]
    assert result["resistance_n"] == document["results"][0]["resistance_n"]
    assert "monday" in command("list").out
    command(f"download {result['records'][0]['name']} -o back.csv")
    assert (tmp_path / "back.csv").read_bytes() == good.read_bytes()
    command(f"delete {result['name']}")
    assert "monday" not in command("list").out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("run absent.csv --json", "absent.csv: the file cannot be read"),
        ("run examples/tank/run.csv --window 6", "--window is '6'"),
        ("run examples/tank/run.csv --column drag=3", "'drag' is no role"),
        ("run examples/tank/run.csv --temperature 99", "--temperature"),
        (CUTS.replace("--width 3.7", "--json"), "Give --width"),
        ("resistance examples/tank/5b-demihull.csv", "--length and its wetted --area"),
    ],
)
def test_bad_input_gets_one_line_and_no_number(command, arguments, words):
    printed = command(arguments, status=2)
    assert words in printed.err
    assert printed.err.count("\n") == 1
    assert not printed.out


def test_the_report_lays_measurements_over_the_default_prediction(command, client, tmp_path, open_page):  # noqa: F811
    hull, variant = WIGLEY.write(tmp_path / "wigley.csv", 21, 9), "<img src=x onerror=alert(1)>"
    run = command(f"run examples/tank/run.csv --campaign page --variant '{variant}' --json")
    command(f"{CUTS} --campaign page")
    command("wake examples/tank/wake.csv --speed 2 --campaign page")
    command("report page -o page.html --hull wigley.csv")
    page = open_page(tmp_path / "page.html")
    assert "(simulated)" in page.title()
    assert variant in page.inner_text("body")
    predicted, measured = traces(page, "resistance_n").values()
    assert measured["y"] == pytest.approx([run["resistance_n"]], rel=1e-5)
    alone = client.solver.predict(
        client.geometry.import_hull(hull).hulls[0].name, speeds_m_s=[2.0], water=Water(salinity_g_kg=0, width_m=3.7)
    )
    assert np.interp(2, predicted["x"], predicted["y"]) == pytest.approx(alone.total_resistance_n[0], rel=2e-3)
    assert np.interp(2, *list(traces(page, "sinkage_m")["Predicted"].values())[:2]) == pytest.approx(
        1e3 * alone.sinkage_m[0], rel=0.01
    )
    window = page.evaluate("document.getElementById('records').layout.shapes.find(shape => shape.name == 'window')")
    assert (window["x0"], window["x1"]) == pytest.approx((run["window_start_s"], run["window_end_s"]))
    assert min(traces(page, "wakes")["Readings"]["y"]) == pytest.approx(-150)
    resize(page, PHONE)
    assert not scrolls_sideways(page)
