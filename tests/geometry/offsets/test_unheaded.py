"""Points whose columns have no headings, or headings that leave a doubt, of a Wigley hull 16 m long."""

import itertools

import numpy as np
import pytest

from tests.geometry.offsets.measures import measured, surface, text_of, warnings_of

POINTS = [(x, 0.8 * x * (16 - x) / 64 * z * (2 - z), z) for x in range(0, 17, 4) for z in (0, 0.25, 0.5, 1)]


def is_wigleys(text):
    hull = measured(text, waterline=1)
    return (hull.length, hull.volume, warnings_of(text)) == (pytest.approx(16), pytest.approx(11.378, rel=1e-3), [])


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_bare_columns_are_told_apart_by_the_shape(order):
    assert is_wigleys("My hull\n" + text_of([[point[i] for i in order] for point in POINTS], " ,\t"[order[0]]))


def test_bare_columns_that_the_shape_does_not_tell_apart_are_doubted():
    assert "COLUMNS_ASSUMED" in warnings_of(
        text_of([(x, y, z) for x in (0, 8, 16) for y, z in ((0, 0), (2, 0), (2, 2))])
    )


@pytest.mark.parametrize("heading", ["Long. Pos. m", "From AP", "Lage [m]", "Abszisse"])
def test_a_stations_position_is_preferred_to_its_number(heading):
    assert is_wigleys(f"Station,{heading},Offset,Height\n" + text_of([(x / 4 + 1, x, y, z) for x, y, z in POINTS]))


@pytest.mark.parametrize(("heading", "numbers"), [("Frame", range(0, 51, 5)), ("Station", range(0, 21, 2))])
def test_numbers_with_no_position_are_doubted(heading, numbers):
    rows = [(n, n * (numbers[-1] - n) / 300, z) for n in numbers for z in (0, 1)]
    assert "NUMBERS_TAKEN_AS_DISTANCES" in warnings_of(f"{heading},Offset,Height\n" + text_of(rows))


@pytest.mark.parametrize(
    ("station", "waterline", "encoding"),
    [("Spant", "Wasserlinie", "cp1252"), ("Couple", "Ligne d'eau", "utf-8"), ("Шпангоут", "Ватерлиния", "cp1251")],
)
def test_freeships_export_is_read_in_any_language(station, waterline, encoding):
    curves = [(f"{station} {x:.3f}", [point for point in POINTS if point[0] == x]) for x in range(0, 17, 4)]
    curves.append((f"{waterline} 0.500\n2 segments.\nSEGMENT 1", [(2, 0.26, 0.5), (6, 0.56, 0.5)]))
    assert is_wigleys("".join(f"{label}\n{text_of(points, '  ')}" for label, points in curves).encode(encoding))


def test_stations_numbered_in_halves_are_placed_by_the_column_beside_them():
    rows = (f"{i / 2},{2 * i},{1 - (i / 4 - 1) ** 2},{z}" for i in range(9) for z in (0, 1, 2))
    assert measured("\n".join(["Station,LPos,y,z", *rows]), waterline=1).length == pytest.approx(16)


def test_the_top_of_a_tall_bulb_is_not_taken_for_a_deck():
    body = "".join(f"{x},0,{y},{y},{y},{y},{y}\n" for x, y in ((0, 0), (4, 0.8), (8, 1), (12, 0.8), (15, 0.3)))
    table = f"x,0,0.25,0.5,0.75,1,1.2\n{body}16,0,0.15,0.2,0.16,0,0\n16.3,0,0.1,0.15,0.11,0,0\n16.6,0,0,0,0,0,0\n"
    x, y, z = surface(table).vertices.T
    assert z[np.isclose(x, 15.5, atol=0.1)].max() == pytest.approx(1.2)
    assert y[(x >= 16) & (z >= 1)].max(initial=0) == pytest.approx(0, abs=1e-6)
