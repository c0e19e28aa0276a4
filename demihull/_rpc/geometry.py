"""The client of the geometry service."""

import io
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, Literal

import numpy as np
from numpy.typing import ArrayLike

from demihull.arrays import Floats, Integers
from demihull.hull_grid import HullGrid
from demihull.runtime.channels import Connection
from demihull.runtime.errors import InvalidInputError
from demihull.v1 import geometry_pb2, geometry_pb2_grpc
from demihull.wording import named, storable

_CHUNK_BYTES = 2**20
_COMPANION_BYTES = 2 * 2**20
_COMPANION_NAME = re.compile(r"useroff([1-9]|1[0-6])\.csv", re.IGNORECASE)
# All in doubles: nothing is rounded, and the service sees a corner that is no whole number.
_PLY_HEADER = (
    "ply\nformat binary_little_endian 1.0\nelement vertex {}\nproperty double x\nproperty double y\n"
    "property double z\nelement face {}\nproperty list uchar double vertex_indices\nend_header\n"
)
_EXPORT_FORMATS = {
    "stl": geometry_pb2.EXPORT_FORMAT_STL,
    "csv": geometry_pb2.EXPORT_FORMAT_CSV,
    "michlet": geometry_pb2.EXPORT_FORMAT_MICHLET,
}


class GeometryClient:
    """Imports, describes and keeps hulls. `name` is a hull's name, "hulls/…", or its alias.

    A `temporary` hull is held in the service's memory, and not stored.
    """

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._stub = geometry_pb2_grpc.GeometryServiceStub(connection.channel)

    def import_hull(
        self,
        path: str | os.PathLike[str],
        options: geometry_pb2.ImportOptions | None = None,
        *,
        temporary: bool = False,
    ) -> geometry_pb2.ImportHullResponse:
        """Uploads a file, and with a Michlet case any useroffN.csv that lies beside it."""
        path = Path(path)
        try:
            with path.open("rb") as file:
                header = geometry_pb2.ImportHeader(
                    file_name=storable(path.name),
                    size_bytes=path.stat().st_size if path.is_file() else None,
                    options=options,
                    companions=_companions(path),
                    temporary=temporary,
                )
                return self._import(header, file)
        except OSError as error:
            raise InvalidInputError(
                f"{error.filename or path}: the file cannot be read ({error.strerror}). Check its path.",
                reason="FILE_UNREADABLE",
            ) from None

    def import_offsets(
        self,
        x: ArrayLike,
        z: ArrayLike,
        y: ArrayLike,
        options: geometry_pb2.ImportOptions | None = None,
        *,
        temporary: bool = False,
    ) -> geometry_pb2.ImportHullResponse:
        """Half-breadths y[station, height]. Unless `options` differ: metres, x forward, z up, afloat at z = 0."""
        x, z = _given(x, "x", None), _given(z, "z", None)
        y = _given(y, "y", len(x), len(z))
        if len(np.unique(x)) < len(x):
            raise InvalidInputError(
                f"{named('x')} repeats a station. Give each once.", reason="ARRAY_INVALID", field="x"
            )
        points = np.column_stack([np.repeat(x, len(z)), np.tile(z, len(x)), y.ravel()]).tolist()
        table = "x,z,y\n" + "".join("{!r},{!r},{!r}\n".format(*point) for point in points)
        return self._import(_array_header("offsets", options, temporary), io.BytesIO(table.encode()))

    def import_mesh(
        self,
        vertices: ArrayLike,
        triangles: ArrayLike,
        options: geometry_pb2.ImportOptions | None = None,
        *,
        temporary: bool = False,
    ) -> geometry_pb2.ImportHullResponse:
        """Vertices, [n, 3], and triangles, [m, 3], counted from 0. The defaults are those of `import_offsets`."""
        vertices, triangles = _given(vertices, "vertices", None, 3), _given(triangles, "triangles", None, 3)
        faces = np.empty(len(triangles), [("count", "u1"), ("corners", "<f8", 3)])
        faces["count"], faces["corners"] = 3, triangles
        ply = _PLY_HEADER.format(len(vertices), len(faces)).encode() + vertices.astype("<f8").tobytes()
        return self._import(_array_header("mesh", options, temporary), io.BytesIO(ply + faces.tobytes()))

    def reimport_hull(
        self, name: str, options: geometry_pb2.ImportOptions, *, temporary: bool = False
    ) -> geometry_pb2.ImportHullResponse:
        """A stored hull at another draught or scale, as a hull of its own."""
        request = geometry_pb2.ReimportHullRequest(name=name, options=options, temporary=temporary)
        return self._connection.ask(self._stub.ReimportHull, request)

    def get_hull(self, name: str) -> geometry_pb2.Hull:
        return self._connection.ask(self._stub.GetHull, geometry_pb2.GetHullRequest(name=name))

    def get_grid(self, name: str, *, station_count: int | None = None, waterline_count: int | None = None) -> HullGrid:
        """The hull's thickness as the solver sees it."""
        request = geometry_pb2.GetHullGridRequest(
            name=name, station_count=station_count, waterline_count=waterline_count
        )
        return grid_of(self._connection.ask(self._stub.GetHullGrid, request))

    def get_lines(self, name: str, *, section_count: int | None = None) -> geometry_pb2.HullLines:
        """Sections, waterlines, buttocks and the profile."""
        request = geometry_pb2.GetHullLinesRequest(name=name, section_count=section_count)
        return self._connection.ask(self._stub.GetHullLines, request)

    def get_mesh(self, name: str, *, max_triangle_count: int | None = None) -> tuple[Floats, Integers]:
        """Vertices [m], [n, 3], and triangles, [m, 3], of a light mesh for drawing."""
        request = geometry_pb2.GetHullMeshRequest(name=name, max_triangle_count=max_triangle_count)
        mesh = self._connection.ask(self._stub.GetHullMesh, request)
        return _floats(mesh.vertices_m).reshape(-1, 3), np.array(mesh.triangles, dtype=np.int64).reshape(-1, 3)

    def float_hull(
        self,
        name: str,
        *,
        draught: float | None = None,
        displacement: float | None = None,
        lcg: float | None = None,
        vcg: float | None = None,
        density: float | None = None,
    ) -> geometry_pb2.FloatHullResponse:
        """Hydrostatics at a `draught` [m] or a `displacement` [kg], in water of `density` [kg/m³].

        The hull trims to `lcg` [m], forward of the middle of its stored waterline, with `vcg` [m] above the keel.
        """
        if draught is not None and displacement is not None:
            raise InvalidInputError(
                "A draught and a displacement each settle how deep the hull floats. Give one of them.",
                reason="FLOTATION_CONFLICT",
            )
        request = geometry_pb2.FloatHullRequest(name=name, lcg_m=lcg, vcg_m=vcg, density_kg_m3=density)
        if draught is not None:
            request.draught_m = draught
        if displacement is not None:
            request.displacement_kg = displacement
        return self._connection.ask(self._stub.FloatHull, request)

    def export_hull(self, name: str, file_format: Literal["stl", "csv", "michlet"]) -> bytes:
        """The content of a file that holds the hull."""
        known = _EXPORT_FORMATS.get(file_format, geometry_pb2.EXPORT_FORMAT_UNSPECIFIED)
        request = geometry_pb2.ExportHullRequest(name=name, format=known)
        with self._connection.call() as call:
            return b"".join(response.chunk for response in self._stub.ExportHull(request, **call))

    def list_hulls(self, *, page_size: int = 0) -> Iterator[geometry_pb2.Hull]:
        """Every stored hull, newest first. Pages are fetched as they are needed."""
        request = geometry_pb2.ListHullsRequest(page_size=page_size)
        for page in self._connection.pages(self._stub.ListHulls, request):
            yield from page.hulls

    def name_hull(self, name: str, alias: str) -> geometry_pb2.Hull:
        """Gives the hull an alias, by which any request can name it. An empty one takes it away."""
        return self._connection.ask(self._stub.NameHull, geometry_pb2.NameHullRequest(name=name, alias=alias))

    def delete_hull(self, name: str) -> None:
        self._connection.ask(self._stub.DeleteHull, geometry_pb2.DeleteHullRequest(name=name))

    def _import(self, header: geometry_pb2.ImportHeader, file: BinaryIO) -> geometry_pb2.ImportHullResponse:
        return self._connection.ask(self._stub.ImportHull, _upload(header, file))


def grid_of(message: geometry_pb2.HullGrid) -> HullGrid:
    """The message's tables as arrays."""
    shape = len(message.x_m), len(message.z_m)
    return HullGrid(
        x=_floats(message.x_m),
        z=_floats(message.z_m),
        beam=_floats(message.beam_m).reshape(shape),
        wetted_area=_floats(message.wetted_area_m2).reshape(shape),
        transom_x=message.transom_x_m if message.HasField("transom_x_m") else None,
    )


def _floats(values: ArrayLike) -> Floats:
    return np.array(values, dtype=np.float64)


def _given(values: ArrayLike, name: str, *shape: int | None) -> Floats:
    """A caller's array. None in `shape` stands for any length."""
    try:
        array = _floats(values)
    except (TypeError, ValueError):
        fault = "is no array of numbers"
    else:
        if array.ndim != len(shape) or any(n not in (None, found) for n, found in zip(shape, array.shape, strict=True)):
            fault = f"has the shape {list(array.shape)}"
        elif (bad := np.argwhere(~np.isfinite(array))).size:
            fault = f"has {array[*bad[0]]} at {bad[0].tolist()}"
        else:
            return array
    wanted = ", ".join("n" if n is None else str(n) for n in shape)
    raise InvalidInputError(
        f"{named(name)} {fault}. Give finite numbers, in the shape [{wanted}].", reason="ARRAY_INVALID", field=name
    )


def _array_header(name: str, options: geometry_pb2.ImportOptions | None, temporary: bool) -> geometry_pb2.ImportHeader:
    stated = geometry_pb2.ImportOptions(units="m", bow="+x", up="z", waterline=0)
    stated.MergeFrom(options or geometry_pb2.ImportOptions())
    return geometry_pb2.ImportHeader(file_name=name, options=stated, temporary=temporary)


def _upload(header: geometry_pb2.ImportHeader, file: BinaryIO) -> Iterator[geometry_pb2.ImportHullRequest]:
    yield geometry_pb2.ImportHullRequest(header=header)
    # gRPC reads this in a thread of its own, which may outlive a refused call and so the open file.
    while not file.closed and (chunk := file.read(_CHUNK_BYTES)):
        yield geometry_pb2.ImportHullRequest(chunk=chunk)


def _companions(path: Path) -> list[geometry_pb2.CompanionFile]:
    if ".mlt" not in path.name.lower():
        return []
    companions = []
    for other in sorted(path.parent.iterdir()):
        if _COMPANION_NAME.fullmatch(other.name) and other.is_file():
            if (size := other.stat().st_size) > _COMPANION_BYTES:
                raise InvalidInputError(
                    f"{other}: the table has {size:,} bytes, and the limit is {_COMPANION_BYTES:,}. Use fewer offsets.",
                    reason="LIMIT_EXCEEDED",
                )
            companions.append(geometry_pb2.CompanionFile(file_name=other.name, content=other.read_bytes()))
    return companions
