import math

import numpy as np
import pytest

from demihull.runtime.errors import InvalidInputError
from demihull_geometry.hydrostatics.floating import float_hull
from tests.geometry.shapes import BEAM, DRAUGHT, LENGTH, box, codes, imported, shape, wet

L, B, T = LENGTH, BEAM, DRAUGHT


@pytest.fixture(scope="module")
def barge():
    return imported(box([0, -B / 2, -T], [L, B / 2, 1.5])).hulls[0].skin


@pytest.fixture(scope="module")
def wigley():
    """It ends at the waterline."""
    return imported(wet(shape("wigley", 81, 41).shell)).hulls[0].skin


def wigley_volume(draught):
    share = min(draught / T, 1)
    return 2 / 3 * L * B * (T * (share**2 - share**3 / 3) + max(draught - T, 0))


@pytest.mark.parametrize("draught", [0.43, 1.0, 1.3])
def test_draught_and_volume_agree_with_wigleys_closed_form(wigley, draught):
    by_draught, by_volume = float_hull(wigley, draught=draught), float_hull(wigley, volume=wigley_volume(draught))
    assert by_draught.hydrostatics.volume == pytest.approx(wigley_volume(draught), rel=1e-3)
    assert by_volume.hydrostatics.volume == pytest.approx(wigley_volume(draught), rel=1e-9)
    assert by_volume.sinkage == pytest.approx(draught - T, abs=5e-4)
    assert codes(by_draught.warnings) == ({"SIDES_EXTENDED"} if draught > T else set())


@pytest.mark.parametrize(("trim", "vcg"), [(2.0, 0.6), (-4.0, 0.6), (3.0, 5.0)])
def test_trim_agrees_with_the_wall_sided_formula(barge, trim, vcg):
    draught, slope = 1.2, math.tan(math.radians(trim))
    radius = L**2 / 12 / draught
    lcg = -slope * (radius + draught / 2 - vcg + radius * slope**2 / 2)
    afloat = float_hull(barge, volume=L * B * draught, lcg=lcg, vcg=vcg)
    assert afloat.trim == pytest.approx(trim, rel=1e-6)
    assert afloat.hydrostatics.volume == pytest.approx(L * B * draught)
    assert afloat.sinkage == pytest.approx((draught - T) * math.cos(math.radians(trim)))


@pytest.mark.parametrize("part", ["closed", "shell"])
def test_a_trimmed_transom_hull_has_its_buoyancy_under_its_weight(part):
    """With the transom open as well, where the volume is no longer enclosed."""
    skin = imported(getattr(shape("round", rake=0), part)).hulls[0].skin
    afloat = float_hull(skin, volume=20.0, lcg=-1.8, vcg=1.5)
    angle = np.radians(afloat.trim)
    assert afloat.trim > 0.5
    assert afloat.hydrostatics.volume == pytest.approx(20.0)
    assert afloat.hydrostatics.lcb == pytest.approx(-1.8 * np.cos(angle) - (1.5 - T) * np.sin(angle))
    closed = float_hull(imported(shape("round", rake=0).closed).hulls[0].skin, volume=20.0, lcg=-1.8, vcg=1.5)
    assert (afloat.trim, afloat.sinkage) == pytest.approx((closed.trim, closed.sinkage), rel=2e-3, abs=2e-4)


def test_a_centre_of_gravity_at_the_centre_of_buoyancy_gives_no_trim():
    skin = imported(shape("chine").closed).hulls[0].skin
    afloat = float_hull(skin, lcg=float_hull(skin).hydrostatics.lcb)
    assert (afloat.trim, afloat.sinkage) == pytest.approx((0, 0), abs=1e-8)


@pytest.mark.parametrize(
    ("asked", "reason", "cure"),
    [
        ({"volume": 1e4}, "HULL_SINKS", "Give displacement in"),
        ({"draught": 1200}, "WATERLINE_OFF_HULL", "Give draught in"),
        ({"lcg": 9.9}, "NO_EQUILIBRIUM", "middle of the waterline"),
        ({"lcg": 0.1, "vcg": 100}, "NO_EQUILIBRIUM", "LCG"),
    ],
)
def test_what_cannot_float_is_refused(barge, asked, reason, cure):
    with pytest.raises(InvalidInputError, match=cure) as caught:
        float_hull(barge, **asked)
    assert caught.value.reason == reason
