"""Collects the visible surfaces of a Rhino model. Only the child process of `isolation` imports this."""

import struct
from collections import Counter
from collections.abc import Iterable
from importlib import import_module
from itertools import pairwise
from pathlib import Path
from typing import Any
from uuid import UUID

import numpy as np

from demihull.arrays import Floats, Integers
from demihull.notices import Notice
from demihull_geometry.formats.faults import CHECK_BY_EYE, check_triangle_count, damaged, no_surface
from demihull_geometry.formats.polygons import joined, net_faces, triangulate
from demihull_geometry.mesh.surface import RawSurface

# The package's type stubs disagree with its module.
rhino3dm: Any = import_module("rhino3dm")

_Mesh = tuple[Floats, Integers]
_MAX_BLOCK_DEPTH = 32
# Blocks within blocks multiply, so that a few bytes can stand for millions of triangles.
_FREE_COPIES, _COPIES_EACH = 200_000, 50
_SAMPLES = 120
_HEADER_BYTES = 32
_OBJECT_TABLE, _END_OF_TABLE, _HAS_NO_CONTENT = 0x10000013, 0xFFFFFFFF, 0x80000000


def mesh_3dm(path: Path, file_name: str) -> RawSurface:
    data = path.read_bytes()
    model = rhino3dm.File3dm.FromByteArray(data)
    if model is None:
        raise damaged(file_name, "Rhino's library cannot read it", "Save it again from Rhino.")
    collector = _Collector(model, file_name)
    vertices, faces = collector.collect(
        item for item in model.Objects if not item.Attributes.IsInstanceDefinitionObject
    )
    seen = collector.seen
    if not len(faces):
        cause = "its only surfaces are hidden" if seen["hidden"] else "it holds no meshes or surfaces"
        raise no_surface(file_name, cause, "Save it with the hull's surfaces shown.")
    notes, warnings = [], []
    if seen["hidden"]:
        notes.append(Notice("HIDDEN_OBJECTS", f"{file_name}: hidden objects were left out ({seen['hidden']})."))
    if seen["rendered"]:
        message = "surfaces were read from Rhino's render meshes, so the hull is only as fine as those"
        notes.append(Notice("RENDER_MESHES", f"{file_name}: {message}."))
    if seen["linked"]:
        message = f"blocks that link to other files were left out ({seen['linked']}). Embed any that belong to the hull"
        warnings.append(Notice("LINKED_BLOCKS", f"{file_name}: {message}."))
    if (lost := _object_count(data) - len(model.Objects)) > 0:
        message = f"{lost} objects cannot be read, so the hull may have holes"
        warnings.append(Notice("SURFACES_LOST", f"{file_name}: {message}. {CHECK_BY_EYE}"))
    return RawSurface(vertices, faces, _metres_per_unit(model), up="z", warnings=tuple(warnings), notes=tuple(notes))


def _object_count(data: bytes) -> int:
    """Counted from the file's own chunks, since the library passes over a damaged object in silence."""
    head = struct.Struct("<Iq" if int(data[24:_HEADER_BYTES]) >= 50 else "<Ii")
    offset, count, in_table = _HEADER_BYTES, 0, False
    while offset + head.size <= len(data):
        kind, length = head.unpack_from(data, offset)
        if in_table and kind == _END_OF_TABLE:
            break
        count += in_table
        in_table |= kind == _OBJECT_TABLE
        offset += head.size + (0 if kind == _OBJECT_TABLE or kind & _HAS_NO_CONTENT else max(length, 0))
    return count


def _metres_per_unit(model: Any) -> float | None:
    system = model.Settings.ModelUnitSystem
    if system.name in ("None", "Unset", "CustomUnits"):
        return None
    return float(rhino3dm.UnitSystem.UnitScale(system, rhino3dm.UnitSystem.Meters))


class _Collector:
    def __init__(self, model: Any, file_name: str) -> None:
        self._model = model
        self._file_name = file_name
        self._objects = {item.Attributes.Id: item for item in model.Objects}
        self._hidden_layers = _hidden_layers(model)
        self._blocks: dict[UUID, _Mesh] = {}
        self._drawn = 0
        self.seen: Counter[str] = Counter()

    def collect(self, objects: Iterable[Any], depth: int = 0) -> _Mesh:
        """The objects' triangles as one mesh. Curves, points and annotations have none."""
        kinds = (rhino3dm.Mesh, rhino3dm.Brep, rhino3dm.Surface, rhino3dm.SubD, rhino3dm.InstanceReference)
        meshes, count, held = [], 0, 0
        for item in objects:
            attributes, geometry = item.Attributes, item.Geometry
            if not isinstance(geometry, kinds) or attributes.ActiveSpace == rhino3dm.ActiveSpace.PageSpace:
                continue
            if not attributes.Visible or attributes.LayerIndex in self._hidden_layers:
                self.seen["hidden"] += 1
                continue
            meshes.append(self._mesh_of(geometry, depth))
            count += len(meshes[-1][1])
            check_triangle_count(count, self._file_name)
            held += (size := max(map(len, meshes[-1])))
            self._drawn += 0 if isinstance(geometry, rhino3dm.InstanceReference) else size
            if held > _FREE_COPIES + _COPIES_EACH * self._drawn:
                cause = f"its blocks repeat its surfaces more than the limit of {_COPIES_EACH} times"
                raise damaged(self._file_name, cause, "Hide whatever is not the hull.")
        return joined(meshes)

    def _mesh_of(self, geometry: Any, depth: int) -> _Mesh:
        if isinstance(geometry, rhino3dm.Mesh):
            return self._arrays(geometry)
        if isinstance(geometry, rhino3dm.InstanceReference):
            vertices, faces = self._block(geometry.ParentIdefId, depth)
            matrix = np.array([[getattr(geometry.Xform, f"M{i}{j}") for j in range(4)] for i in range(3)])
            return vertices @ matrix[:, :3].T + matrix[:, 3], faces
        if isinstance(geometry, rhino3dm.Brep):
            return joined([self._rendered(face) or self._untrimmed(face) for face in geometry.Faces])
        if isinstance(geometry, rhino3dm.Extrusion):
            return self._rendered(geometry) or self._mesh_of(geometry.ToBrep(True), depth)
        if isinstance(geometry, rhino3dm.Surface):
            return _sampled(geometry)
        raise no_surface(
            self._file_name, "it holds a SubD object", "Run Rhino's Mesh command on it, and hide the SubD."
        )

    def _block(self, block_id: UUID, depth: int) -> _Mesh:
        if depth > _MAX_BLOCK_DEPTH:
            raise damaged(self._file_name, f"its blocks nest more than {_MAX_BLOCK_DEPTH} deep", "Explode them.")
        if block_id not in self._blocks:
            block = self._model.InstanceDefinitions.FindId(block_id)
            members = [self._objects[key] for key in block.GetObjectIds() if key in self._objects] if block else []
            self.seen["linked"] += not members
            self._blocks[block_id] = self.collect(members, depth + 1)
        return self._blocks[block_id]

    def _rendered(self, surface: Any) -> _Mesh | None:
        mesh = surface.GetMesh(rhino3dm.MeshType.Any)
        if mesh is None or not len(mesh.Faces):
            return None
        self.seen["rendered"] += 1
        return self._arrays(mesh)

    def _untrimmed(self, face: Any) -> _Mesh:
        """The library cannot mesh, and does not give a face's trimming curves."""
        if not face.DuplicateFace(False).IsSurface:
            cure = 'Shade the view in Rhino and save without "Save small", or export the hull as STEP or STL.'
            raise no_surface(self._file_name, "it holds a trimmed surface with no render mesh", cure)
        return _sampled(face.UnderlyingSurface())

    def _arrays(self, mesh: Any) -> _Mesh:
        check_triangle_count(len(mesh.Faces), self._file_name)
        vertices = _coordinates(mesh.Vertices.ToPoint3dArray())
        polygons = mesh.Faces
        # A triangle is stored as a quadrilateral whose last two corners are the same.
        quads = np.array([polygons[i] for i in range(len(polygons))], dtype=np.int64).reshape(-1, 4)
        sizes = np.where(quads[:, 2] == quads[:, 3], 3, 4)
        return vertices, triangulate(vertices, quads[np.arange(4) < sizes[:, None]], sizes, self._file_name)


def _hidden_layers(model: Any) -> set[int]:
    """A layer is hidden with its parent, too."""
    layers = list(model.Layers)
    hidden = {layer.Id for layer in layers if not layer.Visible}
    while children := {layer.Id for layer in layers if layer.ParentLayerId in hidden} - hidden:
        hidden |= children
    return {layer.Index for layer in layers if layer.Id in hidden}


def _sampled(surface: Any) -> _Mesh:
    """A net of points that takes in every knot, where the surface may have a knuckle."""
    nets = []
    for direction in (0, 1):
        knots = list(surface.GetSpanVector(direction))
        steps = 2 if surface.IsPlanar() and surface.Degree(direction) == 1 else -(-_SAMPLES // (len(knots) - 1))
        nets.append(np.unique([np.linspace(low, high, steps + 1) for low, high in pairwise(knots)]))
    return _coordinates(surface.PointAt(u, v) for u in nets[0] for v in nets[1]), net_faces(*map(len, nets))


def _coordinates(points: Iterable[Any]) -> Floats:
    return np.array([(point.X, point.Y, point.Z) for point in points], dtype=np.float64).reshape(-1, 3)
