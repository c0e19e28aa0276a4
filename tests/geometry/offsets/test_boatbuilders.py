"""Boatbuilders' tables, of a vee-bottomed boat 16 ft by 4 ft whose chine is 6 in above its keel."""

import pytest

from demihull.runtime.errors import InvalidInputError
from demihull_geometry.offsets.feet import feet
from tests.geometry.offsets.measures import measured, surface, warnings_of

FOOT = 0.3048
VOLUME = 2 / 3 * 16 * 4 * 0.75 * FOOT**3
EIGHTHS = """axis,name,transom,1,2,3,stem
length,station,0-0-0,4-0-0,8-0-0,12-0-0,16-0-0
heights,coaming,x,2-3-0,2-3-0,2-3-0,x
,sheer,2-0-0,2-0-0,2-0-0,2-0-0,2-0-0
,chine,0-6-0,0-6-0,0-6-0,0-6-0,0-6-0
,keel,0-0-0,0-0-0,0-0-0,0-0-0,0-0-0
widths,sheer,2-0-0,1-10-4,1-6-0,0-10-4,0-0-0
,chine,2-0-0,1-10-4,1-6-0,0-10-4,0-0-0
,coaming,,1-0-0,1-0-0,0-6-0,
"""
HEADED = """Stations spaced 48"
Station,0,1,2,3,4
HEIGHTS ABOVE BASE
Sheer,2'-0",2'-0",2'-0",2'-0",2'-0"
Chine,6",6",6",6",6"
Profile,0,0,0,0,0
HALF-BREADTHS
Sheer,0,10 1/2",1'-6",1' 10½",2'
WL 12",0,10 1/2",1'-6",1' 10½",2'
Chine,0,10 1/2",1'-6",1' 10½",2'
"""
BREADTHS = ((0, 24), (48, 22.5), (96, 18), (144, 10.5), (192, 0))
DOWN = (
    "Station;From AP (in);Keel height (in);Chine height (in);Sheer height (in);Chine half-breadth (in);Sheer HB (in)\n"
)
TWO_ROWS = "All dimensions in inches\n,Heights,,,Half-breadths,\nPosition,Keel,Chine,Sheer,Chine,Sheer\n"
TABLES = {
    "eighths": EIGHTHS,
    "tabs and points": EIGHTHS.replace(",", "\t").replace("-", "."),
    "empty columns": EIGHTHS.replace(",", ",,"),
    "headed": HEADED,
    "stations down": DOWN + "".join(f"{x // 48};{x};0;6;24;{y};{y}\n" for x, y in BREADTHS),
    "two rows of headings": TWO_ROWS + "".join(f"{x},0,6,24,{y},{y}\n" for x, y in BREADTHS),
}


def is_the_boat(text):
    hull = measured(text, waterline=FOOT / surface(text).metres_per_unit)
    found = hull.length, hull.beam, hull.volume, hull.transom_area
    return found == pytest.approx((16 * FOOT, 4 * FOOT, VOLUME, 3 * FOOT**2), rel=1e-3)


@pytest.mark.parametrize("name", TABLES)
def test_each_layout_gives_the_boat(name):
    assert is_the_boat(TABLES[name])
    assert not warnings_of(TABLES[name])


def test_what_is_guessed_or_left_out_is_told():
    plain = EIGHTHS.replace("0-0-0,4-0-0,8-0-0,12-0-0,16-0-0", "0,48,96,144,192")
    inverted = TWO_ROWS + "".join(f"{x},30,24,6,{y},{y}\n" for x, y in BREADTHS)
    diagonal = EIGHTHS + "diagonals,A,1-0-0,1-0-0,1-0-0,1-0-0,x\n"
    for text, code in ((plain, "UNITS_ASSUMED"), (inverted, "HEIGHTS_INVERTED"), (diagonal, "LINES_IGNORED")):
        assert is_the_boat(text)
        assert warnings_of(text) == [code]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TABLES["two rows of headings"].replace("Half-breadths", "Full breadths"), "whole breadths"),
        (HEADED.partition("\n")[2], "where its stations lie"),
        (EIGHTHS.replace("1-6-0", "1-6-9", 1), "row 7, column 5"),
        (EIGHTHS.replace("1-6-0", "36531", 1), "may make a date"),
        (EIGHTHS.replace("8-0-0", "4-0-0"), "no position of its own"),
    ],
)
def test_a_table_in_doubt_is_refused(text, cause):
    with pytest.raises(InvalidInputError, match=cause):
        surface(text)


def test_a_table_of_waterlines_may_be_in_feet_and_inches_too():
    rows = zip((0, 4, 8, 12, 16), ("2-0-0", "1-10-4", "1-6-0", "0-10-4", "x"), strict=True)
    text = "Station,WL 0-0-0,WL 1-0-0,WL 2-0-0\n" + "".join(f"{x}-0-0,{y},{y},{y}\n" for x, y in rows)
    assert measured(text, waterline=1).volume == pytest.approx(VOLUME / 0.75, rel=1e-3)


@pytest.mark.parametrize(
    ("cell", "inches"),
    [("2-8-6", 32.75), ("2-8-6+", 32.8125), ("2,8,6", 32.75), ("-0-1-4", -1.5), ("2' 8 3/4\"", 32.75), ('3/4"', 0.75)],
)
def test_a_length_is_read_as_it_is_written(cell, inches):
    assert 12 * feet(cell) == pytest.approx(inches)
