"""Tells half a hull from a whole one, and gives it its other side."""

import numpy as np

from demihull_geometry.importing.length import is_rigged
from demihull_geometry.importing.mending.outer import not_a_hull, require_body
from demihull_geometry.importing.options import Remarks
from demihull_geometry.mesh.cutting import X, Y, Z, area_vectors
from demihull_geometry.mesh.rays import walls
from demihull_geometry.mesh.surface import Mesh, joined
from demihull_geometry.mesh.topology import free_edges

_NEAR = 0.02
"""Of the half-breadth: what is this near a plane lies in it."""


def made_whole(bodies: list[Mesh], remarks: Remarks) -> list[Mesh]:
    """Upright bodies that lie side by side along x. If the innermost is a half, they are one side of the craft."""
    planes = [_centreplane(require_body(body), remarks) for body in bodies]
    halves = [(body, plane) for body, plane in zip(bodies, planes, strict=True) if plane is not None]
    if not halves:
        return bodies
    if len(halves) == len(bodies) == 2 and planes[0] != bodies[0].low[Y] and planes[1] != bodies[1].high[Y]:
        return [joined(bodies)]  # They face each other across a gap, which the check for leaks will judge.
    half, plane = halves[0]
    if len(halves) > 1 or half not in (bodies[0], bodies[-1]):
        raise not_a_hull()
    remarks.note("HALF_MIRRORED", "The file holds one side of the hull, which was mirrored.")
    others = [body for body in bodies if body is not half]
    images = [Mesh(body.vertices * [1, -1, 1] + [0, 2 * plane, 0], body.faces[:, ::-1]) for body in others]
    return [mirrored(half, plane), *others, *images]


def mirrored(half: Mesh, centreplane: float) -> Mesh:
    """Both sides of a half hull, joined at y = `centreplane`, without any faces in that plane."""
    vertices = half.vertices.copy()
    outboard = (vertices[:, Y] - centreplane) * np.sign(half.low[Y] + half.high[Y] - 2 * centreplane)
    on_plane = outboard < 1e-5 * half.size[Y]
    vertices[on_plane, Y] = centreplane
    image = vertices * [1, -1, 1] + [0, 2 * centreplane, 0]
    number = np.arange(len(vertices)) + len(vertices) * ~on_plane
    both = Mesh(vertices, half.faces).extended(image, number[half.faces[:, ::-1]])
    return require_body(both.part(np.tile(~on_plane[half.faces].all(axis=1), 2)))


def _centreplane(mesh: Mesh, remarks: Remarks) -> float | None:
    """The y about which to mirror a half hull. None for a whole one."""
    first, last = walls(mesh, Y, X)
    if not len(first):
        raise not_a_hull()
    if any(np.mean(np.abs(wall) < 1e-4 * mesh.size[Y]) > 0.9 for wall in (first, last)):
        remarks.warn(
            "HALF_HULL_ASSUMED",
            "The body has a flat wall on the file's centreplane, and is taken as half a hull. If it is a whole "
            "demihull with one flat side, move it off that plane.",
        )
        return 0.0
    # The hull may yet prove to be upside down, so an open edge at its top counts for something too.
    ends = float(mesh.low[Y]), float(mesh.high[Y])
    plane = max(ends, key=lambda end: _openness(mesh, end) + _openness(mesh, end, up_to=1.1))
    # Lines across a half meet one wall, unless there is structure inside it.
    one_wall = np.median(last - first) < 0.04 * mesh.size[Y]
    # They meet one in a sail too, but then the hull is whole, and no keel lies open.
    if (not one_wall or is_rigged(mesh, Y, X)) and _openness(mesh, plane) < 0.6:
        return None
    if not 0 < abs(plane) < _NEAR * mesh.size[Y]:
        return plane
    edge = mesh.vertices[free_edges(mesh.faces), Y]
    edge = edge[np.abs(edge - plane) < _NEAR * mesh.size[Y]]
    if len(edge) and abs(np.median(edge)) < abs(plane) / 4:
        return 0.0  # Only a part of the edge strays across the file's centreplane.
    if abs(plane) > 0.002 * mesh.size[Y]:
        remarks.warn(
            "CENTREPLANE_ASSUMED",
            f"The half hull is mirrored about its own edge, which is {abs(plane):.2g} m off the file's centreplane. If "
            "a flat keel or stem is missing between them, add it to the mesh.",
        )
    return plane


def _openness(mesh: Mesh, plane: float, up_to: float = 0.8) -> float:
    """The share of the length along which a keel lies open in a plane, less any wall there, as a flat side has.

    A keel is lower than the share `up_to` of the height.
    """
    near = np.abs(mesh.vertices[:, Y] - plane) < _NEAR * mesh.size[Y]
    corners_near = near[mesh.faces].sum(axis=1)
    wall = np.abs(area_vectors(mesh.triangles[corners_near == 3])[:, Y]).sum() / (mesh.size[X] * mesh.size[Z])
    edges = free_edges(mesh.faces[corners_near >= 2])
    ends = mesh.vertices[edges[near[edges].all(axis=1)]]
    keel = ends[ends[:, :, Z].max(axis=1) < mesh.low[Z] + up_to * mesh.size[Z], :, X]
    places = np.linspace(mesh.low[X], mesh.high[X], 101)
    covered = np.searchsorted(np.sort(keel.min(axis=1)), places) > np.searchsorted(np.sort(keel.max(axis=1)), places)
    return float(covered.mean() - 2 * wall)
