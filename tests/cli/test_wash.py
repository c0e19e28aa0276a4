"""`demihull wash`, `route` and `bulbs`."""

import csv
import json

import numpy as np
import pytest
from matplotlib.image import imread

from demihull.cases.legs import read_route
from demihull.workflows import wash_result
from tests.browser import PHONE, chromium, open_page, resize, scrolls_sideways, traces
from tests.cli.in_process import run
from tests.cli.wigley_files import HOSTILE
from tests.closed_forms import WIGLEY
from tests.mode_sums import channel_modes, direct_sum

__all__ = ["chromium", "open_page", "run"]

FERRY = "wigley.csv --scale 20 --separation 9"
ROUTE = "leg,depth_m,distance_to_shore_m,speed_kn\nHarbour,40,900,16\nNarrows,12,200,18\nBay,30,400,\n"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wash")
    WIGLEY.write(folder / "wigley.csv", 41, 17)
    (folder / "route.csv").write_text(ROUTE)
    return folder


def rows_of(printed):
    return list(csv.DictReader(printed.out.splitlines()))


def test_json_csv_and_the_table_all_give_the_sum_of_modes(run):
    arguments = "wash wigley.csv --method linear --froude 0.5 --depth 1.85 --width 3.7 --cut 1 --x=-30:-5:0.1"
    (cut,) = json.loads(run(f"{arguments} --json").out)["cuts"]
    assert (cut["y_m"], cut["x_m"][:2], cut["x_m"][-1], len(cut["x_m"])) == (1, [-30, -29.9], -5, 251)
    modes = channel_modes([(WIGLEY, 0, 0)], WIGLEY.speeds(0.5), 1.85, 3.7, 5000)
    expected = direct_sum(modes, 3.7, np.array(cut["x_m"]), 1.0)
    assert np.linalg.norm(cut["elevation_m"] - expected) < 0.005 * np.linalg.norm(expected)

    rows = rows_of(run(f"{arguments} --csv"))
    assert [float(row["elevation_m"]) for row in rows] == cut["elevation_m"]
    assert {(float(row["max_height_m"]), float(row["period_s"])) for row in rows} == {
        (cut["max_height_m"], cut["period_s"])
    }
    assert f"{cut['max_height_m']:.4g}" in run(arguments).out


def test_a_field_is_the_same_in_csv_and_vtk_and_is_drawn_as_a_png(run, folder):
    grid = "--x=-12:2:0.05 --y=-2:5:0.05 --field f.csv --field f.vtk --field f.png"
    (cut,) = json.loads(run(f"wash wigley.csv --froude 0.4 --cut 2 {grid} --json").out)["cuts"]
    x, y, elevation = np.genfromtxt(folder / "f.csv", delimiter=",", skip_header=1).T
    assert elevation[(y == 2) & np.isfinite(elevation)] == pytest.approx(cut["elevation_m"], abs=1e-6)
    assert np.isnan(elevation[x > -0.9]).all()

    header, _, data = (folder / "f.vtk").read_bytes().partition(b"LOOKUP_TABLE default\n")
    assert b"DIMENSIONS 281 141 1\nORIGIN -12.0 -2.0 0\nSPACING 0.05 0.05 1\n" in header
    assert np.frombuffer(data[:-1], ">f4") == pytest.approx(elevation, abs=1e-7, nan_ok=True)
    red, _, blue, _ = imread(folder / "f.png").T
    assert min(np.mean(red > blue + 0.1), np.mean(blue > red + 0.1)) > 0.05


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--probe 3 --width 3.7", "A probe at y = 3 m is outside the channel"),
        ("--probe 30 --shore 20", "A probe at y = 30 m is on dry land"),
        ("--depth 0", "--depth is 0"),
        ("--shore=-4", "--shore is -4"),
        ("--x=-99:-5:0.01 --y=0:50:0.01 --field f.csv", "the limit is 25,000,000"),
        ("--x=-99:-5:1e-12", "the limit is 2,000,000"),
        ("--x=-30:-5", "first:last:step"),
        ("--cut nan", "not a finite number"),
        ("--time 0:9:1", "--probe"),
        ("--field f.jpg", ".csv, .png or .vtk"),
        ("--field wigley.csv", "would be overwritten"),
        ("--criterion swedish", "danish or wsf"),
        ("--criterion danish", "--shore"),
        ("--limit-distance 30", "--max-height"),
        ("--cut 5 --max-height=-1", "--max-height is -1"),
    ],
)
def test_bad_input_gets_one_clear_line(run, arguments, words):
    printed = run(f"wash wigley.csv --froude 0.5 {arguments}", status=2)
    (error,) = [line for line in printed.err.splitlines() if not line.startswith("note:")]
    assert words in error
    assert not printed.out


def test_the_report_has_the_pattern_the_hulls_the_cuts_and_the_chart_with_its_limit(
    run, folder, open_page, monkeypatch
):
    arguments = f"wash {FERRY} --speed 12,20kn --depth 15 --cut 60 --max-height 0.5 --json --report wash.html"
    monkeypatch.setattr(wash_result, "_CHART_SPEEDS", 8)
    monkeypatch.setattr(wash_result, "_CHART_DEPTHS", 4)
    document = json.loads(run(arguments).out)
    verdicts = {each["speed_m_s"]: each["verdict"] for each in document["route"]["legs"][0]["sweep"]}
    for cut in document["cuts"]:
        assert (verdicts[cut["speed_m_s"]] == "WASH_VERDICT_FAIL") == (cut["max_height_m"] > 0.5)

    page = open_page(folder / "wash.html")
    pattern = traces(page, "pattern")
    assert np.nanmean(pattern["Hull 1"]["y"]) == pytest.approx(4.5, abs=0.1)
    assert pattern["y = 60 m"]["y"] == [60, 60]
    assert traces(page, "cuts")["y = 60 m"]["y"] == document["cuts"][1]["elevation_m"]
    page.select_option("#cuts-menu", index=0)
    assert traces(page, "cuts")["y = 60 m"]["y"] == document["cuts"][0]["elevation_m"]
    assert list(traces(page, "chart"))[:3] == ["Highest wave", "Own limit: broken", "Near the critical speed"]
    assert page.locator("#chart .contourlayer .contour").nth(1).locator(".contourlevel path").count() > 0
    resize(page, PHONE)
    assert not scrolls_sideways(page)


def test_a_route_reads_the_same_from_a_european_spreadsheet(run, folder):
    typed = "Route 7\n\nLeg;Water depth (m);Distance to shore [km];Planned speed (knots)\n"
    typed += "Harbour;40,0;0,9;16\nNarrows;12;0,2;18\nBay;30;0,4;\n"
    (folder / "typed.csv").write_text(typed.replace("\n", "\r\n"), encoding="utf-16")
    assert read_route(folder / "typed.csv").legs == read_route(folder / "route.csv").legs
    printed = run(f"route {FERRY} typed.csv --speed 17kn --csv")
    assert [row["verdict"] for row in rows_of(printed)] == ["pass", "fail", ""]
    assert "the Danish rule is used" in printed.err


def test_a_routes_page_shows_the_bands_and_keeps_a_legs_name_as_text(run, folder, open_page):
    with (folder / "named.csv").open("w", newline="") as file:
        csv.writer(file).writerows([["leg", "depth", "shore", "speed"], [HOSTILE, 20, 300, 5.0]])
    printed = run(f"route {FERRY} named.csv --speed 5,5.3 --criterion wsf --json --report route.html")
    assert "no unit, so they are in m/s" in printed.err
    band = json.loads(printed.out)["legs"][0]["complying_bands"][0]
    page = open_page(folder / "route.html")
    assert traces(page, "bands")["Complies"]["x"][:2] == pytest.approx([band[end] * 3600 / 1852 for end in band])
    assert HOSTILE in page.text_content(".results")


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("depth,shore,speed\n9,300,5\n0,300,5\n", "bad.csv: row 3: Leg 2: The depth is 0 m, which is dry land"),
        ("depth,shore,speed\n9,300,-5\n", "bad.csv: row 2: speed_m_s is -5"),
        ("depth,shore,speed\n,300,5\n", "row 2, column 1"),
        ("leg,depth,shore\nBay,9,300\nTotal,9,300\n", "row 3: Total looks like a sum"),
        ("depth,speed\n9,5\n", "no column is named distance to shore"),
        ("depth,shore\n" + "9,300\n" * 101, "the limit is 100"),
    ],
    ids=["dry", "backwards", "blank", "total", "no shore", "too long"],
)
def test_a_bad_route_is_refused_by_its_row(run, folder, table, words):
    (folder / "bad.csv").write_text(table)
    assert words in run(f"route {FERRY} bad.csv", status=2).err


def test_bulbs_are_compared_at_the_plain_hulls_scale(run, folder, open_page):
    run("hull make npl 5b --name plain-5b")
    run("hull make bulb plain-5b --protruding-length 0.1 --breadth 0.048 --name long-bulb")
    arguments = "bulbs plain-5b long-bulb --froude 0.35,0.5 --method linear --csv"
    model, ship = (rows_of(run(f"{arguments} {more}")) for more in ("--cut 3", "--cut 30 --scale 10 --report b.html"))
    for name in ("efficiency_percent", "height_change_percent"):
        assert [float(row[name]) for row in ship] == pytest.approx([float(row[name]) for row in model], abs=0.1)
    (drawn,) = traces(open_page(folder / "b.html"), "resistance_change_n").values()
    assert drawn["y"] == [float(row["resistance_change_n"]) for row in ship]
