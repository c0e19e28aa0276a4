"""Units, axes and the waterline are worked out and told, or asked for by name."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from demihull.runtime.errors import InvalidInputError
from demihull.wording import Mention, pieces
from demihull_geometry.hydrostatics.at_rest import hydrostatics
from demihull_geometry.importing.options import Options, Remarks
from demihull_geometry.importing.steps import craft_of
from demihull_geometry.importing.units import metres_per_unit
from demihull_geometry.mesh.surface import RawSurface
from tests.geometry.shapes import FORMS, box, damaged, moved, only_hull, raw, refusal, shape, wet, y_up

ROUND = shape("round", 21, 7)
AT_REST = only_hull(ROUND.closed)[0]
AXES = {sign + letter: int(sign + "1") * np.eye(3)["xyz".index(letter)] for sign in "+-" for letter in "xyz"}
LIES = [(bow, up) for bow, up in itertools.product(AXES, AXES) if bow[1] != up[1]]


def fields_named(error):
    return {piece.name for piece in pieces(error.template) if isinstance(piece, Mention)}


def lying(triangles, bow, up):
    return triangles @ np.array([AXES[bow], np.cross(AXES[up], AXES[bow]), AXES[up]])


def measures(hull, scale=1.0):
    areas = np.array([hull.wetted_area, hull.waterplane_area, hull.transom_area]) / scale**2
    return [hull.volume / scale**3, *areas, hull.lcb / scale, hull.draught / scale]


@given(
    form=st.sampled_from(FORMS),
    faults=st.sets(st.sampled_from(["half", "open deck", "open transom", "structure"])),
    seed=st.integers(0, 2**32),
    mirror=st.sampled_from([(1, 1, 1), (1, -1, 1), (-1, 1, 1)]),
    shift=st.tuples(st.floats(-500, 500), st.floats(-500, 500), st.floats(-50, 50)),
    scale=st.floats(0.01, 10),
)
def test_mirroring_shifting_and_shuffling_change_nothing_and_scaling_goes_by_powers(
    form, faults, seed, mirror, shift, scale
):
    triangles = damaged(shape(form, 21, 7), faults)
    changed = np.roll(np.random.default_rng(seed).permutation(triangles), seed % 3, axis=1)
    changed = scale * moved(changed * mirror, *shift)
    hull = only_hull(changed, waterline=scale * shift[2], bow="+x" if mirror[0] > 0 else "-x")[0]
    assert measures(hull, scale) == pytest.approx(measures(only_hull(triangles)[0]), rel=1e-7, abs=1e-7)


@pytest.mark.parametrize(("bow", "up"), LIES)
def test_a_hull_that_lies_any_way_is_understood_or_asked_about(bow, up):
    for part in ("closed", "shell", "port"):
        triangles = lying(getattr(ROUND, part), bow, up)
        assert measures(only_hull(triangles, bow=bow, up=up)[0]) == pytest.approx(measures(AT_REST))
        if up[0] == "-" and part == "closed":
            assert f'up="{up}"' in refusal(triangles).message
            continue
        hull, warnings, notes = only_hull(triangles)
        assert measures(hull) == pytest.approx(measures(AT_REST))
        assert ("UP_INFERRED" in notes, "BOW_INFERRED" in notes) == (up != "+z", bow != "+x")
        assert not warnings


def test_a_closed_hull_that_is_upside_down_never_passes_in_silence():
    deep_dome = shape("dome").closed
    deep_dome[:, :, 2] -= 2 * (-1 - deep_dome[:, :, 2]).clip(0)
    assert refusal(deep_dome * [1, -1, -1]).reason == "UP_UNKNOWN"
    with_deckhouse = np.concatenate([shape("round").closed, box([-6, -0.3, 0.88], [0, 0.3, 4])]) * [1, -1, -1]
    assert "up" in fields_named(refusal(with_deckhouse, waterline=0.6))
    assert not only_hull(with_deckhouse, up="-z")[1]


def test_a_hull_that_is_fuller_under_water_casts_doubt_on_up_until_it_is_given():
    tumblehome = ROUND.closed.copy()
    tumblehome[:, :, 1] *= 1 - 0.6 * tumblehome[:, :, 2].clip(0)
    assert only_hull(tumblehome, waterline=0.7)[1] == {"UP_UNCERTAIN"}
    assert not only_hull(tumblehome, waterline=0.7, up="z")[1]


def test_a_doubt_about_the_bow_is_a_warning_that_the_option_settles():
    broad_forward = shape("wigley").closed
    broad_forward[:, :, 1] *= 1 + broad_forward[:, :, 0] / 20
    hull, warnings, _ = only_hull(broad_forward)
    turned, none, _ = only_hull(broad_forward, bow="-x")
    assert (warnings, none) == ({"BOW_UNCERTAIN"}, set())
    assert turned.lcb == pytest.approx(-hull.lcb)


@pytest.mark.parametrize(("units", "metres"), [("mm", 1e-3), ("cm", 0.01), ("Feet", 0.3048), ("in", 0.0254)])
def test_units_apply_to_the_waterline_and_not_to_the_draught(units, metres):
    triangles = moved(ROUND.closed, z=1) / metres
    for flotation in ({"waterline": 1 / metres}, {"draught": 1}, {"volume": ROUND.volume}):
        assert measures(only_hull(triangles, units=units, **flotation)[0]) == pytest.approx(measures(AT_REST))


def test_the_draught_is_after_scaling():
    assert measures(only_hull(ROUND.closed, scale=0.1, draught=0.1)[0], 0.1) == pytest.approx(measures(AT_REST))


def test_a_unit_is_inferred_only_where_no_other_fits():
    hull, _, notes = only_hull(5000 * ROUND.closed)
    assert (hull.length, "UNITS_INFERRED" in notes) == (pytest.approx(100), True)
    assert 'units="mm"' in refusal(1000 * ROUND.closed).message
    assert "scale" in fields_named(refusal(0.001 * ROUND.closed))
    assert "UNITS_ASSUMED" in only_hull(ROUND.closed)[2]
    assert only_hull(20 * ROUND.closed)[1] == {"UNITS_ASSUMED"}


def test_a_unit_that_the_file_states_is_used_unless_it_is_absurd():
    def stating(metres):
        plain = raw(1000 * ROUND.closed)
        return craft_of(RawSurface(plain.vertices, plain.faces, metres_per_unit=metres), Options())

    assert measures(hydrostatics(stating(0.001).hulls[0].skin)) == pytest.approx(measures(AT_REST))
    with pytest.raises(InvalidInputError, match='add units="mm"'):
        stating(1.0)


@pytest.mark.parametrize("height", [1.0, 0.98, 7.0, -3.0])
def test_a_waterline_that_the_file_does_not_show_is_asked_for(height):
    error = refusal(moved(ROUND.closed, z=height))
    assert error.reason == "WATERLINE_UNKNOWN"
    assert fields_named(error) == {"draught", "displacement", "waterline"}


def test_a_dome_below_the_baseline_does_not_make_zero_a_waterline():
    assert refusal(moved(shape("dome").closed, z=1)).reason == "WATERLINE_UNKNOWN"


@pytest.mark.parametrize("height", [0.75, -0.9, -(ROUND.net[..., 2].max() - 1) / 2], ids=["light", "deck", "centred"])
def test_a_zero_that_may_be_something_else_is_doubted(height):
    assert only_hull(moved(ROUND.closed, z=height))[1] == {"WATERLINE_ASSUMED"}


@pytest.mark.parametrize("triangles", [ROUND.closed, wet(ROUND.shell), y_up(wet(ROUND.port))])
def test_floating_at_zero_is_told(triangles):
    hull, warnings, notes = only_hull(triangles)
    assert measures(hull) == pytest.approx(measures(AT_REST))
    assert (warnings, "WATERLINE_AT_ZERO" in notes) == (set(), True)


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"units": "furlong"}, "units"),
        ({"up": "w"}, "up"),
        ({"bow": "z", "up": "z"}, "bow"),
        ({"scale": 1e9}, "scale"),
        ({"waterline": -5}, "waterline"),
        ({"draught": 1000}, "draught"),
        ({"volume": 1e6}, "displacement"),
    ],
)
def test_an_option_that_cannot_be_right_is_named(options, named):
    assert named in fields_named(refusal(ROUND.closed, **options))


@pytest.mark.parametrize(
    ("spellings", "metres"),
    [
        ("m metre metres meter meters M", 1),
        ("cm centimetre centimetres centimeter centimeters", 0.01),
        ("mm millimetre millimetres millimeter millimeters MM", 0.001),
        ("ft foot feet Feet", 0.3048),
        ("in inch inche inches", 0.0254),
    ],
)
def test_a_unit_may_be_spelt_out(spellings, metres):
    for spelling in spellings.split():
        assert metres_per_unit(200, None, Options(units=f" {spelling} "), Remarks()) == metres
