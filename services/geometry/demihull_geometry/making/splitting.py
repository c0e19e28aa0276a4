"""Splits a skin's triangles, always on both sides of an edge, so that no cracks open."""

from collections.abc import Callable

import numpy as np

from demihull.arrays import Booleans, Floats, Integers
from demihull_geometry.mesh.surface import Skin

# Halvings that place a cut within a millionth of its edge.
_BISECTIONS = 20


def refined(skin: Skin, low: Floats, high: Floats, step: Floats) -> Skin:
    """The same surface, with no edge longer than `step` [m] along any axis within the box from `low` to `high`."""
    # Most of a large mesh lies far from the box, and is set aside.
    is_near = np.isin(skin.faces, skin.faces[touches(skin, low, high)]).any(axis=1)
    near = Skin(skin.vertices, skin.faces[is_near])
    while True:
        edges = _edges(near.faces[touches(near, low, high)])
        edges = edges[(np.abs(near.vertices[edges[:, 0]] - near.vertices[edges[:, 1]]) > step).any(axis=1)]
        if not len(edges):
            return Skin(near.vertices, np.concatenate([skin.faces[~is_near], near.faces]))
        edges = _unique(edges)
        near = _split(near, edges, near.vertices[edges].mean(axis=1), step)


def split_at_waterline(skin: Skin) -> Skin:
    """The same surface, with a vertex wherever an edge crosses z = 0."""
    edges = _edges(skin.faces)
    edges = _unique(edges[skin.vertices[edges, 2].prod(axis=1) < 0])
    start, end = skin.vertices[edges.T]
    points = start + start[:, 2:] / (start[:, 2:] - end[:, 2:]) * (end - start)
    return _split(skin, edges, points * [1, 1, 0], np.ones(3))


def outside(skin: Skin, holds: Callable[[Floats], Booleans]) -> Skin:
    """The part of the skin that lies outside a solid. `holds` tells which of some points [n, 3] are in that solid."""
    is_inside = holds(skin.vertices)
    corners_inside = is_inside[skin.faces].sum(axis=1)
    crossed = Skin(skin.vertices, skin.faces[corners_inside % 3 > 0])
    edges = _unique(_edges(crossed.faces))
    edges = edges[is_inside[edges[:, 0]] != is_inside[edges[:, 1]]]
    inner, outer = skin.vertices[np.where(is_inside[edges[:, :1]], edges, edges[:, ::-1]).T]
    for _ in range(_BISECTIONS):
        middle = (inner + outer) / 2
        held = holds(middle)[:, None]
        inner, outer = np.where(held, middle, inner), np.where(held, outer, middle)
    cut = _split(crossed, edges, (inner + outer) / 2, np.ones(3))
    kept = cut.faces[~np.append(is_inside, np.zeros(len(edges), dtype=bool))[cut.faces].any(axis=1)]
    return Skin(cut.vertices, np.concatenate([skin.faces[corners_inside == 0], kept]))


def touches(skin: Skin, low: Floats, high: Floats) -> Booleans:
    """Whether the box round each triangle meets the box from `low` to `high`."""
    sides = np.packbits(np.hstack([skin.vertices < low, skin.vertices > high]), axis=1)[:, 0]
    return np.asarray(np.bitwise_and.reduce(sides[skin.faces], axis=1) == 0)


def _edges(faces: Integers) -> Integers:
    """[3m, 2], the lower vertex first. Edge i of a triangle starts at its corner i."""
    following = np.roll(faces, -1, axis=1)
    return np.stack([np.minimum(faces, following), np.maximum(faces, following)], axis=-1).reshape(-1, 2)


def _keys(edges: Integers) -> Integers:
    return edges[:, 0] << 32 | edges[:, 1]


def _unique(edges: Integers) -> Integers:
    return edges[np.unique(_keys(edges), return_index=True)[1]]


def _split(skin: Skin, edges: Integers, points: Floats, unit: Floats) -> Skin:
    """Puts a point on each of some sorted `edges`. A triangle's longest edge, measured in `unit`, is split first."""
    if not len(edges):
        return skin
    vertices, faces = np.concatenate([skin.vertices, points]), skin.faces
    keys, wanted = _keys(edges), _keys(_edges(faces))
    found = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    middles = np.where(keys[found] == wanted, len(skin.vertices) + found, -1).reshape(-1, 3)
    done = []
    while len(faces):
        is_whole = (middles < 0).all(axis=1)
        done.append(faces[is_whole])
        faces, middles = faces[~is_whole], middles[~is_whole]
        lengths = np.linalg.norm((vertices[faces] - vertices[np.roll(faces, -1, axis=1)]) / unit, axis=2)
        turn = (np.where(middles < 0, -1, lengths).argmax(axis=1)[:, None] + np.arange(3)) % 3
        (a, b, c), (ab, bc, ca) = (np.take_along_axis(table, turn, axis=1).T for table in (faces, middles))
        none = np.full_like(a, -1)
        faces = np.concatenate([np.column_stack([a, ab, c]), np.column_stack([ab, b, c])])
        middles = np.concatenate([np.column_stack([none, none, ca]), np.column_stack([none, bc, none])])
    return Skin(vertices, np.concatenate(done))
