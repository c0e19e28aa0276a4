"""`demihull wash`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated

from demihull.client import Client, WashField
from demihull.files import write_output
from demihull.runtime.errors import InvalidInputError
from demihull.speed_sweep import at_speeds
from demihull.v1 import wash_pb2
from demihull.v1.solver_pb2 import PredictRequest
from demihull_cli.case_options import GivenCase, QueueOption, ReportOption, check_queue, given_case, option
from demihull_cli.craft import Craft, assemble
from demihull_cli.hull_options import load_hull
from demihull_cli.option_groups import with_options
from demihull_cli.output import (
    CsvOption,
    Format,
    JsonOption,
    as_document,
    chosen_format,
    print_json,
    printable,
    tell,
)
from demihull_cli.session import ProfileOption, connect
from demihull_cli.wash import field_files
from demihull_cli.wash.options import Places, given_criteria, given_places, in_users_words, stated_distance
from demihull_cli.wash.printing import print_tables, print_wash_csv
from demihull_cli.wash.tables import Shown, basis_facts, criteria_text, limit_tables, wash_tables

_PATTERNS_IN_A_REPORT = 5
# Limits are checked on legs that the user never named.
_LEG = re.compile(r"^Leg \d+: ")
_FIELD = option("Output", "FILE", "Write the whole field at one speed as .csv, .png or .vtk.")


@with_options(given=given_case, places=given_places, criteria=given_criteria)
def wash(
    given: GivenCase,
    places: Places,
    criteria: list[wash_pb2.WashCriterion],
    as_json: JsonOption = False,
    as_csv: CsvOption = False,
    field: Annotated[list[Path] | None, _FIELD] = None,
    report: ReportOption = None,
    profile: ProfileOption = None,
    queue: QueueOption = False,
) -> None:
    """Predict the waves that a craft leaves behind, and the speeds at which they meet a limit."""
    output_format, files = chosen_format(as_json, as_csv), field or []
    check_queue(queue, profile)
    for path in files:
        field_files.field_format(path)
    for output in (*files, report):
        given.check_output(output)
    if places.y and not (files or report or places.transverse_cuts):
        raise InvalidInputError("--y is for a transverse cut or a field. For a cut along the track, give --cut.")
    if criteria and output_format is Format.CSV:
        raise InvalidInputError("--csv prints the samples, and has no place for a verdict. Give --json instead.")

    with connect(profile, solver=True) as client:
        craft = assemble(given.case, partial(load_hull, client))
        craft.request.queue = queue
        job = _Job(client, craft, places, criteria, given.title(craft))
        with in_users_words(craft.conditions):
            fields = job.fields_for(files)
            found = job.lines(
                has_field=bool(files or (report and places.y)),
                measures_only=output_format is Format.TABLE and not report,
            )
            route = job.limits(found) if criteria else None
            given.note_displacement(craft, found.basis.displacement_kg)
            warnings = _warnings(found, route, fields)
            for warning in warnings:
                tell(f"warning: {warning}")

            tables = wash_tables(found) + (limit_tables(route, (p.speed_m_s for p in found.points)) if route else [])
            if output_format is Format.JSON:
                print_json(as_document(found) | ({"route": as_document(route)} if route else {}))
            elif output_format is Format.CSV:
                print_wash_csv(found)
            else:
                print_tables(job.title, job.facts(found), tables)
            for path, each in zip(files, fields, strict=True):
                job.write_field(path, each)
            if report is not None:
                job.write_report(report, found, tables, warnings, given.inputs(craft))


@dataclass(frozen=True)
class _Job:
    client: Client
    craft: Craft
    places: Places
    criteria: Sequence[wash_pb2.WashCriterion]
    title: str

    def lines(self, *, has_field: bool, measures_only: bool) -> wash_pb2.Wash:
        places, cuts = self.places, self.places.cuts
        chosen = cuts or places.probes or places.transverse_cuts
        if not chosen and places.shore is None and (distance := stated_distance(self.criteria)):
            cuts = [min(distance, self.craft.request.water.width_m / 2 or distance)]
        if self.criteria and not (cuts or places.probes or places.shore is not None):
            raise InvalidInputError("A limit needs a distance from the track. Give --shore, or --cut.")
        request = wash_pb2.PredictWashRequest(
            craft=self.craft.request,
            cut_y_m=cuts,
            # A field's range need not suit the cuts that the user did not ask for.
            x_m=places.x if places.cuts or not has_field else None,
            probe_y_m=places.probes,
            time_s=places.time,
            transverse_cut_x_m=places.transverse_cuts,
            y_m=places.y if places.transverse_cuts else None,
            shore_distance_m=places.shore,
            measures_only=measures_only,
        )
        return self.client.wash.predict_wash(request)

    def limits(self, found: wash_pb2.Wash) -> wash_pb2.RouteCheck:
        """At the shore or, if there is none, as if it lay at each cut and probe."""
        depth = found.basis.water.depth_m or None
        legs = [wash_pb2.RouteLeg(depth_m=depth, distance_m=distance) for distance in self._distances(found)]
        request = wash_pb2.CheckRouteRequest(craft=self.craft.request, legs=legs, criteria=self.criteria)
        try:
            route = self.client.wash.check_route(request)
        except InvalidInputError as error:
            raise InvalidInputError(_LEG.sub("", error.message), reason=error.reason, field=error.field) from None
        for warning in route.warnings:
            warning.message = _LEG.sub("", warning.message)
        return route

    def facts(self, found: wash_pb2.Wash) -> list[tuple[str, str]]:
        return basis_facts(found.basis) + [("Limits", criteria_text(self.criteria))] * bool(self.criteria)

    def fields_for(self, files: Sequence[Path]) -> list[WashField]:
        pictures = [field_files.field_format(path) == ".png" for path in files]
        fields = {smooth: self._field(self.craft.request, smooth=smooth) for smooth in set(pictures)}
        return [fields[smooth] for smooth in pictures]

    def write_field(self, path: Path, field: WashField) -> None:
        if (suffix := field_files.field_format(path)) == ".png":
            from demihull_cli.wash.report import waterplanes

            data = field_files.png_bytes(field, printable(self.title), waterplanes(self.client, self.craft))
        else:
            data = field_files.csv_bytes(field) if suffix == ".csv" else field_files.vtk_bytes(field)
        write_output(path, data)
        tell(f"Wrote {path}")

    def write_report(
        self,
        path: Path,
        found: wash_pb2.Wash,
        tables: Sequence[Shown],
        warnings: list[str],
        inputs: Sequence[tuple[str, str]],
    ) -> None:
        from demihull_cli.reports.figures import spread
        from demihull_cli.wash import figures, report

        speeds = spread(sorted({point.speed_m_s for point in found.points}), _PATTERNS_IN_A_REPORT)
        # --x alone is for the cuts, and the picture then keeps the hulls in view.
        picture = partial(self._field, smooth=True, on_given_grid=bool(self.places.x and self.places.y))
        fields = [picture(at_speeds(self.craft.request, [speed])) for speed in speeds]
        lines = [*found.cuts, *found.probes]
        outlines = report.waterplanes(self.client, self.craft)
        plots = [figures.pattern_figure(fields, outlines, sorted({line.y_m for line in lines}))]
        plots += figures.line_figures(found)
        if lines and len(speeds) > 1:
            plots.append(figures.height_figure(lines))
        if any(distances := self._distances(found)):
            try:
                chart = self.client.wash.chart_wash(
                    report.chart_request(self.craft, found, distances[-1], self.criteria)
                )
                plots.append(figures.chart_figure(chart))
            except InvalidInputError as error:
                warnings = [*warnings, f"There is no chart over speed and depth. {error.message}"]
                tell(f"warning: {warnings[-1]}")
        report.Page("Wash", self.title, self.facts(found), inputs).write(path, plots, tables, warnings)

    def _distances(self, found: wash_pb2.Wash) -> list[float]:
        if (shore := self.places.shore) is not None:
            return [min(shore, found.basis.water.width_m / 2 or shore)]
        return sorted({abs(line.y_m) for line in (*found.cuts, *found.probes)})

    def _field(self, craft: PredictRequest, *, smooth: bool, on_given_grid: bool = True) -> WashField:
        x, y = (self.places.x, self.places.y) if on_given_grid else (None, None)
        request = wash_pb2.StreamWashFieldRequest(
            craft=craft, x_m=x, y_m=y, smooth=smooth, shore_distance_m=self.places.shore
        )
        return self.client.wash.field(request, _tell_if_queued)


def _tell_if_queued(header: wash_pb2.WashFieldHeader) -> None:
    if header.operation:
        tell(f"The field is queued as {header.operation}. Waiting for the workers; Ctrl-C cancels it.")


def _warnings(found: wash_pb2.Wash, route: wash_pb2.RouteCheck | None, fields: Sequence[WashField]) -> list[str]:
    """Each kind is told by the first result that has it."""
    notices = list(found.warnings)
    for more in (route.warnings if route else [], *(field.header.warnings for field in fields)):
        told = {notice.code for notice in notices}
        notices += [notice for notice in more if notice.code not in told]
    return [notice.message for notice in notices]
