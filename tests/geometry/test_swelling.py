"""Small files that would take long, or much memory, are refused at a limit."""

import numpy as np
import pytest

from demihull.runtime.errors import InvalidInputError
from demihull_geometry.mesh.cutting import X, cut
from tests.geometry.offsets import test_ghs, test_michlet
from tests.geometry.offsets.measures import surface, text_of
from tests.geometry.shapes import refusal

HEAP = np.random.default_rng(0).random((60_000, 3, 3)) * [20, 2, 2]


def test_a_heap_of_triangles_is_not_searched_for_a_hull():
    assert "criss-cross" in refusal(HEAP).message
    with pytest.raises(InvalidInputError, match="criss-cross"):
        cut(HEAP, X, np.linspace(0, 20, 101))


def test_sections_that_are_all_corners_are_refused(monkeypatch):
    monkeypatch.setattr("demihull_geometry.offsets.fairing.MAX_PIECES", 100)
    with pytest.raises(InvalidInputError, match="corners, which is the limit"):
        surface("x,z,y,knuckle\n" + text_of([(x, z, 50 + z % 2, 1) for x in (0, 300, 600) for z in range(60)]))


def test_a_shape_or_a_formula_is_not_repeated_without_end():
    shape = {"H": {x: [(0, 0), (1, 1), (1, 2)] for x in range(250)}}
    for copies in (5, 500):
        with pytest.raises(InvalidInputError, match="the limit is"):
            surface(test_ghs.geometry(shape, *[("H", 0, f"0,{9 * n},0") for n in range(copies)]))
    with pytest.raises(InvalidInputError, match="only the first 5 hulls"):
        test_michlet.read(test_michlet.case(*[test_michlet.hull(offsets="1, 1, 1, 0\n")] * 16))
