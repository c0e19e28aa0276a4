"""The hull seen from the side: its keel and deck, and sides carried up past the deck."""

from dataclasses import dataclass

import numpy as np

from demihull.arrays import Booleans, Floats, Integers
from demihull_geometry.mesh.cutting import X, Z, area_vectors, cut, extremes, lengths, stations
from demihull_geometry.mesh.surface import Mesh
from demihull_geometry.mesh.topology import free_edges, walled


@dataclass(frozen=True, eq=False)
class Outline:
    """The lowest and highest point of sections all along a hull."""

    x: Floats
    bottom: Floats
    top: Floats

    @property
    def deck(self) -> float:
        """Height of the lowest point of the sheer, away from the ends, where a bulb or a sloping deck may be lower."""
        return float(self.top[self.between(0.2, 0.8)].min())

    @property
    def keel(self) -> float:
        """Height of the baseline, if the keel is level and something hangs below it. Else the lowest point."""
        lowest, amidships = float(self.bottom.min()), float(self.bottom[self.between(0.35, 0.65)].min())
        depth = self.deck - lowest
        level = np.mean(np.abs(self.bottom - amidships) <= 0.002 * depth) >= 0.25
        return amidships if level and amidships - lowest > 0.02 * depth else lowest

    def between(self, start: float, end: float) -> slice:
        """The stations between two shares of the length."""
        return slice(int(start * len(self.x)), int(end * len(self.x)) + 1)

    def is_topmost(self, points: Floats) -> Booleans:
        """Whether each point is in the top quarter of the hull at its station."""
        after = np.searchsorted(self.x, points[:, X]).clip(1, len(self.x) - 1)
        top = np.minimum(self.top[after - 1], self.top[after])
        topmost: Booleans = points[:, Z] >= top - 0.25 * (self.deck - self.bottom.min())
        return topmost


def outline(mesh: Mesh, count: int = 101) -> Outline:
    x = stations(mesh.low[X], mesh.high[X], count)
    station, segments = cut(mesh.triangles, X, x)
    bottom, top = extremes(station, segments[:, :, Z], count)
    # The lowest vertex may lie between stations.
    lowest = mesh.vertices[mesh.vertices[:, Z].argmin()]
    found = np.isfinite(top)
    x, bottom, top = x[found], bottom[found], top[found]
    bottom[np.abs(x - lowest[X]).argmin()] = lowest[Z]
    return Outline(x, bottom, top)


def rim(mesh: Mesh, side: Outline) -> Integers:
    """The free edges round an open deck, [edge, end]."""
    edges = free_edges(mesh.faces)
    ends = mesh.vertices[edges]
    run = ends[:, 1] - ends[:, 0]
    return edges[side.is_topmost(ends.mean(axis=1)) & ~is_steep(run)]


def is_steep(run: Floats) -> Booleans:
    """Whether edges climb as those of a transom or stem do, and no sheer line does."""
    return (np.abs(run[:, Z]) > 0.45 * np.abs(run[:, X])) & (np.abs(run[:, Z]) > 0.02 * lengths(run))


def with_sides_to(mesh: Mesh, height: float, side: Outline) -> Mesh:
    """With vertical sides from the rim to `height`, wherever the rim is lower. A deck under that height is opened."""
    if height <= side.top.min():
        return mesh
    if height > side.deck:
        mesh = _without_deck(mesh, side)
    edges = rim(mesh, side)
    edges = edges[mesh.vertices[edges, Z].min(axis=1) < height]
    if not len(edges):
        return mesh
    raised = walled(mesh, edges, Z, height)
    # An edge may cross the height, and its upper end stays where it is.
    raised.vertices[len(mesh.vertices) :, Z] = np.maximum(height, mesh.vertices[np.unique(edges), Z])
    return raised


def _without_deck(mesh: Mesh, side: Outline) -> Mesh:
    vectors, centres = area_vectors(mesh.triangles), mesh.triangles.mean(axis=1)
    high = centres[:, Z] >= side.deck - 0.25 * (side.deck - mesh.low[Z])
    deck = high & (vectors[:, Z] > 0.8 * lengths(vectors))
    # The round back of a submerged body is no deck.
    covers = vectors[deck, Z].sum() > 0.75 * vectors[:, Z].clip(0).sum()
    return mesh.part(~deck) if covers and not deck.all() else mesh
