"""A predicted wash, with the fields and the chart that its report adds."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from types import SimpleNamespace

import numpy as np

from demihull.arrays import Floats
from demihull.cases.craft import LoadedCase
from demihull.cases.inputs import within
from demihull.cases.vocabulary import in_own_words
from demihull.client import Client, WashField
from demihull.files import write_output
from demihull.hydro.constants import GRAVITY
from demihull.notices import announce, warn
from demihull.reports.documents import Document, Sheet, as_document
from demihull.reports.figures import Figure, spread
from demihull.reports.hulls.figures import waterplane
from demihull.reports.page import Page
from demihull.reports.text import Block, Facts, printable
from demihull.reports.wash import field_files, figures, tables
from demihull.reports.wash.sheets import wash_sheet
from demihull.runtime.errors import InvalidInputError
from demihull.speed_sweep import at_speeds
from demihull.v1 import wash_pb2
from demihull.v1.solver_pb2 import PredictRequest
from demihull.wording import named
from demihull.workflows.crafts import CraftResult, asked_of
from demihull.workflows.fields import Fields
from demihull.workflows.result import Plot

_PATTERNS_IN_A_REPORT = 5
_CHART_SPEEDS, _CHART_DEPTHS = 25, 10
_CHART_FROUDE = (0.2, 1.0)
# The Danish rule is in metres and seconds, and says nothing of a model.
_SHIP_LENGTH = 10.0


class Wash(CraftResult):
    """`cuts`, `probes` and `transverse_cuts` have an entry for each line and speed. With a limit, `route` has verdicts.

    `cuts.max_height_m` is an array over the cuts, and `cuts[0].elevation_m` one along the first.
    """

    def __init__(
        self,
        craft: LoadedCase,
        message: wash_pb2.Wash,
        route: wash_pb2.RouteCheck | None,
        places: wash_pb2.PredictWashRequest,
        criteria: Sequence[wash_pb2.WashCriterion],
    ) -> None:
        super().__init__(craft, message)
        self._route, self._places, self._criteria = route, places, criteria

    def field(self, index: int = 0) -> WashField:
        """The whole pattern at the speed with this index: `elevation_m[y, x]`, on the grid of `x` and `y` if given."""
        within(-(count := len(self.message.points)), count - 1)(index, named("index"))
        request = at_speeds(self._craft.request, [self.message.points[index].speed_m_s])
        return field_of(self._client(), request, self._places, smooth=False)

    def to_dict(self) -> Document:
        return as_document(self.message) | ({"route": as_document(self._route)} if self._route else {})

    def _views(self) -> Sequence[object]:
        return [*super()._views(), SimpleNamespace(route=self._route and Fields(self._route))]

    def _facts(self) -> Facts:
        limits = [("Limits", tables.criteria_text(self._criteria))] * bool(self._criteria)
        return tables.basis_facts(self.message.basis) + limits

    def _tables(self) -> list[tables.Shown]:
        speeds = [point.speed_m_s for point in self.message.points]
        return tables.wash_tables(self.message) + (tables.limit_tables(self._route, speeds) if self._route else [])

    def _blocks(self) -> Sequence[Block]:
        return [self.title, *tables.blocks_of(self._facts(), self._tables())]

    def _sheet(self) -> Sheet:
        if self._given.get("measures_only"):
            raise InvalidInputError(f'With {named("measures_only")} there are no samples. Ask for the table "cuts".')
        return wash_sheet(self.message)

    def _line_figures(self) -> list[Figure]:
        return [] if self._given.get("measures_only") else figures.line_figures(self.message)

    def _plots(self) -> Iterator[Plot]:
        yield from ((figure, {}) for figure in self._line_figures())
        yield from super()._plots()

    def _page(self) -> Page:
        found, places, client = self.message, self._places, self._client()
        speeds = spread(sorted({point.speed_m_s for point in found.points}), _PATTERNS_IN_A_REPORT)
        # An x alone is for the cuts, and the picture then keeps the hulls in view.
        on_grid = places.HasField("x_m") and places.HasField("y_m")
        crafts = [at_speeds(self._craft.request, [speed]) for speed in speeds]
        fields = [field_of(client, craft, places, smooth=True, on_given_grid=on_grid) for craft in crafts]
        lines, warnings = [*found.cuts, *found.probes], []
        plots = [figures.pattern_figure(fields, self._waterplanes(), sorted({line.y_m for line in lines}))]
        plots += self._line_figures()
        if lines and len(speeds) > 1:
            plots.append(figures.height_figure(lines))
        if any(distances := distances_of(found, places)):
            try:
                plots.append(figures.chart_figure(client.wash.chart_wash(self._chart_request(distances[-1]))))
            except InvalidInputError as error:
                warnings.append(f"There is no chart over speed and depth. {in_own_words(error.template)}")
                warn("NO_CHART", warnings[0])
        return Page(
            "wash.html",
            page_kind="Wash",
            title=self.title,
            summary=self._facts(),
            figures=plots,
            tables=self._tables(),
            inputs=asked_of(self._craft, self._given["hull"]),
            warnings=warnings,
        )

    def _write_field(self, path: Path, field: WashField) -> None:
        if (suffix := field_files.field_format(path)) == ".png":
            data = field_files.png_bytes(field, printable(self.title), self._waterplanes())
        else:
            data = field_files.csv_bytes(field) if suffix == ".csv" else field_files.vtk_bytes(field)
        write_output(path, data)
        announce(f"Wrote {path}")

    def _waterplanes(self) -> list[Floats]:
        """Each hull's outline at rest, in its place: [x or y, point]."""
        outlines = {hull.name: waterplane(lines) for hull, lines in self._drawings()}
        return [outlines[place.hull] + [[place.x_m], [place.y_m]] for place in self._craft.request.placements]

    def _chart_request(self, distance: float) -> wash_pb2.ChartWashRequest:
        """Over the speeds asked for, or a wide range around one, and from twice the draught to nearly deep water."""
        request, basis, criteria = self._craft.request, self.message.basis, self._criteria
        length, speeds = basis.reference_length_m, [point.speed_m_s for point in self.message.points]
        if max(speeds) < 1.2 * min(speeds):
            speeds += [froude * math.sqrt(GRAVITY * length) for froude in _CHART_FROUDE]
        lowered = max(0.0, request.sinkage_m) + max(place.sinkage_m for place in request.placements)
        depths = [2 * (max(hull.hydrostatics.draught_m for hull in self._craft.hulls) + max(0.0, lowered))]
        depths += [max(4 * depths[0], min(1.5 * max(speeds) ** 2 / GRAVITY, 1.5 * length))]
        if basis.water.depth_m:
            depths.append(min(basis.water.depth_m, 3 * length))
        if not criteria and length >= _SHIP_LENGTH:
            criteria = [wash_pb2.WashCriterion(rule=wash_pb2.WashCriterion.RULE_DANISH)]
        return wash_pb2.ChartWashRequest(
            craft=at_speeds(request, np.linspace(min(speeds), max(speeds), _CHART_SPEEDS).tolist()),
            depths_m=np.geomspace(min(depths), max(depths), _CHART_DEPTHS).tolist(),
            distance_m=distance,
            criteria=criteria,
        )


def distances_of(found: wash_pb2.Wash, places: wash_pb2.PredictWashRequest) -> list[float]:
    """From the track [m], at which limits hold."""
    if places.HasField("shore_distance_m"):
        return [min(places.shore_distance_m, found.basis.water.width_m / 2 or places.shore_distance_m)]
    return sorted({abs(line.y_m) for line in (*found.cuts, *found.probes)})


def field_of(
    client: Client,
    craft: PredictRequest,
    places: wash_pb2.PredictWashRequest,
    *,
    smooth: bool,
    on_given_grid: bool = True,
) -> WashField:
    def tell_if_queued(header: wash_pb2.WashFieldHeader) -> None:
        if header.operation:
            announce(f"The field is queued as {header.operation}. Waiting for the workers; Ctrl-C cancels it.")

    shared = ("shore_distance_m", "x_m", "y_m") if on_given_grid else ("shore_distance_m",)
    given = {field.name: value for field, value in places.ListFields() if field.name in shared}
    return client.wash.field(wash_pb2.StreamWashFieldRequest(craft=craft, smooth=smooth, **given), tell_if_queued)
