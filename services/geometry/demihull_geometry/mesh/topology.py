"""How triangles hang together."""

import numpy as np

from demihull.arrays import Booleans, Floats, Integers
from demihull_geometry.mesh.cutting import FACES_AT_ONCE
from demihull_geometry.mesh.surface import Mesh

_WELD_BITS = 21


def welded(vertices: Floats, faces: Integers) -> Mesh:
    """Joins vertices within two millionths of the size, and drops faces that are doubled or have collapsed."""
    mesh = Mesh(vertices, faces).part(slice(None))
    cells_per_unit = (2**_WELD_BITS - 2) / max(mesh.size.max(), 1e-300)
    keys = np.zeros(len(mesh.vertices), dtype=np.int64)
    for start in range(0, len(keys), FACES_AT_ONCE):
        batch = slice(start, start + FACES_AT_ONCE)
        for column, low in zip(mesh.vertices[batch].T, mesh.low, strict=True):
            keys[batch] = keys[batch] << _WELD_BITS | np.rint((column - low) * cells_per_unit).astype(np.int64)
    chosen, number = _distinct(keys)
    return tidied(Mesh(mesh.vertices[chosen], number[mesh.faces]))


def tidied(mesh: Mesh) -> Mesh:
    """Without faces that repeat a vertex or another face, and in the order of the vertices, which suits the cache."""
    a, b, c = mesh.faces.T
    proper = np.flatnonzero((a != b) & (b != c) & (c != a))
    # A face's key is its first vertex and the sum of a random number for each, whichever way the face turns.
    tags = np.random.default_rng(0).integers(2**36, size=len(mesh.vertices))
    chosen, _ = _distinct((np.minimum(np.minimum(a, b), c) << 38 | tags[a] + tags[b] + tags[c])[proper])
    return mesh.part(proper[chosen])


def _distinct(keys: Integers) -> tuple[Integers, Integers]:
    """Where one of each key is, and for each key which of those it equals. np.unique's stable sort is much slower."""
    order = np.argsort(keys)
    fresh = _changes(keys[order])
    number = np.empty(len(keys), dtype=np.int64)
    number[order] = np.cumsum(fresh) - 1
    return order[fresh], number


def _changes(keys: Integers) -> Booleans:
    """Whether each key differs from the one before."""
    changes = np.ones(len(keys), dtype=bool)
    changes[1:] = keys[1:] != keys[:-1]
    return changes


def directed_edges(faces: Integers) -> Integers:
    """[3 × face + corner, end]"""
    return faces.take([0, 1, 1, 2, 2, 0], axis=1).reshape(-1, 2)


def edge_keys(edges: Integers) -> Integers:
    """A number for each edge, the same in both directions."""
    keys: Integers = np.minimum(edges[:, 0], edges[:, 1]) << 32 | np.maximum(edges[:, 0], edges[:, 1])
    return keys


def match_edges(edges: Integers) -> tuple[Integers, Integers]:
    """The edges that no other face shares, and the pairs of those that just two faces share, [pair, 2]."""
    keys = edge_keys(edges)
    order = np.argsort(keys)
    starts = np.r_[_changes(keys[order]), True, True]
    once, twice = starts[:-2] & starts[1:-1], starts[:-2] & ~starts[1:-1] & starts[2:]
    return order[once], order[twice | np.roll(twice, 1)].reshape(-1, 2)


def free_edges(faces: Integers) -> Integers:
    """The edges that only one face has, [edge, end], running as that face does."""
    edges = directed_edges(faces)
    return edges[match_edges(edges)[0]]


def groups(count: int, links: Integers, opposed: Booleans | None = None) -> tuple[Integers, Booleans]:
    """The lowest of `count` things that each is joined to by `links`, [link, 2], and whether it is opposed to it.

    Union-find on whole arrays. SciPy's would double the work to follow `opposed`, and is slow to import.
    """
    # Each entry is twice the parent, plus one if opposed to it.
    parent = 2 * np.arange(count)
    a, b = links.T
    flip = np.zeros(len(links), dtype=np.int64) if opposed is None else opposed.astype(np.int64)
    while len(a):
        np.minimum.at(parent, np.maximum(a, b), 2 * np.minimum(a, b) + flip)
        while not np.array_equal(parent, further := parent[parent >> 1] ^ (parent & 1)):
            parent = further
        a, b = parent[a], parent[b]
        apart = (a >> 1) != (b >> 1)
        a, b, flip = a[apart] >> 1, b[apart] >> 1, (flip ^ a ^ b)[apart] & 1
    return parent >> 1, (parent & 1).astype(bool)


def chains(edges: Integers) -> tuple[Integers, int]:
    """The number of the chain of edges that each edge is in, and how many chains there are."""
    used, ends = np.unique(edges, return_inverse=True)
    found, chain = np.unique(groups(len(used), ends)[0][ends[:, 0]], return_inverse=True)
    return chain, len(found)


def walled(mesh: Mesh, edges: Integers, axis: int, to: float) -> Mesh:
    """With a wall that carries the surface on from free `edges`, along an axis, to the plane at `to`."""
    used, ends = np.unique(edges, return_inverse=True)
    far = mesh.vertices[used]
    far[:, axis] = to
    (a, b), (far_a, far_b) = edges.T, (ends + len(mesh.vertices)).T
    return mesh.extended(far, np.concatenate([np.stack([b, a, far_a], axis=1), np.stack([b, far_a, far_b], axis=1)]))
