"""`demihull power`, `series` and `compare`, their reports, and the tutorial."""

import csv
import json
import re
import shlex
import sys

import numpy as np
import pytest

from demihull.cases.powering import POWERING, powering_options
from demihull_cli.main import main
from tests.browser import PHONE, chromium, open_page, resize, scrolls_sideways, traces
from tests.conftest import ROOT

__all__ = ["chromium", "open_page"]

CASE = shlex.quote(str(ROOT / "examples" / "catamaran.toml"))
HULL = shlex.quote(str(ROOT / "examples" / "ferry-demihull.csv"))
SIZES = "--measured --length 40 --displacement 190000 --wetted-area 330 --hull-count 2"
VWS = "series vws89 --displacement 111600 --length-beam 7.55 --deadrise"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a command in this process, in an empty folder."""

    def run_command(arguments, status=0):
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr(sys, "argv", ["demihull", *shlex.split(arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        printed = capsys.readouterr()
        assert (ended.value.code or 0) == status, printed.err
        return json.loads(printed.out) if "--json" in arguments else printed

    return run_command


def column(document, name):
    return np.array([point[name] for point in document["points"]])


def test_the_tutorial_runs_and_says_what_its_commands_print(run, tmp_path):
    text = (ROOT / "docs" / "start" / "tutorial.md").read_text(encoding="utf-8")
    (tmp_path / "ferry.toml").write_text(re.search("```toml\n(.*?)```", text, re.DOTALL)[1])
    blocks = "".join(re.findall("```sh\n(.*?)```", text, re.DOTALL))
    commands = [line.removeprefix("demihull ") for line in blocks.replace("\\\n", "").splitlines()]
    series, methods, _, info, deep, lines, route = (run(command).out for command in commands[:-1])
    wash = run(f"{commands[-1]} --json")

    for in_text, printed, output in [
        ("4,342 kW", r"30\.00 .* 4342\n", series),
        ("31.3 kn", r"31\.3 kn", series),
        ("19.6 kn", r"19\.6 kn .* is passed", series),
        ("3.42 m and a draught of 1.71 m", r"B 3\.4[12]\d* m, T 1\.7[01]\d* m", methods),
        ("95 t", r"Displacement +(95\.[0-4]|94\.[5-9])", info),
    ]:
        assert in_text in text
        assert re.search(printed, output), output

    def figure(pattern, output):
        return float(re.search(pattern, output)[1].replace(",", ""))

    slow, critical, fast = (cut["max_height_m"] for cut in wash["cuts"])
    low, high = map(float, re.search(r"kn \((\S+) to (\S+)\)", deep).groups())
    # These follow the fitted constants, so the text gives them roughly.
    for in_text, printed, within in [
        (r"takes about (\S+) kW", figure(r"30\.00 .* (\d+) +\d+ +\d+\n", deep), 50),
        (r"give about (\S+) kn", figure(r"4,800 kW: (\S+) kn", deep), 0.15),
        (r"band of (\S+) kn", (high - low) / 2, 0.15),
        (r"promises (\S+) kn", figure(r"by linear: (\S+) kn", lines), 0.5),
        (r"about (\S+) kW in place", figure(r"takes (\S+) kW", route), 100),
        (r"in place of (\S+)\. ", figure(r"takes (\S+) kW", deep), 100),
        (r"wave is about (\S+) m", critical, 0.1),
        (r"it is about (\S+) m", max(slow, fast), 0.05),
    ]:
        assert figure(in_text, text) == pytest.approx(printed, abs=within), in_text
    assert {path.name for path in tmp_path.glob("*.html")} == {"methods.html", "power.html", "lines.html"}


def test_power_starts_from_what_predict_gives(run):
    options = f"{HULL} --separation 8 --speed 30kn,20kn --depth 12 --json"
    predicted, powered = run(f"predict {options}"), run(f"power {options}")
    assert column(powered, "bare_resistance_n").tolist() == column(predicted, "total_resistance_n").tolist()
    parts = [
        column(powered, f"{part}_resistance_n") for part in ("bare", "roughness", "appendage", "air", "opening", "sea")
    ]
    assert column(powered, "effective_power_w") == pytest.approx(sum(parts) * column(predicted, "speed_m_s"))
    rows = list(csv.DictReader(run(f"power {options}".replace("--json", "--csv")).out.splitlines()))
    assert [{name: float(value) for name, value in row.items()} for row in rows] == powered["points"]


@pytest.mark.parametrize("method", ["--method linear", "--method southampton"])
def test_the_speed_reached_takes_the_power_given_whatever_speeds_are_listed(run, method):
    craft = f"power {HULL} --separation 9 {method} --json"
    reached = run(f"{craft} --speed 12kn --brake-power 2x1.6MW")["speed_reached"]
    assert reached["passes_hump"]
    assert column(run(f"{craft} --speed {reached['speed_m_s']}"), "brake_power_w") == pytest.approx([3.2e6], rel=2e-3)


def test_a_shallow_hump_that_cannot_be_passed_is_warned_of(run):
    printed = run(f"power {CASE} --method linear --depth 5 --speed 20kn --brake-power 1400kW")
    stays, holds = map(
        float, re.search(r"cannot pass .* stays at (\S+) kn.* would hold (\S+) kn", printed.err).groups()
    )
    assert stays < (9.80665 * 5) ** 0.5 * 3600 / 1852 < holds


def test_the_band_of_the_resistance_is_carried_to_the_power_and_the_speed(run, tmp_path):
    craft, fixed = f"{HULL} --separation 9 --json", "--propulsive-efficiency 0.6 --sea-allowance 0"
    predicted = run(f"predict {craft} --speed 30kn")["points"][0]
    powered = run(f"power {craft} --speed 30kn {fixed} --brake-power 5MW")
    [point], speed = powered["points"], predicted["speed_m_s"]
    for edge in ("low", "high"):
        more = predicted[f"total_resistance_{edge}_n"] - predicted["total_resistance_n"]
        assert point[f"brake_power_{edge}_w"] - point["brake_power_w"] == pytest.approx(more * speed / 0.6 / 0.94)
    pressure = powered["water"]["density_kg_m3"] / 2 * speed**2
    assert point["roughness_resistance_n"] == pytest.approx(0.0003 * pressure * predicted["wetted_area_m2"])

    reached = powered["speed_reached"]
    slow, fast = run(f"power {craft} {fixed} --speed {reached['speed_low_m_s']},{reached['speed_high_m_s']}")["points"]
    assert (slow["brake_power_high_w"], fast["brake_power_low_w"]) == pytest.approx((5e6, 5e6), rel=2e-3)


def test_a_speed_with_no_equilibrium_has_no_power_and_no_speed_is_promised_past_it(run):
    craft = f"{HULL} --separation 9 --depth 1.9"
    printed = run(f"power {craft} --speed 6kn,8kn --brake-power 1MW --csv")
    assert [bool(row["brake_power_w"]) for row in csv.DictReader(printed.out.splitlines())] == [True, False]
    assert "the power to get past there is not known. Once past" in printed.err
    assert "Speed on" not in printed.err
    assert "no steady sinkage" in run(f"power {craft} --speed 8kn", status=2).err
    free, linear, *_ = run(f"compare {craft} --speed 6kn,8kn --transom open --json")["methods"]
    assert [(each["method"], len(each["points"])) for each in (free, linear)] == [("free-running", 1), ("linear", 2)]


def test_the_speed_is_looked_for_within_a_table_of_attitudes(run, tmp_path):
    (tmp_path / "a.csv").write_text("froude,sinkage,trim\n0.6,0.05,1\n0.8,0,1\n")
    document = run(f"power {HULL} --attitude a.csv --froude 0.7 --brake-power 1700kW --json")
    assert 0.6 < document["speed_reached"]["speed_m_s"] / (9.80665 * 40) ** 0.5 < 0.8


def test_flags_count_for_more_than_a_cases_powering(run, tmp_path):
    table = "[powering]\npropeller_diameter = 1.2\nsea_allowance = 0.1\nwind_speed = 5\nroughness = 0"
    (tmp_path / "a.toml").write_text(f"froude = 0.8\n[[hull]]\nfile = '{shlex.split(HULL)[0]}'\n{table}")
    used = run("power a.toml --sea-allowance 0.2 --propulsor waterjets --json")["powering"]
    assert (used["sea_allowance"], used["wind_speed_m_s"], used["roughness_allowance"]) == (0.2, 5, 0)
    assert "propeller_diameter_m" not in used


def test_a_measured_curve_is_read_as_a_spreadsheet_saves_it(run, tmp_path):
    (tmp_path / "t.csv").write_text("Trials\nSpeed (kn);Resistance (kN)\n0;0\n20;97,4\n30;134,5\n", encoding="utf-16")
    assert column(run(f"power t.csv {SIZES} --json"), "bare_resistance_n") == pytest.approx([97_400, 134_500])


def test_vws89_gives_the_check_value_and_its_caveats(run):
    speed = 3 * (9.81 * (111.6 / 1.025 / 2) ** (1 / 3)) ** 0.5
    document = run(f"{VWS} 38 --density 1025 --speed {speed} --json")
    assert column(document, "brake_power_w") == pytest.approx([0.2795 * 111_600 * 9.81 * speed], rel=1e-3)
    assert [warning["code"] for warning in document["warnings"]] == ["EXPONENTS_RESTORED", "WEAK_TERM"]
    printed = run("series evaluate eps_BTR --length-beam 13.55 --deadrise 27 --volumetric-froude 2").out
    assert printed.split()[-2:] == ["2.0000", "0.1500"]


def test_the_manuals_example_of_holtrop_gives_the_papers_total(run):
    text = (ROOT / "docs" / "theory" / "series.md").read_text(encoding="utf-8").replace("\\\n", "")
    document = run(re.search("demihull (series holtrop-mennen .*)", text)[1] + " --json")
    assert column(document, "total_resistance_n") == pytest.approx([1793.26e3], rel=1e-3)


def test_a_table_of_designs_gives_what_each_gives_alone(run, tmp_path):
    text = (ROOT / "examples" / "designs.csv").read_text()
    (tmp_path / "d.csv").write_text(text + "=stubby,southampton,20,190,2,,10,,20,,\n")
    rows = list(csv.DictReader(run("series batch d.csv").out.splitlines()))
    alone = run(
        "series southampton --length 40 --displacement 190000 --beam-draught 2 --separation 10 --speed 26:30:2kn "
        "--frontal-area 70 --brake-power 3600kW --json"
    )
    long = [row for row in rows if row["case"] == "long"]
    assert [float(row["brake_power_w"]) for row in long] == column(alone, "brake_power_w").tolist()
    assert float(long[0]["speed_reached_m_s"]) == alone["speed_reached"]["speed_m_s"]
    assert (rows[-1]["case"], rows[-1]["brake_power_w"]) == ("'=stubby", "")
    assert "covers slenderness" in rows[-1]["error"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (f"{VWS} 16", "Table 10 (eps_BTR for 16° deadrise)"),
        (f"{VWS} 27 --conventional", "give it as --regressions"),
        (f"{VWS} 27 --speed 60kn", "8.887 to 47.39 kn"),
        (f"{VWS} 27 --froude 0.5", "needs --length"),
        (f"{VWS} 27 --regressions none.csv", "none.csv: the file cannot be read"),
        (f"{VWS} 27 --density 1.025", "--density is 1.025"),
        (f"{VWS} nan", "--deadrise is not a number"),
        ("series southampton --length 40", "needs --slenderness and --beam-draught"),
        (f"power {CASE} --sea-allowance 15", "--sea-allowance is 15"),
        (f"power {CASE} --brake-power 4,000kW", "Write it as 4000kW"),
        (f"power {CASE} --nozzle-diameter 0.5", "--nozzle-diameter is for waterjets"),
        (f"power {CASE} --deadrise 27", "is for a series"),
        (f"power {CASE} --separation 9 --method southampton --trim 1", "--trim is for the thin-ship methods"),
        ("power t.csv --measured --length 40", "Give --wetted-area, --hull-count, --displacement"),
        (f"power t.csv {SIZES} --depth 5", "--depth does not change a measured curve"),
        ("compare", "Give a hull's file"),
        (f"compare {CASE} --length 30", "--length is measured on the lines"),
        ("compare --length 40", "No method applies"),
    ],
)
def test_bad_input_gets_one_line_in_the_users_own_words(run, arguments, words):
    assert words in run(arguments, status=2).err.splitlines()[-1]


@pytest.mark.parametrize(
    ("text", "watts"), [("4e6", 4e6), ("2 x 2000 kW", 4e6), ("1000hp", 745_700), ("1000PS", 735_499)]
)
def test_power_is_read_in_its_units(text, watts):
    assert powering_options({"brake_power": text}).available_power_w == pytest.approx(watts, abs=1)


def test_every_constant_has_a_flag_and_a_place_in_the_manual():
    fields = powering_options({}).DESCRIPTOR.fields_by_name
    assert {each.field for each in POWERING.values()} == set(fields)
    manual = (ROOT / "docs" / "reference" / "power.md").read_text(encoding="utf-8")
    assert [name for name in POWERING if f"`--{name.replace('_', '-')}`" not in manual] == []


def test_the_reports_plot_the_printed_numbers(run, open_page, tmp_path):
    (tmp_path / "<b>.csv").write_text("speed,resistance\n15,134500\n10,97400\n")
    document = run(f"power '<b>.csv' {SIZES} --brake-power 3MW --report p.html --json")
    page = open_page(tmp_path / "p.html")
    assert page.text_content("h1") == "<b>"
    assert traces(page, "power")["Brake power"]["y"] == pytest.approx(column(document, "brake_power_w") / 1000)
    assert traces(page, "demand")["K_T/J²"]["y"] == pytest.approx(column(document, "kt_over_j_squared"))
    assert "Give frontal area." in page.text_content("#warnings")

    run(f"{VWS} 38 --report v.html")
    assert "restored from damaged text" in (tmp_path / "v.html").read_text(encoding="utf-8")

    document = run(f"compare {CASE} --separation 9 --deadrise 27 --speed 9kn,20kn,30kn --report c.html --json")
    page = open_page(tmp_path / "c.html")
    applied = {each["method"]: each for each in document["methods"] if each["applies"]}
    curves = traces(page, "power")
    assert curves.pop("Band")["y"] == pytest.approx(column(applied["free-running"], "brake_power_high_w") / 1000)
    assert curves.pop("Band, from")["y"] == pytest.approx(column(applied["free-running"], "brake_power_low_w") / 1000)
    assert len(curves) == len(applied)
    expected = [np.nan, *column(applied["vws89"], "brake_power_w") / 1000]
    assert curves["VWS '89, short"]["y"] == pytest.approx(expected, nan_ok=True)
    assert page.locator("#reasons li").count() == len(document["methods"]) - len(applied)
    resize(page, PHONE)
    assert not scrolls_sideways(page)
