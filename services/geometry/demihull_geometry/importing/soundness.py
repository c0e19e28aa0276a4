"""Checks a hull afloat for what mending could not put right. See docs/theory/hull-geometry.md, "Checks"."""

import numpy as np

from demihull.arrays import Floats
from demihull.notices import Notice
from demihull.runtime.errors import InvalidInputError
from demihull.wording import command, named
from demihull_geometry.hydrostatics.at_rest import buoyancy, waterplane
from demihull_geometry.importing.mending.bodies import lanes
from demihull_geometry.importing.mending.doubles import doubled_share
from demihull_geometry.mesh.cutting import X, Y, Z, area_vectors, below, section_areas, stations
from demihull_geometry.mesh.rays import view
from demihull_geometry.mesh.surface import Mesh, Skin
from demihull_geometry.mesh.transom import find_transom

CODES = ("HULL_LEAKS", "ASYMMETRIC_HULL", "BLUNT_BOW", "UNLIKELY_SHAPE")
_LEAK_DOUBTED, _LEAK_REFUSED = 0.002, 0.01
_ASYMMETRY_DOUBTED = 0.02
_BLUNT = 0.1
_DOUBLED_DOUBTED, _DOUBLED_REFUSED = 0.004, 0.03


def doubts(skin: Skin) -> list[Notice]:
    """Warnings about the underwater body. If its volume cannot be trusted, that is an error."""
    wet = below(skin.triangles, 0.0)
    _require_one_piece(wet)
    found = []
    if (doubled := doubled_share(skin)) > _DOUBLED_REFUSED:
        raise InvalidInputError(
            f"about {doubled:.0%} of the surface is there twice, in patches that overlap. Trim them to each other, or "
            "delete the copy, and export the hull again.",
            reason="HULL_LEAKS",
        )
    if (leak := _leak(skin, wet)) > _LEAK_REFUSED:
        raise InvalidInputError(
            f"the surface is too open or tangled under water: two measures of its volume differ by {leak:.1%}. Export "
            f"the hull's whole shell, once and without fittings, and check the value of {named('up')}.",
            reason="HULL_LEAKS",
        )
    if leak > _LEAK_DOUBTED:
        message = (
            f"The surface has openings or overlaps under water, and its volume is uncertain by about {leak:.1%}. "
            f"Look at it with {command('hull show')}."
        )
        found.append(Notice("HULL_LEAKS", message))
    elif doubled > _DOUBLED_DOUBTED:
        message = (
            f"About {doubled:.1%} of the surface is there twice, in patches that overlap, and counts twice. Look at it "
            f"with {command('hull show')}."
        )
        found.append(Notice("HULL_LEAKS", message))
    found += _unlikely(skin, wet)
    if (asymmetry := _asymmetry(skin)) > _ASYMMETRY_DOUBTED:
        message = (
            f"The hull is not symmetric about its own centreplane: its mean line is off it by {asymmetry:.0%} of the "
            "half-breadth, on average. It is solved by its thickness alone, without the waves and drag of its camber. "
            f"If it should be symmetric, check the value of {named('up')}, and that it is not heeled or yawed in the "
            "file."
        )
        found.append(Notice("ASYMMETRIC_HULL", message))
    areas = section_areas(wet, stations(wet[:, :, X].min(), wet[:, :, X].max(), 21))
    if areas[-1] > _BLUNT * areas.max():
        message = (
            f"The bow ends bluntly, in a section with {areas[-1] / areas.max():.0%} of the greatest area, which "
            f"thin-ship theory does not suit. Check the value of {named('bow')}, and that the hull is complete."
        )
        found.append(Notice("BLUNT_BOW", message))
    return found


def _unlikely(skin: Skin, wet: Floats) -> list[Notice]:
    """A warning of proportions that no hull has. A volume that its own bounds cannot hold is an error."""
    volume, (extent, beam, draught) = buoyancy(wet)[0], np.ptp(wet, axis=(0, 1))
    if volume > (1 + _LEAK_REFUSED) * extent * beam * draught:
        raise InvalidInputError(
            f"the surface gives a block coefficient of {volume / (extent * beam * draught):.3g}, and no body has more "
            "than 1. Export the hull's shell once, without fittings.",
            reason="HULL_LEAKS",
        )
    length = np.ptp(waterplane(skin.triangles, 0.0).segments[:, :, X])
    if length > max(beam, 1.5 * draught) and volume < (1 + _LEAK_REFUSED) * length * beam * draught:
        return []
    message = (
        f"The hull is {length:.4g} m long on the waterline, {beam:.4g} m wide and {draught:.4g} m deep in the water, "
        f"with a block coefficient of {volume / (length * beam * draught):.3g}, which is unlike a ship. Check "
        f"{named('bow')}, {named('up')} and the waterline, and that all lengths are in one unit."
    )
    return [Notice("UNLIKELY_SHAPE", message)]


def _require_one_piece(wet: Floats) -> None:
    ranges, areas = lanes(wet, X, clear=0.003)
    # A rudder may stand clear of the hull.
    if len(ranges := ranges[areas > 0.1 * areas.max()]) > 1:
        raise InvalidInputError(
            f"under water the surface is in {len(ranges)} pieces, one {ranges[1, 0] - ranges[0, 1]:.3g} m behind "
            "another. Close the gap or, if they are separate hulls, give each a file and place them in a TOML case.",
            reason="HULL_IN_PIECES",
        )


def _leak(skin: Skin, wet: Floats) -> float:
    """How far the volumes that the flux across and the flux upward give differ, which they do only at an opening."""
    transom = find_transom(skin)
    shell = below(np.delete(skin.triangles, transom.faces, axis=0), 0.0) if len(transom.faces) else wet
    border = transom.wet_border
    apex = np.broadcast_to([transom.x or 0.0, border[:, :, Y].mean() if len(border) else 0.0, 0.0], (len(border), 1, 3))
    closed = np.concatenate([shell, np.concatenate([border[:, ::-1], apex], axis=1)])
    vectors = area_vectors(closed)
    across, upward = buoyancy(closed)[0], float(vectors[:, Z] @ closed[:, :, Z].mean(axis=1))
    lopsided = abs(vectors[:, Y].sum()) / np.abs(vectors[:, Y]).sum()
    return float(max(abs(across - upward) / max(across, upward), lopsided))


def _asymmetry(skin: Mesh) -> float:
    """The mean distance of the mean line from its own mean plane, over the mean half-breadth."""
    starboard, port = view(skin, Y, X, top=0.0)
    hit = port > starboard
    if not hit.any():
        return 0.0
    middle, half = (port + starboard)[hit] / 2, (port - starboard)[hit] / 2
    return float(np.abs(middle - np.median(middle)).mean() / half.mean())
