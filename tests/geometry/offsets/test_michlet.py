import json
import re

import numpy as np
import pytest

from demihull.runtime.errors import InvalidInputError
from demihull_geometry.hydrostatics.at_rest import hydrostatics
from demihull_geometry.importing.steps import skin_of
from demihull_geometry.offsets import is_michlet, read_michlet
from tests.closed_forms import FULLER_FORWARD, TRANSOM, WIGLEY, WIGLEY_AREA, resistance
from tests.geometry.offsets.measures import WIGLEY_VOLUME, text_of
from tests.tables.damage import damaged_copies, is_clear

TRANSOM_VOLUME = 1.2 * 0.13 * 0.06 / 2


def table(form, scale=1.0):
    return text_of(scale * form.table(11, 5)[2][::-1].round(12) / 2)


def hull(form=WIGLEY, volume=WIGLEY_VOLUME, astern=0.0, starboard=0.0, offsets=None, trim=0.0):
    lateral = "" if starboard is None else f"{starboard}\n"
    attitudes = "".join(f"{3 if amount else 0}\n2\n0.0,0.0\n40.0,{amount}\n" for amount in (trim, 0.0, 0.0))
    return (
        f"# Offsets\n{offsets or table(form)}# Volume\n{volume:.8f}\n{form.length}\n{form.draught}\n{astern}\n"
        f"# Lateral\n{lateral}# Loading\n3\n1.0,0.0,0.0\n{attitudes}# Appendages\n0\n0\n"
    )


def case(*hulls, depth=10000.0, old=False):
    """`old` leaves out the form factors' method, as FreeShip does."""
    return (
        f"# Input File Type\n0\n0\n0\n0\n0\n# Number of Hulls\n{len(hulls)}\n# Gravitational Acceleration\n9.80665\n"
        f"# Water Density\n999.0\n# Water Kin. Viscosity\n1.14\n10.0\n# Water Depth\n{depth}\n1.226\n14.4\n0.0\n0.0\n"
        "# Minimum Speed\n1.5\n3.0\n4\n0\n512\n# Skin Friction Method\n1\n"
        + ("" if old else "3\n")
        + "# Viscous Drag Form Factor\n1.0\n1.0\n1\n# Number of Offset Stations\n11\n5\n3\n1.0,0.0,0.0\n"
        + "10\n" * 19
        + "".join(hulls)
    )


def read(text, companions=None):
    return read_michlet(text.encode(), "in.mlt", companions or {})


def measures(found):
    return hydrostatics(skin_of(found.surface))


@pytest.mark.parametrize("old", [False, True])
@pytest.mark.parametrize("comments", [True, False])
def test_a_case_agrees_with_wigleys_hull_and_its_stated_conditions(comments, old):
    text = case(hull(), old=old)
    found = read(text if comments else re.sub("#.*\n", "", text))
    assert (found.speeds, found.density, found.depth) == ((1.5, 2.0, 2.5, 3.0), 999.0, None)
    assert found.viscosity == pytest.approx(1.14e-6)
    (only,) = found.hulls
    assert (measures(only).volume, measures(only).wetted_area) == pytest.approx((WIGLEY_VOLUME, WIGLEY_AREA), rel=2e-4)
    assert only.surface.warnings == ()


def test_a_case_is_known_by_its_name_or_its_comments():
    assert is_michlet(b"", "IN.MLT")
    assert is_michlet(case(hull()).encode("utf-16"), "boat.txt")
    assert not is_michlet(b"x,z,y\n", "boat.txt")


def test_rows_run_from_the_bow_and_a_last_row_with_breadth_is_a_transom():
    found = measures(read(case(hull(TRANSOM, TRANSOM_VOLUME))).hulls[0])
    assert (found.lcb, found.transom_area) == pytest.approx((-0.6 / 9, 0.13 * 0.06 / 3), rel=1e-3)


def test_a_table_to_any_scale_takes_the_stated_volume():
    (found,) = read(case(hull(offsets=table(WIGLEY, 7.0)))).hulls
    assert measures(found).beam == pytest.approx(0.18, rel=2e-4)
    assert [warning.code for warning in found.surface.warnings] == ["BREADTHS_SCALED"]


@pytest.mark.parametrize(
    ("powers", "block"),
    [("1, 1, 0", 4 / 9), ("1, 0, 0", 2 / 3), ("1, 0.5, 1", 2 * np.pi / 15), (".5, .5, .5", np.pi / 6)],
)
def test_series_1_has_the_block_coefficient_of_its_formula(powers, block):
    text = case(hull(offsets=f"1, {powers}\n")).replace("Stations\n11\n5", "Stations\n41\n21")
    (found,) = read(text).hulls
    made = measures(found)
    assert (made.volume, made.block_coefficient) == (
        pytest.approx(WIGLEY_VOLUME, rel=1e-4),
        pytest.approx(block, rel=0.01),
    )
    assert found.surface.warnings == ()


def test_separations_run_astern_and_to_starboard():
    found = read(case(hull(), hull(astern=0.5, starboard=0.8), hull(astern=-0.25, starboard=-0.4))).hulls
    assert np.array([(each.x, each.y) for each in found]) == pytest.approx(
        np.array([(0, 0.2), (-0.5, -0.6), (0.25, 0.6)])
    )


def test_freeships_catamaran_has_its_separation_under_the_first_hull():
    found = read(case(hull(starboard=0.54), hull(starboard=None), old=True)).hulls
    assert sorted(each.y for each in found) == pytest.approx([-0.27, 0.27])


def test_settings_that_are_not_applied_are_named():
    (warning,) = read(case(hull(trim=1.5)).replace("Method\n1", "Method\n2")).hulls[0].surface.warnings
    assert "friction line, trim" in warning.message


REFUSED = [
    (case(hull(offsets="7, 1, 1, 0, 1, 1, 0.5, 0.5\n")), "hull 1 is given by Michlet's hull series 7"),
    (case(hull(offsets="1, 1,0, 1,0, 0,0\n")), "three shape parameters"),
    (case(hull(offsets="-1\n")), "useroff1.csv, which is missing"),
    (case(hull(offsets=table(WIGLEY).replace("0,0,0,0,0", "0,0,0,0", 1))), "there are 4 offsets, not one for each"),
    (case(hull(), hull(starboard=None)), "hull 2 has no lateral separation"),
    (case(hull()).replace("Appendages\n0", "Appendages\n1"), "appendages cannot be read"),
    (case(hull()).replace("999.0", "999,0"), "Use decimal points"),
    (case(hull()).replace("999.0", "nan"), "row 12, column 1: the water's density is 'nan'"),
    (case(hull())[:-40], "cut off"),
]


@pytest.mark.parametrize(("text", "words"), REFUSED, ids=[words for _, words in REFUSED])
def test_a_bad_case_is_refused_with_its_cause(text, words):
    with pytest.raises(InvalidInputError) as caught:
        read(text)
    assert words in caught.value.message
    assert is_clear(caught.value, "in.mlt")


@pytest.mark.filterwarnings("error")
def test_damaged_bytes_give_a_hull_or_a_clear_error():
    refusals = []
    for spoilt in damaged_copies(case(hull()).encode(), 60):
        try:
            assert all(np.isfinite(each.surface.vertices).all() for each in read_michlet(spoilt, "in.mlt", {}).hulls)
        except InvalidInputError as error:
            refusals.append(error)
    assert 0 < len(refusals) < 60
    assert [error for error in refusals if not is_clear(error, "in.mlt")] == []


def test_predict_agrees_with_the_closed_form_of_a_staggered_pair_in_shallow_water(demihull, tmp_path):
    (tmp_path / "in.mlt").write_text(
        case(hull(FULLER_FORWARD), hull(astern=0.4, starboard=0.6, offsets="-1\n"), depth=0.8)
    )
    (tmp_path / "USEROFF2.CSV").write_text(table(WIGLEY))
    points = json.loads(demihull("predict", tmp_path / "in.mlt", "--method", "linear", "--json").stdout)["points"]
    speeds, hulls = [1.5, 2.0, 2.5, 3.0], [(FULLER_FORWARD, 0.0, 0.3), (WIGLEY, -0.4, -0.3)]
    assert [point["speed_m_s"] for point in points] == speeds
    expected = [resistance(hulls, speed, depth=0.8, density=999.0) for speed in speeds]
    assert [point["wave_resistance_n"] for point in points] == pytest.approx(expected, rel=2e-3)
    ittc_57 = 0.075 / (np.log10(1.5 * 1.8 / 1.14e-6) - 2) ** 2
    assert points[0]["friction_coefficient"] == pytest.approx(ittc_57, rel=1e-4)
