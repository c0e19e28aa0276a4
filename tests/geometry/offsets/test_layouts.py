import numpy as np
import pytest

from demihull.runtime.errors import InvalidInputError
from demihull.tables import xlsx_bytes
from demihull_geometry.importing.options import Options
from demihull_geometry.importing.steps import craft_of
from demihull_geometry.offsets.points import MAX_POINTS
from tests.closed_forms import WIGLEY_AREA
from tests.geometry.offsets.measures import (
    WIGLEY_VOLUME,
    classic,
    freeship,
    long_form,
    measured,
    points_of,
    surface,
    text_of,
    warnings_of,
    wigley_table,
)
from tests.tables.damage import damaged_copies, is_clear

X, Z, Y = wigley_table(11, 5)
POINTS = np.array(points_of(X, Z, Y))
SECTIONS = POINTS.reshape(11, 5, 3)
LONG, CLASSIC, FREESHIP = long_form(POINTS), classic(X, Z, Y), freeship(SECTIONS)


def freeship_export():
    lines = []
    for section in SECTIONS:
        lines += [[f"Station {section[0, 0]:.3f}"], ["SEGMENT 1"], *section[:, [0, 2, 1]], []]
    return text_of([*lines, ["Waterline 0.000"], *SECTIONS[:, -1, [0, 2, 1]]], "   ")


LAYOUTS = {
    "long": LONG,
    "long, shuffled": long_form(np.random.default_rng(1).permutation(POINTS)),
    "long, other order": long_form(POINTS[:, [2, 0, 1]], "Half-breadth,Station X,Height above base"),
    "long, millimetres": long_form(1000 * POINTS, "x (mm),z (mm),y (mm)"),
    "long, mixed units": long_form(POINTS * [1, 100, 1000], "x [m],z [cm],y [mm]"),
    "long, unit in a title": "All dimensions in inches\n" + long_form(POINTS / 0.0254),
    "long, starboard": long_form(POINTS * [1, 1, -1]),
    "long, both sides": long_form([*POINTS, *(POINTS * [1, 1, -1])]),
    "long, European Excel": ("Wigley\n\n" + LONG.replace(",", ";").replace(".", ",")).encode("utf-16"),
    "long, xlsx": xlsx_bytes("xzy", POINTS.tolist()),
    "classic": CLASSIC,
    "classic, empty corner": classic(X, Z, Y, ""),
    "classic, zero in the corner": classic(X, Z, Y, "0"),
    "classic, stations across": classic(Z, X, Y.T, "z"),
    "classic, both reversed": classic(X[::-1], Z[::-1], Y[::-1, ::-1], "x \\ z"),
    "classic, labelled": classic([f"Stn {x:g}" for x in X], [f"WL {z:g}" for z in Z], Y, ""),
    "classic, dashes for no hull": classic(X, Z, [[y or "-" for y in row] for row in Y]),
    "classic, blanks for no hull": classic(X, Z, [[y or "" for y in row] for row in Y]),
    "classic, an unfilled top waterline": classic(X, [*Z, 0.03], [[*row, ""] for row in Y]),
    "classic, numbered stations": classic([f"{i},{x:g}" for i, x in enumerate(X)], Z, Y, "Station,x"),
    "classic, millimetres": "Half-breadths in mm\n" + classic(1000 * X, 1000 * Z, 1000 * Y),
    "classic, spaces": classic(X, Z, Y, "").replace(",", "  "),
    "classic, European Excel": CLASSIC.replace(",", ";").replace(".", ","),
    "classic, xlsx": xlsx_bytes(["x", *Z.tolist()], np.c_[X, Y].tolist()),
    "FreeShip": FREESHIP,
    "FreeShip, feet": freeship(SECTIONS / 0.3048, "1"),
    "FreeShip, decimal commas": FREESHIP.replace(".", ",").replace("\n", "\r\n"),
    "FreeShip, export": freeship_export(),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_agrees_with_wigleys_volume_and_area(layout):
    found = measured(LAYOUTS[layout])
    assert (found.length, found.beam, found.draught) == pytest.approx((1.8, 0.18, 0.1125), rel=2e-4)
    assert (found.volume, found.wetted_area) == pytest.approx((WIGLEY_VOLUME, WIGLEY_AREA), rel=2e-4)
    assert warnings_of(LAYOUTS[layout]) == []


def test_a_freeship_catamaran_gives_both_demihulls_and_their_separation():
    outwards = np.array([0, 0, 0.3])
    sections = [[*(section[::-1] * [1, 1, -1] + outwards), *(section[1:] + outwards)] for section in SECTIONS]
    craft = craft_of(surface(freeship(sections)), Options(waterline=0.0))
    assert [place.y for place in craft.places] == pytest.approx([0.3, -0.3], rel=1e-4)


def with_cell(table, row, column, value):
    changed = [list(cells) for cells in table]
    changed[row][column] = value
    return changed


REFUSED = [
    (long_form(with_cell(POINTS, 12, 2, "NaN")), "row 14, column 3: y is 'NaN'"),
    (long_form(with_cell(POINTS, 12, 2, -0.04)), "row 14: the half-breadth is -0.04"),
    (long_form(with_cell(POINTS, 12, 0, 1e12)), "row 14: 1e+12 is too large"),
    (long_form(with_cell(POINTS, 12, 0, -0.5)), "row 14: the section at x = -0.5 has only one point"),
    (long_form(POINTS[:33]), "row 34: the offsets stop 2 point(s) short of a full table"),
    (long_form(POINTS[25:30]), "two or more different stations"),
    (long_form(POINTS * [1, 1, 0]), "every half-breadth is zero"),
    (long_form(POINTS[:, :2], "x,z"), "no column is named y"),
    (long_form(POINTS, "x (m),z (mm),y"), "y has no unit"),
    (long_form(POINTS, "x (cubits),z,y"), "column 1: 'x (cubits)' has no known unit"),
    (long_form(POINTS, "x/L,z/T,y/B"), "row 1, column 1: 'x/L' is a ratio"),
    ("x,z,y\n", "there are no offsets"),
    ("x,z,y\n" + "0,0,0\n" * (2 * MAX_POINTS), "the limit is 500,000"),
    (long_form((x, z, 1) for x in range(2002) for z in (0, 1)), "the limit is 2,001 stations"),
    ("time,force\n1,2\n3,4\n", "no hull was found"),
    (classic(X, Z, with_cell(Y, 3, 2, "?")), "row 5, column 4: the offset is '?'"),
    (classic([*X[:-1], "FP"], Z, Y), "row 12, column 1: 'FP' is not the position"),
    (classic(X, [*Z[:-1], Z[0]], Y), "row 1, column 6: the position -0.1125 comes twice"),
    (classic(X, ["#REF!", *Z[1:]], Y), "row 1, column 2: '#REF!' is no position"),
    (classic(X, ["", *Z[1:]], Y), "row 1, column 2: '' is no position"),
    (classic(X, [*Z[:2], "(0.056)", *Z[3:]], Y), "row 1, column 4: '(0.056)' is no position"),
    (CLASSIC[:-6], "row 12: the file stops after 4 of 6 cells"),
    (FREESHIP[:-4], "the last line is not EOF"),
]


@pytest.mark.parametrize(("data", "words"), REFUSED, ids=[words for _, words in REFUSED])
def test_bad_offsets_are_refused_with_their_cause_and_place(data, words):
    with pytest.raises(InvalidInputError) as caught:
        surface(data)
    assert words in caught.value.message
    assert is_clear(caught.value, "hull.csv")


DOUBTED = [
    ("MAY_BE_CUT_OFF", long_form(POINTS[:40])),
    ("OFFSET_STANDS_OUT", classic(X, Z, with_cell(Y, 5, 4, 0.9))),
    ("OFFSETS_MISSING", classic(X, Z, with_cell(Y, 5, 2, ""))),
    ("COLUMNS_IGNORED", classic(X, [*Z, "Deck"], np.c_[Y, Y[:, -1]])),
    ("COLUMNS_IGNORED", classic(X, ["Keel", *Z], np.c_[Y[:, 0], Y])),
    ("NUMBERS_TAKEN_AS_DISTANCES", classic(range(11), Z, Y, "Station")),
    ("FLAT_BOTTOM_ASSUMED", classic(X, Z[1:] - Z[0], Y[:, 1:])),
]


@pytest.mark.parametrize(("code", "data"), DOUBTED, ids=[code for code, _ in DOUBTED])
def test_doubtful_offsets_are_read_with_a_warning(code, data):
    assert warnings_of(data) == [code]


def test_a_blank_inside_the_hull_is_faired_over():
    assert measured(classic(X, Z, with_cell(Y, 5, 2, ""))).volume == pytest.approx(WIGLEY_VOLUME, rel=1e-3)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("layout", ["long", "classic", "FreeShip", "FreeShip, export"])
def test_damaged_bytes_give_a_hull_or_a_clear_error(layout):
    refusals = []
    for spoilt in damaged_copies(LAYOUTS[layout].encode(), 40):
        try:
            faired = surface(spoilt)
            assert len(faired.faces)
            assert np.isfinite(faired.vertices).all()
        except InvalidInputError as error:
            refusals.append(error)
    assert 0 < len(refusals) < 40
    assert [error for error in refusals if not is_clear(error, "hull.csv")] == []
