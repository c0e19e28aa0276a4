"""Makes hulls of the components of a GHS geometry file. See docs/reference/hulls.md, "GHS"."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from demihull.arrays import Floats
from demihull.notices import Notice
from demihull.runtime.errors import InvalidInputError
from demihull.tables.sheet import shown
from demihull.wording import named
from demihull_geometry.mesh.surface import USUAL_UNITS, Mesh, RawSurface, joined
from demihull_geometry.offsets.ghs_records import Component, Cut, displacing_components
from demihull_geometry.offsets.points import Points, check_count, surface_through

_MOST_HULLS, _MOST_SECTIONS = 5, 800
_SMALLEST_HULL = 0.02
"""Of the largest one's volume."""


@dataclass(frozen=True, eq=False)
class _Body:
    """Whole sections in the craft's axes, from bow to stern."""

    name: str
    cuts: list[Cut]

    @cached_property
    def across(self) -> tuple[float, float]:
        y = np.concatenate([cut.outline[:, 0] for cut in self.cuts])
        return float(y.min()), float(y.max())

    @cached_property
    def volume(self) -> float:
        return float(np.trapezoid([abs(_area(cut.outline)) for cut in self.cuts], [cut.aft for cut in self.cuts]))

    @property
    def centre(self) -> float:
        """Of its keel, since the two sides may differ."""
        lowest = [cut.outline[cut.outline[:, 1] == cut.outline[:, 1].min(), 0] for cut in self.cuts]
        keel, middle = float(np.median([(y.min() + y.max()) / 2 for y in lowest])), sum(self.across) / 2
        return middle if abs(keel - middle) < 0.1 * np.ptp(self.across) else keel


def read_ghs(text: str, file_name: str) -> RawSurface:
    """The largest component that displaces, with any that carry it on or lie beside it."""
    components = displacing_components(text, file_name)
    check_count(file_name, sum(len(cut.outline) + 50 for component in components for cut in component.cuts))
    bodies = [body for component in components if component.effectiveness > 0 for body in _bodies(component)]
    if not bodies:
        raise InvalidInputError(f"{file_name}: no part displaces water. Export the hull's part too.", reason="BAD_GHS")
    hulls, others = _hulls(bodies)
    if (count := sum(len(hull.cuts) for hull in hulls)) > _MOST_SECTIONS:
        raise InvalidInputError(
            f"{file_name}: the hulls have {count:,} sections, and the limit is {_MOST_SECTIONS:,}. Export fewer.",
            reason="TOO_MANY_OFFSETS",
        )
    sides = [(hull, side, half) for hull in hulls for side, half in _faired_sides(hull, file_name)]
    surface = sides[0][2]
    if len(hulls) > 1 or surface is not sides[1][2]:
        placed = [Mesh(half.vertices * [1, -side, 1] - [0, hull.centre, 0], half.faces) for hull, side, half in sides]
        craft = joined(placed)
        surface = replace(surface, vertices=craft.vertices, faces=craft.faces, from_offsets=False)
    # The counts show that the sections are all there.
    warnings = [warning for warning in surface.warnings if warning.code != "MAY_BE_CUT_OFF"]
    warnings += _left_out(hulls, others, components) + _doubt_about_unit(text)
    return replace(surface, bow="+x", warnings=tuple(warnings))


def _bodies(component: Component) -> list[_Body]:
    aft, *shift = component.shift

    def body(outlines: Sequence[Floats]) -> _Body:
        cuts = zip(component.cuts, outlines, strict=True)
        return _Body(component.name, [Cut(cut.aft + aft, outline + shift, cut.row) for cut, outline in cuts])

    given = [cut.outline for cut in component.cuts]
    images = [outline[::-1] * [-1, 1] for outline in given]
    if component.side:
        return [body(given if component.side > 0 else images)]
    y = np.concatenate(given)[:, 0]
    if y.min() < -0.5 * y.max():
        return [body(given)]
    # A half that comes back to its start, clear of the centreplane, is one of a pair.
    widest = max(given, key=lambda outline: abs(_area(outline)))
    ends = widest[[0, -1]]
    if y.min() > 0 and (np.array_equal(*ends) or ends[:, 1].min() > widest[:, 1].mean()):
        return [body(given), body(images)]
    return [body([np.vstack(halves) for halves in zip(given, images, strict=True)])]


def _hulls(bodies: list[_Body]) -> tuple[list[_Body], list[_Body]]:
    """The hulls, and the bodies that are none."""
    hulls: list[_Body] = []
    others = []
    for body in sorted(bodies, key=lambda body: -body.volume):
        met = [n for n, hull in enumerate(hulls) if body.across[0] < hull.across[1] and hull.across[0] < body.across[1]]
        if not hulls or (not met and len(hulls) < _MOST_HULLS and body.volume > _SMALLEST_HULL * hulls[0].volume):
            hulls.append(body)
        elif len(met) == 1 and (longer := _end_to_end(hulls[met[0]], body)):
            hulls[met[0]] = longer
        else:
            others.append(body)
    return hulls, others


def _end_to_end(hull: _Body, body: _Body) -> _Body | None:
    fore, aft = sorted((hull, body), key=lambda each: each.cuts[0].aft)
    last, first = fore.cuts[-1], aft.cuts[0]
    meet = abs(first.aft - last.aft) < 1e-3 * (aft.cuts[-1].aft - fore.cuts[0].aft)
    if not meet or abs(_area(first.outline) - _area(last.outline)) > 0.1 * abs(_area(last.outline)):
        return None
    return _Body(hull.name, fore.cuts + aft.cuts[1:])


def _faired_sides(hull: _Body, file_name: str) -> Iterator[tuple[int, RawSurface]]:
    """The starboard side, as 1, and the port side. A symmetric hull has the same surface for both."""
    centre, near = hull.centre, 1e-3 * float(np.ptp(hull.across))
    sides = {
        side: [_half((cut.outline - [centre, 0])[::side] * [side, 1], near) for cut in hull.cuts] for side in (1, -1)
    }
    areas = np.array([[np.trapezoid(*half.T) for half in halves] for halves in sides.values()])
    surface = None
    for side, halves in sides.items():
        if surface is None or np.abs(areas[0] - areas[1]).sum() > 0.005 * np.abs(areas[0]).sum():
            (y, z), counts = np.vstack(halves).T, [len(half) for half in halves]
            x = -np.repeat([cut.aft for cut in hull.cuts], counts)
            rows = np.repeat([cut.row for cut in hull.cuts], counts)
            surface = surface_through(Points(file_name, x, z, y, np.zeros(len(x), dtype=bool), rows, USUAL_UNITS["ft"]))
            # Between sections that are unevenly spaced a spline may bulge, which a GHS shape never does.
            surface = replace(surface, vertices=np.minimum(surface.vertices, [np.inf, y.max(), np.inf]))
        yield side, surface


def _half(outline: Floats, near: float) -> Floats:
    """The part of a closed section on the positive side, from the keel to the edge of the deck."""
    outline = outline if _area(outline) >= 0 else outline[::-1]
    outline = np.where(np.abs(outline) < [near, 0], 0.0, outline)
    following = np.roll(outline, -1, axis=0)
    edges = np.flatnonzero(outline[:, 0] * following[:, 0] < 0)
    share = outline[edges, :1] / (outline[edges, :1] - following[edges, :1])
    ring = np.insert(outline, edges + 1, (outline[edges] + share * (following - outline)[edges]) * [0, 1], axis=0)
    outside = ring[:, 0] > 0
    if not outside.any():
        return np.unique([[0, ring[:, 1].min()], [0, ring[:, 1].max()]], axis=0)
    leaves = np.flatnonzero(~outside & np.roll(outside, -1))
    ring = np.roll(ring, -(leaves[ring[leaves, 1].argmin()] if len(leaves) else ring[:, 1].argmin()), axis=0)
    outside = ring[:, 0] > 0
    half: Floats = ring[outside | np.roll(outside, 1) | np.roll(outside, -1)]
    run, rise = half[-2] - half[-1]
    return half[:-1] if len(half) > 2 and abs(rise) < 0.01 * run else half


def _area(outline: Floats) -> float:
    (y, z), (next_y, next_z) = outline.T, np.roll(outline, -1, axis=0).T
    return float((y + next_y) @ (next_z - z)) / 2


def _left_out(hulls: Sequence[_Body], others: Sequence[_Body], components: Sequence[Component]) -> list[Notice]:
    found = []
    if others:
        share = sum(body.volume for body in others) / sum(hull.volume for hull in hulls)
        message = (
            f"The component(s) {_listed([body.name for body in others])} were left out. They hold {share:.1%} as much "
            "as the hull. If they are under water, export the whole as STL."
        )
        found.append(Notice("COMPONENTS_IGNORED", message))
    if partial := [component.name for component in components if component.effectiveness != 1]:
        message = (
            f"The component(s) {_listed(partial)} deduct volume, or count only in part, which is not applied. Check "
            "the displacement."
        )
        found.append(Notice("COMPONENTS_IGNORED", message))
    return found


def _listed(names: Sequence[str]) -> str:
    return ", ".join(map(shown, list(dict.fromkeys(names))[:6]))


def _doubt_about_unit(text: str) -> list[Notice]:
    if not re.search(r"\nP:M\s+\\Generated with FREE!ship", text[:20_000]):
        return []
    message = (
        "A GHS file is in feet, and was read so, but FREE!ship Plus writes metres. If the hull is too small, add "
        f"{named('units', 'm')}."
    )
    return [Notice("UNITS_ASSUMED", message)]
