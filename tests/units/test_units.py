import json
import math
import subprocess
import sys
from pathlib import Path

import pytest
from scipy import constants

from demihull import units
from demihull.runtime.errors import InvalidInputError
from demihull.tables import Column, read_table
from demihull_acquisition.rig.kinds import si_factor
from demihull_analysis.records.units import factor_of, is_unit, split_heading

# The contents of release 0.1.0's tables.
RELEASED = json.loads(Path(__file__).with_name("released.json").read_text())


def in_a_table(quantity, spelling, text="value [{}]\n1\n"):
    table = read_table(text.format(spelling).encode(), "table.csv", expected=["value"])
    return table.numbers(table.column("value"), quantity=quantity)[0]


def in_a_record(quantity, spelling):
    unit = split_heading(f"value [{spelling}]")[1]
    assert is_unit(unit)
    return 1.0 if quantity == "signal" else factor_of(unit, quantity)


@pytest.mark.parametrize(
    ("place", "read"),
    [("tables", in_a_table), ("records", in_a_record), ("rigs", si_factor), ("options", units.factor)],
)
def test_every_released_spelling_keeps_its_factor_in_either_case(place, read):
    for quantity, factors in RELEASED[place].items():
        for spelling, value in factors.items():
            assert read(quantity, spelling) == read(quantity, spelling.upper()) == value, spelling


@pytest.mark.parametrize(
    ("quantity", "spelling", "value"),
    [
        ("length", "ft", constants.foot),
        ("length", "yd", constants.yard),
        ("speed", "kn", constants.knot),
        ("speed", "mph", constants.mph),
        ("speed", "km/h", constants.kmh),
        ("speed", "ft/s", constants.foot),
        ("force", "lbf", constants.lbf),
        ("force", "kgf", constants.kgf),
        ("moment", "lbf·ft", constants.lbf * constants.foot),
        ("pressure", "psi", constants.psi),
        ("power", "hp", constants.hp),
        ("power", "PS", 75 * constants.kgf),
        ("angle", "°", constants.degree),
        ("angle", "arcmin", constants.arcmin),
    ],
)
def test_factors_agree_with_their_definitions(quantity, spelling, value):
    assert units.factor(quantity, spelling) == pytest.approx(value, rel=3e-9 if spelling == "hp" else 1e-15)


@pytest.mark.parametrize(("quantity", "kind"), [("length", "heave"), ("speed", "speed"), ("force", "resistance")])
def test_every_reader_takes_every_unit(quantity, kind):
    for spelling in units.spellings(quantity):
        values = {in_a_table(quantity, spelling), in_a_record(quantity, spelling), si_factor(kind, spelling)}
        assert values == {in_a_table(quantity, spelling, "name,value\n-,{}\na,1\n"), units.factor(quantity, spelling)}
        assert len(values) == 1


def test_angles_are_in_radians_but_in_the_tank():
    assert (units.factor("angle", "rad"), units.tank_factor("angle", "rad")) == (1, 180 / math.pi)


@pytest.mark.parametrize("spelling", ["MN", "mn"])
def test_meganewtons_never_pass_for_millinewtons_in_a_table(spelling):
    with pytest.raises(InvalidInputError, match="no known unit of force"):
        in_a_table("force", spelling)


@pytest.mark.parametrize(
    ("heading", "name", "unit"),
    [
        ("speed_mph", "speed", "mph"),
        ("depth_min", "depth_min", ""),
        ("Depth (min) [m]", "depth", "m"),
        ("R_W", "r_w", ""),
        ("Power [W]", "power", "w"),
    ],
)
def test_a_word_in_a_heading_is_not_taken_for_a_unit(heading, name, unit):
    column = Column.headed(0, heading)
    assert (column.name, column.unit) == (name, unit)


def test_the_table_is_light_to_import():
    subprocess.run([sys.executable, "-c", "import sys, demihull.units; sys.exit('numpy' in sys.modules)"], check=True)
