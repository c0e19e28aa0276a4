"""Adds a bulbous bow to any hull. Each of the two surfaces is cut away where it lies inside the other."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from demihull.arrays import Booleans, Floats
from demihull.runtime.errors import InvalidInputError
from demihull_geometry.formats.polygons import joined
from demihull_geometry.hydrostatics.at_rest import hydrostatics
from demihull_geometry.making.lofting import both_sides, welded
from demihull_geometry.making.splitting import outside, refined, touches
from demihull_geometry.mesh.surface import Skin

FAIRING_LENGTH = 0.3
"""Over the waterline's length, unless given. Abdul Ghani (2003) faired his bulbs over as much."""

_TAIL_STEPS, _NOSE_STEPS, _HALF_GIRTH_STEPS = 64, 20, 40


@dataclass(frozen=True)
class _Bulb:
    """An elliptical section, whole from `shoulder` to the nose, which closes to a point at `tail` and at `tip` [m]."""

    tail: float
    shoulder: float
    nose: float
    tip: float
    axis: float
    radii: tuple[float, float]

    def size(self, x: Floats) -> Floats:
        """Of the section at x, over the whole section; zero beyond the ends."""
        aft = np.clip((self.shoulder - x) / (self.shoulder - self.tail), 0, 1)
        fore = np.clip((x - self.nose) / (self.tip - self.nose), 0, 1)
        return np.asarray((1 - aft**2) * np.sqrt(1 - fore**2))

    def holds(self, points: Floats) -> Booleans:
        x, y, z = points.T
        return np.asarray(np.hypot(y / self.radii[0], (z - self.axis) / self.radii[1]) < self.size(x))

    def skin(self) -> Skin:
        cylinder = np.linspace(self.shoulder, self.nose, 9 if self.nose > self.shoulder else 1)[1:]
        nose = self.nose + (self.tip - self.nose) * np.sin(np.linspace(0, np.pi / 2, _NOSE_STEPS + 1)[1:-1])
        tail = np.linspace(self.tail, self.shoulder, _TAIL_STEPS + 1)
        x = np.concatenate([tail, cylinder, nose, [self.tip]])[:, None]
        angle = np.linspace(0, np.pi, _HALF_GIRTH_STEPS + 1)
        y = self.radii[0] * self.size(x) * np.where(angle < np.pi, np.sin(angle), 0)
        z = self.axis - self.radii[1] * self.size(x) * np.cos(angle)
        return both_sides(np.stack(np.broadcast_arrays(x, y, z), axis=-1))


def add_bulb(
    skin: Skin,
    *,
    protruding_length: float,
    breadth: float,
    height: float | None = None,
    axis_height: float | None = None,
    fairing_length: float | None = None,
) -> Skin:
    """The hull with a cylindrical bulb, at the same waterline. Sizes are in metres, as in AddBulbRequest."""
    hull = hydrostatics(skin)
    height = height or breadth
    axis = (height / 2 if axis_height is None else axis_height) - hull.keel_draught
    fairing_length = fairing_length or FAIRING_LENGTH * hull.length
    for field, what, value, limit, bound in (
        ("breadth_m", "breadth", breadth, hull.beam, "the hull's beam"),
        ("protruding_length_m", "protruding length", protruding_length, hull.length / 4, "a quarter of the waterline"),
        ("fairing_length_m", "fairing length", fairing_length, hull.length * 0.75, "three quarters of the waterline"),
    ):
        if value > limit:
            raise InvalidInputError(
                f"The bulb's {what} is {value:g} m, and the limit is {bound}, {limit:.4g} m. Give less, in metres.",
                reason="BULB_DOES_NOT_FIT",
                field=field,
            )
    if axis + height / 2 >= 0:
        raise InvalidInputError(
            f"The bulb's top is {axis + height / 2 + hull.keel_draught:.4g} m above the keel, and must be under the "
            f"water, which stands at {hull.keel_draught:.4g} m. Give it less height, or a lower axis.",
            reason="BULB_DOES_NOT_FIT",
        )

    stem = hull.length / 2
    tip = stem + protruding_length
    # A short bulb has a flatter nose, so that its section is whole at the fore perpendicular.
    nose = max(stem, tip - max(breadth, height) / 2)
    bulb = _Bulb(stem - fairing_length, stem, nose, tip, axis, (breadth / 2, height / 2))
    body = bulb.skin()
    low, high = body.vertices.min(axis=0), body.vertices.max(axis=0)
    # The two cuts meet on the true line of intersection, each within the sag of its own short chords.
    step = (high - low) / [_TAIL_STEPS, 24, 24]
    bare = outside(refined(skin, low, high, step), bulb.holds)
    is_in_hull = _inside_test(skin, low, high)
    if not is_in_hull(body.vertices).any():
        raise InvalidInputError(
            f"The bulb does not touch the hull in the {fairing_length:.4g} m abaft the waterline's fore end. "
            "Give it a higher axis, or a longer fairing.",
            reason="BULB_DOES_NOT_FIT",
        )
    exposed = outside(body, is_in_hull)
    return welded(*joined([(bare.vertices, bare.faces), (exposed.vertices, exposed.faces)]))


def _inside_test(skin: Skin, low: Floats, high: Floats) -> Callable[[Floats], Booleans]:
    """Tests points in a box with rays to port, which an open deck or transom does not let through."""
    endless = np.array([0, np.inf, 0])
    triangles = skin.vertices[skin.faces[touches(skin, low - endless, high + endless)]]
    least, most = triangles.min(axis=1), triangles.max(axis=1)
    # Keeps rays off the edges that a regular mesh shares with the bulb's own net.
    nudge = (high - low) * [1.2345e-9, 0, 0.7654e-9]

    def holds(points: Floats) -> Booleans:
        order = points[:, 0].argsort()
        ordered = points[order] + nudge
        first = np.searchsorted(ordered[:, 0], least[:, 0])
        counts = np.searchsorted(ordered[:, 0], most[:, 0]) - first
        face = np.repeat(np.arange(len(triangles)), counts)
        point = np.arange(len(face)) + np.repeat(first - np.cumsum(counts) + counts, counts)
        abreast = (least[face, 2] < ordered[point, 2]) & (ordered[point, 2] < most[face, 2])
        face, point = face[abreast], point[abreast]

        x, y, z = np.moveaxis(triangles[face] - ordered[point, None], -1, 0)
        weights = z[:, [1, 2, 0]] * x[:, [2, 0, 1]] - x[:, [1, 2, 0]] * z[:, [2, 0, 1]]
        # +1 where the ray's line leaves the hull, and −1 where it enters.
        facing = (weights > 0).all(axis=1).astype(float) - (weights < 0).all(axis=1)
        is_ahead = facing * (weights * y).sum(axis=1) > 0
        return np.asarray(np.bincount(order[point], facing * is_ahead, len(points)) > 0)

    return holds
