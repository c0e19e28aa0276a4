"""Fetches hulls from the geometry service."""

from collections.abc import Collection
from concurrent.futures import Future
from functools import lru_cache

from demihull._rpc.design import DesignClient
from demihull._rpc.geometry import GeometryClient, grid_of
from demihull.hull_grid import HullGrid
from demihull.hull_names import long_name, parts_of
from demihull.runtime.channels import Connection
from demihull.runtime.errors import InvalidInputError, NotFoundError
from demihull.runtime.notice_messages import notices_of
from demihull.runtime.offices import current_office
from demihull.v1 import geometry_pb2
from demihull.v1.common_pb2 import Placement
from demihull.v1.design_pb2 import HullVariation
from demihull.v1.geometry_pb2_grpc import GeometryServiceStub
from demihull.v1.solver_pb2 import PredictRequest
from demihull.wording import command
from demihull_solver.caching import cached_in_scope
from demihull_solver.methods.problem import Hull

_TIMEOUT_S = 120.0
# Short, since stopping waits for it. A release that is cut off goes on at the next try.
_RELEASE_TIMEOUT_S = 5.0
_GRIDS_KEPT = 32


class HullSource:
    def __init__(self, geometry_address: str, *, for_jobs: bool = False) -> None:
        """`for_jobs`, it also finds the deleted and forgotten hulls that are held for them."""
        self._for_jobs = for_jobs
        self._connection = Connection("geometry", geometry_address, _TIMEOUT_S)
        self._geometry = GeometryClient(self._connection)
        self._stub = GeometryServiceStub(self._connection.channel)
        self.design = DesignClient(self._connection)
        # A hull's name is a hash of its content, so a grid never goes stale.
        self._gridded = lru_cache(_GRIDS_KEPT)(self._fetch_grid)
        self._lookups: dict[tuple[str, str], Future[geometry_pb2.Hull]] = {}

    def hulls_of(self, request: PredictRequest, variation: HullVariation | None = None) -> dict[str, Hull]:
        """The request's hulls by name. An alias in the request, which could move later, is replaced by the name.

        With a `variation`, the variant stands under its parent's name.
        """
        counts = request.station_count or None, request.waterline_count or None
        names: dict[str, str] = {}
        labels: dict[str, str] = {}
        hulls = {}
        for index, placement in enumerate(request.placements):
            if placement.hull not in names:
                try:
                    name, hull = self._fetch(self.name_of(placement), *counts)
                except NotFoundError as error:
                    raise NotFoundError(
                        error.template, reason=error.reason, field=f"placements[{index}].hull"
                    ) from None
                names[placement.hull], labels[placement.hull], hulls[name] = name, hull.label, hull
            if placement.hull.removeprefix("hulls/") != names[placement.hull].removeprefix("hulls/"):
                placement.label = placement.label or labels[placement.hull]
            placement.hull = names[placement.hull]
        if variation is None or not variation.ListFields():
            return hulls
        if len(hulls) > 1:
            raise InvalidInputError(
                f"The craft has {len(hulls)} different hulls, and only one kind can be varied. Make the variants with "
                f"{command('hull make')}, and place them in cases.",
                reason="HULLS_DIFFER",
                field="variation",
            )
        parent = self.name_of(request.placements[0])
        return {name: self._fetch_variant(parent, variation.SerializeToString(), *counts) for name in hulls}

    def name_of(self, placement: Placement) -> str:
        """By which to ask the geometry service for its hull."""
        name, label, _ = parts_of(placement.hull)
        return long_name(name, placement.label or label, held=self._for_jobs)

    def hold(self, holder: str, names: Collection[str]) -> list[str]:
        request = geometry_pb2.HoldHullsRequest(holder=holder, names=names)
        return list(self._connection.ask(self._stub.HoldHulls, request).missing)

    def release(self, holder: str) -> None:
        self._connection.ask(
            self._stub.ReleaseHulls, geometry_pb2.ReleaseHullsRequest(holder=holder), _RELEASE_TIMEOUT_S
        )

    def described(self, name: str) -> geometry_pb2.Hull:
        """With all its hydrostatics."""
        return self._geometry.get_hull(long_name(name, held=self._for_jobs))

    def close(self) -> None:
        self._connection.close()

    @cached_in_scope
    def _fetch(self, name: str, stations: int | None, waterlines: int | None) -> tuple[str, Hull]:
        found = self._look_up(name)
        return found.name, self._gridded(current_office(), found.SerializeToString(), stations, waterlines)

    def _look_up(self, name: str) -> geometry_pb2.Hull:
        """Asks every time, since a hull may be renamed or deleted, but calls that overlap share one answer."""
        key, ours = (current_office(), name), Future[geometry_pb2.Hull]()
        if (lookup := self._lookups.setdefault(key, ours)) is ours:
            try:
                try:
                    found = self._geometry.get_hull(name)
                finally:
                    del self._lookups[key]
                ours.set_result(found)
            except Exception as error:
                ours.set_exception(error)
        return lookup.result()

    @cached_in_scope
    def _fetch_variant(self, name: str, variation: bytes, stations: int | None, waterlines: int | None) -> Hull:
        found = self.design.get_variant_grid(
            name, HullVariation.FromString(variation), station_count=stations, waterline_count=waterlines
        )
        return _hull(found.hull, grid_of(found))

    def _fetch_grid(self, _office: str, description: bytes, stations: int | None, waterlines: int | None) -> Hull:
        """Kept for each office, or a quick answer would tell that another has the same hull."""
        found = geometry_pb2.Hull.FromString(description)
        name = long_name(found.name, held=self._for_jobs)
        return _hull(found, self._geometry.get_grid(name, station_count=stations, waterline_count=waterlines))


def _hull(found: geometry_pb2.Hull, grid: HullGrid) -> Hull:
    at_rest = found.hydrostatics
    return Hull(
        label=found.alias or found.display_name,
        grid=grid,
        length=at_rest.length_m,
        beam=at_rest.beam_m,
        draught=at_rest.draught_m,
        volume=at_rest.volume_m3,
        wetted_area=at_rest.wetted_area_m2,
        lcb=at_rest.lcb_m,
        transom_area=at_rest.transom_area_m2,
        warnings=notices_of(found.warnings),
    )
