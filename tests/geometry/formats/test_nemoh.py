"""Nemoh's meshes, of a diamond prism 16 m by 1.6 m by 1 m."""

import pytest

from demihull.runtime.errors import InvalidInputError
from demihull_geometry.formats import read_mesh
from demihull_geometry.hydrostatics.at_rest import hydrostatics
from demihull_geometry.importing.steps import skin_of

NODES = ["-8 0 0", "0 0.8 0", "8 0 0", "-8 0 -1", "0 0.8D0 -1", "8 0 -1"]
PANELS = "1 2 5 4\n2 3 6 5\n4 5 6 6\n"
NUMBERED = "".join(f"  {n}  {node}\n" for n, node in enumerate(NODES, start=1))
SOLVERS = f" 2  1\n{NUMBERED}0 0. 0. 0.\n{PANELS}0 0 0 0\n"
MESHERS = "6\n3\n" + "\n".join(NODES) + "\n" + PANELS


@pytest.mark.parametrize("text", [SOLVERS, SOLVERS.replace("\n", "\r\n"), SOLVERS.replace(" 2  1", "2 0"), MESHERS])
def test_a_mesh_floats_at_zero_in_metres(text):
    hull = hydrostatics(skin_of(read_mesh(text.encode(), "mesh.dat")))
    assert (hull.volume, hull.beam) == pytest.approx((12.8, 1.6))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (SOLVERS.removesuffix("0 0 0 0\n"), "cut off"),
        (SOLVERS.replace("5  0 0.8D0", "5  0.8"), "node 6"),
        (SOLVERS.replace("2 3 6 5", "2 3 9 5"), "not among"),
        (SOLVERS.replace("0.8D0", "oops"), "line 6"),
        (MESHERS.replace("6\n3", "999999999\n999999999"), "cut off"),
    ],
)
def test_damage_is_refused(text, cause):
    with pytest.raises(InvalidInputError, match=cause):
        read_mesh(text.encode(), "mesh.dat")
