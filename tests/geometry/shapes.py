"""Hulls as loose triangles, [face, corner, axis], and the faults that real meshes have."""

from dataclasses import dataclass

import numpy as np
import pytest

from demihull.runtime.errors import InvalidInputError
from demihull_geometry.hydrostatics.at_rest import hydrostatics
from demihull_geometry.importing.options import Options
from demihull_geometry.importing.steps import craft_of
from demihull_geometry.mesh.surface import RawSurface

LENGTH, BEAM, DRAUGHT, FREEBOARD = 20.0, 2.0, 1.0, 0.9
FORMS = ("wigley", "round", "chine", "flat", "dome")
MIRROR = np.array([1, -1, 1])


@dataclass(frozen=True)
class Shape:
    """The port side as a net of points, [station, line, axis], from aft to fore and from keel to sheer."""

    net: np.ndarray

    @property
    def port(self):
        return panels(self.net)

    @property
    def shell(self):
        return both_sides(self.port)

    @property
    def deck(self):
        return across(self.net[:, -1])

    @property
    def transom(self):
        return across(self.net[0])

    @property
    def closed(self):
        return np.concatenate([self.shell, self.deck, self.transom])

    @property
    def volume(self):
        """By tetrahedra from a point in the waterplane, which the service does not use."""
        return np.linalg.det(wet(self.closed)).sum() / 6

    @property
    def wetted_area(self):
        return area(wet(self.shell))

    @property
    def transom_area(self):
        return -normals(wet(self.transom))[:, 0].sum()


def shape(form, stations=41, lines=13, rake=0.3):
    """One line of the net lies in the waterline, z = 0. All but the Wigley hull have a transom, flare and sheer."""
    along, girth = np.meshgrid(np.linspace(0, 1, stations), np.linspace(0, 1, lines), indexing="ij")
    if form == "wigley":
        y, z, rake, sheer, flare = 4 * along * (1 - along) * girth * (2 - girth), girth - 1, 0, 0, 0
    else:
        breadth = 1 - (np.maximum(along - 0.45, 0) / 0.55) ** 2 - 0.2 * (np.maximum(0.45 - along, 0) / 0.45) ** 2
        depth = 1 - 0.6 * (np.maximum(0.3 - along, 0) / 0.3) ** 2
        y, z = {
            "chine": (np.interp(girth, [0, 0.5, 1], [0, 0.9, 1]), np.interp(girth, [0, 0.5, 1], [-1, -0.55, 0])),
            "flat": (np.interp(girth, [0, 0.5, 1], [0, 1, 1]), np.interp(girth, [0, 0.5, 1], [-1, -1, 0])),
        }.get(form, (np.sin(girth * np.pi / 2), -np.cos(girth * np.pi / 2).round(15)))
        y, z, sheer, flare = y * breadth.round(15), z * depth, 0.4, 0.12
        if form == "dome":
            z = z - 0.4 * np.maximum(1 - ((along - 0.88) / 0.08) ** 2, 0) * (1 - girth) ** 2
    rise = np.linspace(0, 1, 5)[1:]
    y = np.hstack([y, y[:, -1:] * (1 + flare * rise)])
    z = np.hstack([z, FREEBOARD / DRAUGHT * rise * (1 + sheer * (2 * along[:, :1] - 0.8) ** 2)]) * DRAUGHT
    x = (along[:, :1] - 0.5) * (LENGTH + 2 * rake * z)
    return Shape(np.stack([x, y * BEAM / 2, z], axis=-1))


def panels(net):
    a, b, c, d = (corner.reshape(-1, 3) for corner in (net[:-1, :-1], net[:-1, 1:], net[1:, 1:], net[1:, :-1]))
    triangles = np.concatenate([np.stack([a, b, c], axis=1), np.stack([a, c, d], axis=1)])
    return triangles[(np.linalg.norm(normals(triangles), axis=1) > 1e-12) & triangles[:, :, 1].any(axis=1)]


def across(curve):
    """The surface between a curve on the port side and its image."""
    return panels(np.stack([curve, curve * [1, 0, 1], curve * MIRROR], axis=1))


def both_sides(port):
    return np.concatenate([port, (port * MIRROR)[:, ::-1]])


def moved(triangles, x=0.0, y=0.0, z=0.0):
    return triangles + np.array([x, y, z])


def y_up(triangles):
    return triangles[:, :, [0, 2, 1]] * [1, 1, -1]


def pair(port_hull, separation):
    return both_sides(moved(port_hull, y=separation / 2))


def box(low, high):
    corners = np.array([[(low, high)[n >> axis & 1][axis] for axis in range(3)] for n in range(8)], dtype=float)
    quads = np.array([[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]])
    return corners[quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)]


def normals(triangles):
    return np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]) / 2


def area(triangles):
    return np.linalg.norm(normals(triangles), axis=1).sum()


def wet(triangles):
    return triangles[triangles[:, :, 2].mean(axis=1) < 0]


def raw(triangles):
    return RawSurface(triangles.reshape(-1, 3), np.arange(3 * len(triangles)).reshape(-1, 3))


def imported(triangles, **options):
    return craft_of(raw(triangles), Options(**options))


def only_hull(triangles, **options):
    """The hydrostatics of a file's one hull, and the codes of its warnings and of its notes."""
    craft = imported(triangles, **options)
    assert len(craft.places) == 1
    return hydrostatics(craft.hulls[0].skin), codes(craft.hulls[0].warnings), codes(craft.hulls[0].notes)


def refusal(triangles, **options):
    with pytest.raises(InvalidInputError) as caught:
        imported(triangles, **options)
    assert not any(mark in caught.value.message for mark in ("\n", "--", "`"))
    return caught.value


def stl(triangles):
    records = np.zeros(len(triangles), dtype=[("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
    records["corners"] = triangles
    return bytes(80) + len(triangles).to_bytes(4, "little") + records.tobytes()


def codes(notices):
    return {notice.code for notice in notices}


def with_t_junctions(hull):
    """The port side, with its middle third in panels half as high, whose corners lie on their neighbours' edges."""
    third = len(hull.net) // 3
    middle = hull.net[third : 2 * third + 1]
    finer = np.empty((len(middle), 2 * middle.shape[1] - 1, 3))
    finer[:, ::2], finer[:, 1::2] = middle, (middle[:, 1:] + middle[:, :-1]) / 2
    return np.concatenate([panels(hull.net[: third + 1]), panels(finer), panels(hull.net[2 * third :])])


def with_gaps(port, rng):
    """Four patches, each a few millimetres out of place."""
    centres = port.mean(axis=1)
    patch = 2 * (centres[:, 0] > 0.1 * LENGTH) + (centres[:, 2] > -0.3 * DRAUGHT)
    return port + (rng.uniform(-1, 1, (4, 3)) * [0.003, 0.001, 0.001])[patch, None]


def with_holes(port, rng):
    """Without three faces that are well away from the ends, keel and sheer."""
    centres = port.mean(axis=1)
    inner = (np.abs(centres[:, 0]) < 0.3 * LENGTH) & (np.abs(centres[:, 2] + 0.3 * DRAUGHT) < 0.2 * DRAUGHT)
    return np.delete(port, rng.choice(np.flatnonzero(inner), 3, replace=False), axis=0)


def structure(hull):
    """The port half of an inner deck, two bulkheads and a tank."""
    stations, lines, _ = hull.net.shape
    curves = hull.net[:, 2 * lines // 3 - 2], hull.net[stations // 3], hull.net[3 * stations // 4]
    plates = [panels(np.stack([curve, curve * [1, 0, 1]], axis=1)) for curve in curves]
    return np.concatenate([*plates, box([-2, 0.1, -0.5], [1, 0.4, 0.2])])


def lining(hull):
    """The port half of the inside of a shell that has thickness, and of its top edge."""
    inside = hull.net * [0.995, 0.96, 1]
    inside[:, :-1, 2] = inside[:, :-1, 2] * 0.97
    return np.concatenate([panels(inside)[:, ::-1], panels(np.stack([hull.net[:, -1], inside[:, -1]], axis=1))])


def with_mixed_normals(triangles, rng):
    return np.where(rng.random(len(triangles))[:, None, None] < 0.5, triangles, triangles[:, ::-1])


def bridged(hull, separation):
    """Two closed hulls, and a box across them whose underside is 0.6 m above the water."""
    return np.concatenate([pair(hull, separation), box([-9, -separation / 2, 0.6], [5, separation / 2, 3.0])])


FAULTS = (
    "half",
    "open deck",
    "open transom",
    "t-junctions",
    "gaps",
    "holes",
    "structure",
    "shell thickness",
    "deckhouse",
    "mixed normals",
    "inward normals",
    "doubled faces",
    "off centre",
    "stray",
    "bow -x",
    "y up",
    "length along y",
)


def damaged(hull, faults, seed=0):
    rng = np.random.default_rng(seed)
    port = with_t_junctions(hull) if "t-junctions" in faults else hull.port
    port = with_holes(port, rng) if "holes" in faults else port
    parts = [with_gaps(port, rng) if "gaps" in faults else port]
    parts += [
        part[part[:, :, 1].mean(axis=1) > 0]
        for name, part in (("open deck", hull.deck), ("open transom", hull.transom))
        if name not in faults
    ]
    parts += [structure(hull)] * ("structure" in faults) + [lining(hull)] * ("shell thickness" in faults)
    parts += [box([-6, 0, 0.8], [0, 0.7, 3])] * ("deckhouse" in faults)
    triangles = np.concatenate(parts) if "half" in faults else both_sides(np.concatenate(parts))
    if "doubled faces" in faults:
        triangles = np.concatenate([triangles, triangles[::3, ::-1]])
    if "stray" in faults:
        triangles = np.concatenate([triangles, box([30, 8, -6], [30.3, 8.3, -5.7])])
    triangles = with_mixed_normals(triangles, rng) if "mixed normals" in faults else triangles
    triangles = triangles[:, ::-1] if "inward normals" in faults else triangles
    triangles = moved(triangles, 31, 7.5) if "off centre" in faults else triangles
    triangles = triangles * [-1, -1, 1] if "bow -x" in faults else triangles
    triangles = triangles[:, :, [1, 0, 2]] * [-1, 1, 1] if "length along y" in faults else triangles
    return y_up(triangles) if "y up" in faults else triangles
