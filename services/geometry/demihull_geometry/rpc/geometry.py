"""GeometryService: translates requests, and leaves the geometry to plain functions."""

import re
from collections.abc import Iterator
from contextlib import suppress

import grpc
from google.protobuf.empty_pb2 import Empty

from demihull import __version__
from demihull.hydro.water import water_properties
from demihull.runtime.errors import InvalidInputError, NotFoundError
from demihull.runtime.notice_messages import notice_messages
from demihull.v1 import geometry_pb2 as pb
from demihull.v1 import geometry_pb2_grpc
from demihull_geometry.hydrostatics import grid
from demihull_geometry.hydrostatics.floating import float_hull
from demihull_geometry.mesh import drawing
from demihull_geometry.mesh.surface import Skin
from demihull_geometry.rpc import messages
from demihull_geometry.rpc.intake import Intake, blaming
from demihull_geometry.rpc.upload import receive
from demihull_geometry.store.hulls import HASH_DIGITS, HullStore

_PAGE_SIZE, _LARGEST_PAGE = 50, 1000
_CHUNK_BYTES = 2**20

_Context = grpc.ServicerContext


class GeometryServicer(geometry_pb2_grpc.GeometryServiceServicer):
    def __init__(self, store: HullStore) -> None:
        self._store = store
        self._intake = Intake(store)

    def ImportHull(self, request_iterator: Iterator[pb.ImportHullRequest], context: _Context) -> pb.ImportHullResponse:
        return self._labelled(self._intake.import_file(receive(request_iterator)))

    def ReimportHull(self, request: pb.ReimportHullRequest, context: _Context) -> pb.ImportHullResponse:
        return self._labelled(self._intake.reimport(request.name, request.options, request.temporary))

    def GetHull(self, request: pb.GetHullRequest, context: _Context) -> pb.Hull:
        return self._store.hull(request.name)

    def GetHullGrid(self, request: pb.GetHullGridRequest, context: _Context) -> pb.HullGrid:
        hull = self._store.hull(request.name)
        counts = request.station_count or grid.STATION_COUNT, request.waterline_count or grid.WATERLINE_COUNT
        key = f"{__version__} {hull.name} {counts}"
        if (answer := self._store.recall_grid(key)) is None:
            answer = messages.grid_message(grid.hull_grid(self._store.skin(hull.name), *counts))
            # Only the usual grid is kept, so that a study of convergence does not fill the disk.
            if counts == (grid.STATION_COUNT, grid.WATERLINE_COUNT):
                self._store.keep_grid(key, hull.name, answer)
        answer.hull.CopyFrom(hull)
        return answer

    def GetHullLines(self, request: pb.GetHullLinesRequest, context: _Context) -> pb.HullLines:
        skin = self._skin(request.name)
        return messages.lines_message(drawing.lines(skin, request.section_count or drawing.SECTION_COUNT))

    def GetHullMesh(self, request: pb.GetHullMeshRequest, context: _Context) -> pb.HullMesh:
        mesh = drawing.light_mesh(self._skin(request.name), request.max_triangle_count or drawing.TRIANGLE_COUNT)
        return pb.HullMesh(vertices_m=mesh.vertices.ravel().tolist(), triangles=mesh.faces.ravel().tolist())

    def FloatHull(self, request: pb.FloatHullRequest, context: _Context) -> pb.FloatHullResponse:
        hull = self._store.hull(request.name)
        density = request.density_kg_m3 or water_properties().density
        with blaming(hull.alias or hull.display_name):
            afloat = float_hull(
                self._store.skin(hull.name),
                draught=request.draught_m or None,
                volume=request.displacement_kg / density or None,
                lcg=request.lcg_m if request.HasField("lcg_m") else None,
                vcg=request.vcg_m if request.HasField("vcg_m") else None,
            )
        kept = messages.lasting_warnings(hull, refloated=request.HasField("flotation"))
        return pb.FloatHullResponse(
            hydrostatics=messages.hydrostatics_message(afloat.hydrostatics),
            sinkage_m=afloat.sinkage,
            trim_deg=afloat.trim,
            displacement_kg=density * afloat.hydrostatics.volume,
            warnings=notice_messages([*kept, *afloat.warnings]),
        )

    def ExportHull(self, request: pb.ExportHullRequest, context: _Context) -> Iterator[pb.ExportHullResponse]:
        from demihull_geometry import export  # It brings the table writer, which a prediction need not wait for.

        write = {
            pb.EXPORT_FORMAT_STL: export.stl_bytes,
            pb.EXPORT_FORMAT_CSV: export.offsets_csv,
            pb.EXPORT_FORMAT_MICHLET: export.michlet_input,
        }[request.format]
        content = write(self._skin(request.name))
        for start in range(0, len(content), _CHUNK_BYTES):
            yield pb.ExportHullResponse(chunk=content[start : start + _CHUNK_BYTES])

    def ListHulls(self, request: pb.ListHullsRequest, context: _Context) -> pb.ListHullsResponse:
        if not re.fullmatch("[0-9]{0,18}", request.page_token):
            raise InvalidInputError(
                "The page token is not one that ListHulls gave. Pass next_page_token unchanged, or none.",
                reason="PAGE_TOKEN_INVALID",
                field="page_token",
            )
        before = int(request.page_token) if request.page_token else None
        hulls, following = self._store.page(min(request.page_size or _PAGE_SIZE, _LARGEST_PAGE), before)
        return pb.ListHullsResponse(hulls=hulls, next_page_token="" if following is None else str(following))

    def NameHull(self, request: pb.NameHullRequest, context: _Context) -> pb.Hull:
        alias = request.alias
        if "/" in alias or not alias.isprintable() or alias != alias.strip():
            problem = "holds a slash, a character that does not print, or a space at one end"
        elif re.fullmatch(f"[0-9a-f]{{{HASH_DIGITS}}}", alias):
            problem = "could be taken for another hull's hash"
        else:
            return self._store.set_alias(request.name, alias)
        raise InvalidInputError(f"The name {alias!r} {problem}. Choose another.", reason="ALIAS_INVALID", field="alias")

    def DeleteHull(self, request: pb.DeleteHullRequest, context: _Context) -> Empty:
        self._store.delete(request.name)
        return Empty()

    def HoldHulls(self, request: pb.HoldHullsRequest, context: _Context) -> pb.HoldHullsResponse:
        return pb.HoldHullsResponse(missing=self._store.hold(request.holder, request.names))

    def ReleaseHulls(self, request: pb.ReleaseHullsRequest, context: _Context) -> Empty:
        self._store.release(request.holder)
        return Empty()

    def _labelled(self, response: pb.ImportHullResponse) -> pb.ImportHullResponse:
        """Its placements, passed on to the solver, must not bring up another upload's name."""
        for hull in response.hulls:
            with suppress(NotFoundError):
                first, own = self._store.hull(hull.name), hull.alias or hull.display_name
                for place in response.placements:
                    if place.hull == hull.name and own != (first.alias or first.display_name):
                        place.label = own
        return response

    def _skin(self, name: str) -> Skin:
        return self._store.skin(self._store.hull(name).name)
