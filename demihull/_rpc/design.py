"""The client of the hull design service."""

from typing import Any

from demihull.runtime.channels import Connection
from demihull.v1 import design_pb2, design_pb2_grpc
from demihull.v1.geometry_pb2 import GetHullGridRequest, Hull, HullGrid


class DesignClient:
    """Makes hulls, and new hulls from stored ones. Reach it as `Client.design`.

    Arguments are the fields of the requests in design.proto. `name` is a hull's name, "hulls/…", or its alias.
    A `temporary` hull is held in the service's memory, and not stored.
    """

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._stub = design_pb2_grpc.HullDesignServiceStub(connection.channel)

    def make_wigley(
        self, *, length_m: float, beam_m: float | None = None, draught_m: float | None = None, temporary: bool = False
    ) -> Hull:
        """Unless given, L/B is 10 and B/T is 1.6."""
        form = design_pb2.WigleyForm()
        return self._make(length_m=length_m, beam_m=beam_m, draught_m=draught_m, wigley=form, temporary=temporary)

    def make_npl(
        self,
        model: str = "",
        *,
        length_m: float | None = None,
        beam_m: float | None = None,
        draught_m: float | None = None,
        temporary: bool = False,
    ) -> Hull:
        """A `model`, such as "5b", settles whichever of the length, L/B and B/T are not given."""
        form = design_pb2.NplForm(model=model)
        return self._make(length_m=length_m, beam_m=beam_m, draught_m=draught_m, npl=form, temporary=temporary)

    def make_round_bilge(
        self,
        *,
        length_m: float,
        beam_m: float,
        draught_m: float,
        block_coefficient: float,
        prismatic_coefficient: float,
        lcb_percent: float,
        transom_area_ratio: float | None = None,
        temporary: bool = False,
    ) -> Hull:
        """A transom form fitted to these particulars. The LCB is in per cent of the length, forward of midships."""
        form = design_pb2.RoundBilgeForm(
            block_coefficient=block_coefficient,
            prismatic_coefficient=prismatic_coefficient,
            lcb_percent=lcb_percent,
            transom_area_ratio=transom_area_ratio,
        )
        return self._make(length_m=length_m, beam_m=beam_m, draught_m=draught_m, round_bilge=form, temporary=temporary)

    def make_hard_chine(
        self,
        *,
        length_m: float,
        beam_m: float,
        draught_m: float,
        deadrise_deg: float,
        transom_draught_m: float | None = None,
        temporary: bool = False,
    ) -> Hull:
        """A form with one chine, and this deadrise from the transom to midships."""
        form = design_pb2.HardChineForm(deadrise_deg=deadrise_deg, transom_draught_m=transom_draught_m)
        return self._make(length_m=length_m, beam_m=beam_m, draught_m=draught_m, hard_chine=form, temporary=temporary)

    def transform_hull(
        self,
        name: str,
        *,
        length_m: float | None = None,
        beam_m: float | None = None,
        draught_m: float | None = None,
        length_factor: float | None = None,
        beam_factor: float | None = None,
        draught_factor: float | None = None,
        length_beam_ratio: float | None = None,
        beam_draught_ratio: float | None = None,
        volume_m3: float | None = None,
        keep_volume: bool = False,
        prismatic_coefficient: float | None = None,
        lcb_percent: float | None = None,
        temporary: bool = False,
    ) -> Hull:
        """A copy with up to three other sizes, and with its sections shifted to another C_P or LCB."""
        request = design_pb2.TransformHullRequest(
            name=name,
            length_m=length_m,
            beam_m=beam_m,
            draught_m=draught_m,
            length_factor=length_factor,
            beam_factor=beam_factor,
            draught_factor=draught_factor,
            length_beam_ratio=length_beam_ratio,
            beam_draught_ratio=beam_draught_ratio,
            volume_m3=volume_m3,
            keep_volume=keep_volume,
            prismatic_coefficient=prismatic_coefficient,
            lcb_percent=lcb_percent,
            temporary=temporary,
        )
        return self._connection.ask(self._stub.TransformHull, request)

    def add_bulb(
        self,
        name: str,
        *,
        protruding_length_m: float,
        breadth_m: float,
        height_m: float | None = None,
        axis_height_m: float | None = None,
        fairing_length_m: float | None = None,
        temporary: bool = False,
    ) -> Hull:
        """A copy with a bulb, at the same waterline. By default the bulb is circular and rests on the baseline."""
        request = design_pb2.AddBulbRequest(
            name=name,
            protruding_length_m=protruding_length_m,
            breadth_m=breadth_m,
            height_m=height_m,
            axis_height_m=axis_height_m,
            fairing_length_m=fairing_length_m,
            temporary=temporary,
        )
        return self._connection.ask(self._stub.AddBulb, request)

    def measure_bulb(
        self, name: str, *, fore_perpendicular_m: float | None = None, perpendicular_length_m: float | None = None
    ) -> design_pb2.BulbParameters:
        """Kracht's parameters. By default the perpendiculars are the ends of the waterline."""
        request = design_pb2.MeasureBulbRequest(
            name=name, fore_perpendicular_m=fore_perpendicular_m, perpendicular_length_m=perpendicular_length_m
        )
        return self._connection.ask(self._stub.MeasureBulb, request)

    def vary_hull(self, name: str, variation: design_pb2.HullVariation, *, temporary: bool = False) -> Hull:
        """A variant at the same displacement, as a batch or an optimisation makes it."""
        request = design_pb2.VaryHullRequest(name=name, variation=variation, temporary=temporary)
        return self._connection.ask(self._stub.VaryHull, request)

    def get_variant_grid(
        self,
        name: str,
        variation: design_pb2.HullVariation,
        *,
        station_count: int | None = None,
        waterline_count: int | None = None,
    ) -> HullGrid:
        """The grid and the hydrostatics of that variant, which is not stored."""
        grid = GetHullGridRequest(name=name, station_count=station_count, waterline_count=waterline_count)
        with self._connection.call() as call:
            return self._stub.GetVariantGrid(design_pb2.GetVariantGridRequest(grid=grid, variation=variation), **call)

    def _make(self, **fields: Any) -> Hull:
        return self._connection.ask(self._stub.MakeHull, design_pb2.MakeHullRequest(**fields))
