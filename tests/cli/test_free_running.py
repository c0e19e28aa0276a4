"""The default method through the command and the client."""

import csv
import json

import numpy as np
import pytest

from demihull.cases.attitudes import read_attitudes
from demihull.cases.case_file import read_case
from demihull.cases.conditions import Conditions
from demihull.client import InvalidInputError, Placement, Water, catamaran
from demihull.v1 import solver_pb2
from demihull.v1.solver_pb2 import MeasuredAttitude
from tests.browser import chromium, open_page, traces
from tests.cli.in_process import run
from tests.closed_forms import TRANSOM

__all__ = ["chromium", "open_page", "run"]

PARTS = ("friction", "form", "wave", "transom", "spray")
TANK = Water(depth_m=1.85, width_m=3.7, density_kg_m3=1000, kinematic_viscosity_m2_s=1.141e-6)


@pytest.fixture(scope="module")
def model(client):
    return client.design.make_npl(model="5b").name


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return TRANSOM.write(tmp_path_factory.mktemp("free") / "hull.csv", 21, 9).parent


def codes(curve):
    return [warning.code for warning in curve.warnings]


def test_the_default_gives_components_that_add_up_and_a_band_that_holds_the_tank(client, model):
    curve = client.solver.predict(catamaran(model, 0.48), froude_numbers=[0.5, 0.8], water=TANK)
    assert (curve.message.method, curve.message.transom_model) == (
        solver_pb2.METHOD_FREE_RUNNING,
        solver_pb2.TRANSOM_MODEL_HOLLOW,
    )
    assert not curve.warnings
    assert sum(getattr(curve, f"{part}_resistance_n") for part in PARTS) == pytest.approx(curve.total_resistance_n)
    insel = (1 + curve.viscous_interference_factor * (curve.form_factor - 1)) * curve.friction_resistance_n
    assert insel == pytest.approx(curve.friction_resistance_n + curve.form_resistance_n)
    assert (curve.viscous_interference_factor > 1).all()
    measured = np.array([8.701, 6.056]) / 1000 * 500 * curve.speed_m_s**2 * 2 * 0.276
    assert ((curve.total_resistance_low_n < measured) & (measured < curve.total_resistance_high_n)).all()
    assert (curve.total_resistance_high_n < 1.2 * curve.total_resistance_n).all()


def test_each_transom_model_gives_its_own_waves(client, model):
    names = ("hollow", "open", "source", "appendage")
    curves = {name: client.solver.predict(model, froude_numbers=[0.5], transom_model=name) for name in names}
    assert len({curve.wave_pattern_resistance_n[0] for curve in curves.values()}) == 4
    assert curves["open"].total_resistance_n == curves["hollow"].total_resistance_n
    assert [codes(curve) for curve in curves.values()] == [[], [], ["TRANSOM_DRAG_OMITTED"], ["TRANSOM_DRAG_OMITTED"]]


def test_a_given_form_factor_is_used_as_it_stands(client, model):
    curve = client.solver.predict(catamaran(model, 0.48), froude_numbers=[0.5], form_factor=1.4)
    assert curve.form_resistance_n == pytest.approx(0.4 * curve.friction_resistance_n)
    assert codes(curve) == ["DRAG_COUNTED_TWICE"]


def test_what_was_not_validated_is_named(client, model):
    for craft, options, words in [
        (model, {"froude_numbers": [0.5, 1.15]}, "Fn = 1.15"),
        (model, {"water": Water(depth_m=0.8)}, "shallow water"),
        (catamaran(model, 0.28), {}, "S/L = 0.175"),
        (catamaran(model, 0.48, 0.3), {}, "staggered"),
        ([*catamaran(model, 1.0), Placement(hull=model)], {}, "more than two"),
        (client.design.add_bulb(model, protruding_length_m=0.05, breadth_m=0.048).name, {}, "a bulb"),
        (client.design.add_bulb(model, protruding_length_m=0.05, breadth_m=0.018).name, {}, "a bulb"),
        (client.design.make_wigley(length_m=10, beam_m=0.4, draught_m=0.25).name, {}, "L/B = 25"),
    ]:
        curve = client.solver.predict(craft, **{"froude_numbers": [0.5]} | options)
        assert words in next(each.message for each in curve.warnings if each.code == "OUTSIDE_VALIDATED_RANGE")


ROWS = [MeasuredAttitude(froude=0.4), MeasuredAttitude(froude=0.6, sinkage_m=0.005, trim_deg=1)]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"lcg_m": 5}, "lcg_m is 5 m"),
        ({"tow_height_m": 24}, "tow_height_m is 24 m"),
        ({"thrust_angle_deg": 45}, "thrust_angle_deg"),
        ({"method": "linear", "lcg_m": 0.0}, "lcg_m is not for the linear method"),
        ({"method": "linear", "transom_model": "hollow"}, "transom_model is not for the linear method"),
        ({"measured_attitudes": ROWS, "trim_deg": 1}, "either measured_attitudes or"),
        ({"measured_attitudes": ROWS, "froude_numbers": [0.7]}, "Froude numbers 0.4 to 0.6"),
        ({"measured_attitudes": [*ROWS, MeasuredAttitude(froude=0.5, sinkage_m=5)]}, "Give the sinkage in metres"),
        ({"measured_attitudes": [MeasuredAttitude(trim_deg=1)]}, "measured_attitudes"),
    ],
)
def test_bad_options_are_refused_by_name(client, model, options, words):
    with pytest.raises(InvalidInputError, match=words):
        client.solver.predict(model, **{"froude_numbers": [0.5]} | options)


@pytest.mark.parametrize(
    "text",
    [
        "speed,sinkage,trim\n2,0.005,1.5\n",
        "Run 12\nTrim (deg);Sinkage [mm];Speed (km/h)\n1,5;5;7,2\n",
        "froude,speed_m_s,sinkage_m,trim_rad\n0.5,2,0.005,0.02617993878\n",
    ],
)
def test_a_table_of_attitudes_is_read_in_its_own_units(tmp_path, text):
    (path := tmp_path / "attitudes.csv").write_text(text)
    (row,) = read_attitudes(path)
    assert (row.speed_m_s, row.sinkage_m, row.trim_deg) == pytest.approx((2, 0.005, 1.5))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("fn,sinkage (% T),trim\n0.5,7,1\n", "per cent"),
        ("fn,sinkage\n0.5,0\n", "no column is named trim"),
        ("run,sinkage,trim\n1,0,0\n", "speed_m_s or froude"),
        ("fn,sinkage,trim\n0.4,0,1\n0.5,0,60\n", "row 3.*past 10°"),
    ],
)
def test_a_doubtful_table_of_attitudes_is_refused(tmp_path, text, words):
    (path := tmp_path / "attitudes.csv").write_text(text)
    with pytest.raises(InvalidInputError, match=words):
        read_attitudes(path)


def test_a_case_names_its_table_from_its_own_folder_and_plain_text_names_none(tmp_path):
    (table := tmp_path / "run.csv").write_text("fn,sinkage,trim\n0.5,0.004,1\n")
    (case := tmp_path / "case.toml").write_text('attitude = "run.csv"\n[[hull]]\nfile = "hull.csv"\n')
    conditions = read_case(str(case)).conditions
    assert conditions.request().measured_attitudes[0].sinkage_m == 0.004
    held = conditions.overridden_by(Conditions.given({"attitude": "rest"})).request()
    assert (held.HasField("sinkage_m"), held.HasField("trim_deg"), len(held.measured_attitudes)) == (True, True, 0)
    with pytest.raises(InvalidInputError, match="Give free or rest"):
        Conditions.given({"attitude": str(table)}).request()


def test_the_commands_own_table_holds_a_second_run(run, folder):
    arguments = "predict hull.csv --froude 0.4,0.6 --separation 0.4 --lcg -0.12 --tow-height 0.05 --thrust-angle 8"
    (table := folder / "run.csv").write_text(run(f"{arguments} --csv").out)
    free = list(csv.DictReader(table.read_text().splitlines()))
    held = json.loads(run(f"{arguments} --attitude run.csv --json").out)["points"]
    for name in ("total_resistance_n", "trim_deg", "sinkage_m"):
        assert [point[name] for point in held] == pytest.approx([float(row[name]) for row in free])
    assert [point["trim_uncertainty_deg"] for point in held] == [0, 0]


def test_the_report_shows_the_components_the_attitude_and_their_bands(run, folder, open_page):
    printed = run("predict hull.csv --froude 0.4,0.6 --separation 0.4 --json --report report.html")
    points, page = json.loads(printed.out)["points"], open_page(folder / "report.html")
    assert "Free-running" in page.text_content("#method")
    for name in ("Transom", "Spray"):
        assert traces(page, "resistance")[name]["y"] == pytest.approx(
            [each[f"{name.lower()}_resistance_n"] for each in points]
        )
    assert traces(page, "resistance")["Band"]["y"] == pytest.approx(
        [each["total_resistance_high_n"] for each in points]
    )
    assert traces(page, "trim")["Band"]["y"] == pytest.approx(
        [each["trim_deg"] + each["trim_uncertainty_deg"] for each in points]
    )
