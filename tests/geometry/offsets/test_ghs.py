"""GHS geometry files, which are in feet, and run aft and to starboard."""

import numpy as np
import pytest

from demihull.runtime.errors import InvalidInputError
from demihull_geometry.hydrostatics.at_rest import hydrostatics
from demihull_geometry.importing.options import Options
from demihull_geometry.importing.steps import craft_of
from tests.geometry.offsets.measures import surface

FOOT = 0.3048
# A vee bottom 1 ft deep under upright sides, from a stem to a transom 40 ft aft.
HALVES = {x: [(0, 0), (b, 1), (b, 4), (0, 4)] for x in range(0, 41, 10) for b in [3 * x * (80 - x) / 1600]}
WHOLES = {x: half[:-1] + [(-y, z) for y, z in half[-2:0:-1]] for x, half in HALVES.items()}
VOLUME = 2 / 3 * 40 * 6 * 1.5 * FOOT**3


def shape(name, sections):
    cuts = (f"{x},{len(points)}\n" + "".join(f"{y},{z}\n" for y, z in points) for x, points in sections.items())
    return f"*\n{name}\n{len(sections)}\n{''.join(cuts)}0,0,0\n"


def geometry(shapes, *components, head="P:M\n"):
    """Each component is a shape's name, a side factor and a shift."""
    records = "".join(f"**\nC{n}\n{side}\n1\n{shift}\n{name}\n" for n, (name, side, shift) in enumerate(components))
    names = "".join(f"C{n}\n" for n in range(len(components)))
    tank = "***\nTANK.C\nFUEL OIL\n4\n.87\n0,0,0\n1\nC0\n0\n"
    part = f"***\nHULL\\The hull\nSEA WATER\n1\n1.025\n0,0,0\n{len(components)}\n{names}"
    solids = "".join(shape(*each) for each in shapes.items())
    return f"Launch, 40 ft\n{head}\\A comment\n{solids}{records}{part}{tank}****\n"


def afloat(text):
    craft = craft_of(surface(text), Options(draught=2 * FOOT))
    return craft, hydrostatics(craft.hulls[0].skin), [warning.code for warning in craft.hulls[0].warnings]


FORE, AFT = ({x: HALVES[x] for x in places} for places in ((0, 10, 20), (20, 30, 40)))
LOOPS = {x: [(y + 8, z) for y, z in [*whole, whole[0]]] for x, whole in WHOLES.items()}
PLAIN = geometry({"H": HALVES}, ("H", 0, "0,0,0"))


@pytest.mark.parametrize(
    ("text", "places"),
    [
        (PLAIN.replace("\n", "\r\n"), [0]),
        (geometry({"H": WHOLES}, ("H", 1, "5,0,-1")), [0]),
        (geometry({"F": FORE, "A": AFT}, ("F", 0, "0,0,0"), ("A", 0, "0,0,0")), [0]),
        (geometry({"H": HALVES}, ("H", 0, "0,8,0"), ("H", 0, "0,-8,0")), [8, -8]),
        (geometry({"H": LOOPS}, ("H", 0, "0,0,0")), [8, -8]),
    ],
    ids=["half", "whole", "end to end", "shifted pair", "mirrored pair"],
)
def test_the_parts_that_displace_make_the_hulls(text, places):
    craft, hull, warnings = afloat(text)
    assert (hull.length, hull.volume, hull.transom_area) == pytest.approx((40 * FOOT, VOLUME, 9 * FOOT**2), rel=2e-3)
    assert [place.y for place in craft.places] == pytest.approx(FOOT * np.array(places), abs=1e-6)
    assert not warnings


def test_an_appendage_and_a_unit_in_doubt_are_told():
    skeg = {x: [(0, -1), (0.2, -1), (0.2, 0), (0, 0)] for x in (30, 40)}
    head = "P:M\n\\Generated with FREE!ship\n"
    text = geometry({"H": HALVES, "S": skeg}, ("H", 0, "0,0,0"), ("S", 0, "0,0,0"), head=head)
    assert afloat(text)[2] == ["COMPONENTS_IGNORED", "UNITS_ASSUMED"]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("****\n", "", "cut off"),
        ("\n3.0,1\n", "\n3.0,1e308\n", "which is the limit"),
        ("\n20,4\n", "\n20,99999999999\n", "row 17"),
        ("0,0,0\nH\n", "0,0,0\nG\n", "'G'"),
    ],
)
def test_damage_is_refused(old, new, cause):
    with pytest.raises(InvalidInputError, match=cause):
        surface(PLAIN.replace(old, new))
