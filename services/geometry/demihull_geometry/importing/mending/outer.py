"""The steps from one hull's triangles to its outer surface, and what is said of them."""

import numpy as np

from demihull.arrays import Integers
from demihull.runtime.errors import InvalidInputError
from demihull.wording import command, named
from demihull_geometry.importing.mending import gaps
from demihull_geometry.importing.mending.facing import outer_faces
from demihull_geometry.importing.mending.holes import hole_fillings
from demihull_geometry.importing.options import Remarks
from demihull_geometry.mesh.cutting import area_vectors, lengths
from demihull_geometry.mesh.surface import Mesh
from demihull_geometry.mesh.topology import directed_edges, match_edges

_HOLES_DOUBTED, _HOLES_REFUSED = 0.005, 0.05


def outer_surface(mesh: Mesh, remarks: Remarks) -> Mesh:
    """The outside of a whole, upright hull, with outward normals and without gaps."""
    require_body(mesh)
    free, pairs = match_edges(edges := directed_edges(mesh.faces))
    stitched = len(free) > 0 and (merged := gaps.with_corners_joined(mesh, free)) is not mesh
    if stitched:
        mesh = require_body(merged)
        free, pairs = match_edges(edges := directed_edges(mesh.faces))

    outer, inward = outer_faces(mesh, edges, pairs)
    if turned := (outer & inward).any():
        remarks.note("FACES_TURNED", "Faces that pointed inward were turned.")
    if dropped := not outer.all():
        remarks.note("FACES_DROPPED", "Faces that the sea cannot reach, or that have no thickness, were left out.")
    if turned or dropped:
        mesh = require_body(Mesh(mesh.vertices, np.where(inward[:, None], mesh.faces[:, ::-1], mesh.faces)).part(outer))
        if len(free):
            free = match_edges(directed_edges(mesh.faces))[0]

    # A mesh that was closed has no gaps, whatever edges the dropped faces leave.
    if len(free):
        seamed, loose = gaps.with_seams_closed(mesh, free)
        stitched |= seamed is not mesh
        mesh = _with_holes_filled(seamed, loose, remarks, has_inside=dropped)
    if stitched:
        remarks.note("GAPS_CLOSED", "Small gaps between faces were closed.")
    return mesh


def _with_holes_filled(mesh: Mesh, loose: Integers, remarks: Remarks, *, has_inside: bool) -> Mesh:
    if not len(fillings := hole_fillings(mesh, loose)):
        return mesh
    whole = mesh.extended(np.empty((0, 3)), fillings)
    areas = lengths(area_vectors(whole.triangles))
    kept = np.ones(len(areas), dtype=bool)
    if has_inside and areas[len(mesh.faces) :].sum() > 1e-4 * areas.sum():
        # What was seen through a hole is inside after all.
        edges = directed_edges(whole.faces)
        kept = outer_faces(whole, edges, match_edges(edges)[1])[0]
    _judge_holes((areas * kept)[len(mesh.faces) :].sum() / areas.sum(), remarks)
    return require_body(whole.part(kept))


def _judge_holes(share: float, remarks: Remarks) -> None:
    if share > _HOLES_REFUSED:
        raise InvalidInputError(
            f"holes make up {share:.0%} of the surface, and at most {_HOLES_REFUSED:.0%} are filled. Export the hull's "
            "whole shell.",
            reason="HULL_LEAKS",
        )
    message = f"Holes that make up {share:.2%} of the surface were filled with flat patches."
    if share > _HOLES_DOUBTED:
        remarks.warn("HOLES_FILLED", f"{message} Look at the hull with {command('hull show')}.")
    elif share > 1e-4:
        remarks.note("HOLES_FILLED", message)


def require_body(mesh: Mesh) -> Mesh:
    """The mesh, if it has length, breadth and depth."""
    if len(mesh.faces) < 2 or mesh.size.min() <= 1e-4 * mesh.size.max():
        raise not_a_hull()
    return mesh


def not_a_hull() -> InvalidInputError:
    return InvalidInputError(
        "the surface encloses no volume. Export the hull's shell, whole or one half, and check the value of "
        f"{named('up')}.",
        reason="NOT_A_HULL",
    )
