"""`demihull hull make`: hulls from parameters, and new hulls from old ones.

Parameters are named after the fields of design.proto, so that a refusal of a field can name its flag.
"""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from demihull.client import Client
from demihull.files import check_output, write_output
from demihull.runtime.errors import InvalidInputError
from demihull.v1.common_pb2 import Placement
from demihull.v1.geometry_pb2 import Hull, ImportHullResponse, ImportOptions
from demihull_cli.hull_export import ExportFormat, export_format
from demihull_cli.hull_info import HullInfo
from demihull_cli.hull_options import Source, check_alias, give_alias, import_options, load_hull, one_of_the_hulls
from demihull_cli.option_groups import with_options
from demihull_cli.output import CsvOption, JsonOption, chosen_format, tell, tell_notices
from demihull_cli.session import ProfileOption, connect

app = typer.Typer(help="Make a hull from parameters, or from another hull.")


@app.callback(invoke_without_command=True)
def help_unless_a_command_follows(context: typer.Context) -> None:
    if context.invoked_subcommand is None:
        typer.echo(context.get_help())


def _metres(flag: str, text: str) -> Any:
    return typer.Option(flag, metavar="M", help=text)


def _number(flag: str, text: str) -> Any:
    return typer.Option(flag, metavar="NUMBER", help=text)


def _output(*flags: str, text: str, metavar: str | None = None) -> Any:
    return typer.Option(*flags, metavar=metavar, help=text, rich_help_panel="Output")


_LENGTH = _metres("--length", "Length of the waterline.")
_BEAM = _metres("--beam", "Greatest breadth of the waterline.")
_DRAUGHT = _metres("--draught", "Depth of the keel.")
_LCB_HELP = "LCB forward of midships, in per cent of the length, as in -6.4."


@dataclass(frozen=True)
class _Delivery:
    """The options that say what becomes of a made hull."""

    context: typer.Context
    alias: Annotated[str, _output("--name", metavar="NAME", text="Keep the hull under this name.")] = ""
    output: Annotated[
        Path | None, _output("--output", "-o", metavar="FILE", text="Write it as .stl, .csv or .mlt too.")
    ] = None
    file_format: Annotated[ExportFormat | None, _output("--format", text="Default: by the extension.")] = None
    as_json: JsonOption = False
    as_csv: CsvOption = False
    profile: ProfileOption = None

    def deliver(self, make: Callable[[Client], Hull], source: str = "", density: float | None = None) -> None:
        """Makes, names and writes the hull, and prints its hydrostatics. `source` is what it is made from."""
        output_format = chosen_format(self.as_json, self.as_csv)
        check_alias(self.alias)
        if self.output:
            check_output(self.output, inputs=[source])
            file_format = export_format(self.output, self.file_format)
        elif self.file_format:
            raise InvalidInputError("--format is that of the file that --output writes. Give --output too.")
        with connect(self.profile) as client:
            try:
                hull = make(client)
            except InvalidInputError as error:
                raise self._naming_the_flag(error) from None
            if self.alias:
                hull = give_alias(client, hull, self.alias)
            if self.output:
                write_output(self.output, client.geometry.export_hull(hull.name, file_format))
        tell_notices("note", hull.notes)
        if not (self.alias or self.output):
            tell(f"note: give {hull.name} to other commands in place of a file, or add --name or --output.")
        made = ImportHullResponse(hulls=[hull], placements=[Placement(hull=hull.name)])
        HullInfo.as_stored(made, density).print(output_format)

    def _naming_the_flag(self, error: InvalidInputError) -> InvalidInputError:
        flags = {parameter.name: parameter.opts[0] for parameter in self.context.command.params}
        if error.reason == "FIELD_INVALID" and (flag := flags.get(error.field.rpartition(".")[2])):
            return InvalidInputError(error.message.replace(error.field, flag, 1), reason=error.reason)
        return error


@app.command()
@with_options(delivery=_Delivery)
def wigley(
    *,
    length_m: Annotated[float, _LENGTH],
    beam_m: Annotated[float | None, _BEAM] = None,
    draught_m: Annotated[float | None, _DRAUGHT] = None,
    delivery: _Delivery,
) -> None:
    """Wigley's parabolic hull. Unless given, L/B is 10 and B/T is 1.6."""
    delivery.deliver(lambda client: client.design.make_wigley(length_m=length_m, beam_m=beam_m, draught_m=draught_m))


@app.command()
@with_options(delivery=_Delivery)
def npl(
    *,
    model: Annotated[
        str, typer.Argument(metavar="MODEL", help="3b, 4a, 4b, 5b, 5c, 6a or 6c.", show_default=False)
    ] = "",
    length_m: Annotated[float | None, _LENGTH] = None,
    beam_m: Annotated[float | None, _BEAM] = None,
    draught_m: Annotated[float | None, _DRAUGHT] = None,
    delivery: _Delivery,
) -> None:
    """The Southampton NPL round-bilge form. A model settles the sizes that are not given."""
    delivery.deliver(
        lambda client: client.design.make_npl(model, length_m=length_m, beam_m=beam_m, draught_m=draught_m)
    )


@app.command()
@with_options(delivery=_Delivery)
def round_bilge(
    *,
    length_m: Annotated[float, _LENGTH],
    beam_m: Annotated[float, _BEAM],
    draught_m: Annotated[float, _DRAUGHT],
    block_coefficient: Annotated[float, _number("--block", "Block coefficient, C_B.")],
    prismatic_coefficient: Annotated[float, _number("--prismatic", "Prismatic coefficient, C_P.")],
    lcb_percent: Annotated[float, _number("--lcb-percent", _LCB_HELP)],
    transom_area_ratio: Annotated[
        float | None, _number("--transom-area-ratio", "Over the largest section. Default: from C_P and the LCB.")
    ] = None,
    delivery: _Delivery,
) -> None:
    """A round-bilge form with a transom, fitted to particulars."""
    delivery.deliver(
        lambda client: client.design.make_round_bilge(
            length_m=length_m,
            beam_m=beam_m,
            draught_m=draught_m,
            block_coefficient=block_coefficient,
            prismatic_coefficient=prismatic_coefficient,
            lcb_percent=lcb_percent,
            transom_area_ratio=transom_area_ratio,
        )
    )


@app.command()
@with_options(delivery=_Delivery)
def hard_chine(
    *,
    length_m: Annotated[float, _LENGTH],
    beam_m: Annotated[float, _metres("--beam", "Breadth over the chines.")],
    draught_m: Annotated[float, _DRAUGHT],
    deadrise_deg: Annotated[float, _number("--deadrise", "In degrees, from the transom to midships.")],
    transom_draught_m: Annotated[float | None, _metres("--transom-draught", "Default: the draught.")] = None,
    delivery: _Delivery,
) -> None:
    """A form with one chine and a transom."""
    delivery.deliver(
        lambda client: client.design.make_hard_chine(
            length_m=length_m,
            beam_m=beam_m,
            draught_m=draught_m,
            deadrise_deg=deadrise_deg,
            transom_draught_m=transom_draught_m,
        )
    )


def _targets(
    length_m: Annotated[float | None, _metres("--to-length", "Length of the waterline.")] = None,
    beam_m: Annotated[float | None, _metres("--to-beam", "Greatest breadth under water.")] = None,
    draught_m: Annotated[float | None, _metres("--to-draught", "Depth of the keel, by stretching.")] = None,
    length_factor: Annotated[float | None, _number("--length-factor", "Multiplies the length.")] = None,
    beam_factor: Annotated[float | None, _number("--beam-factor", "Multiplies the beam.")] = None,
    draught_factor: Annotated[float | None, _number("--draught-factor", "Multiplies the draught.")] = None,
    length_beam_ratio: Annotated[float | None, _number("--to-length-beam", "L/B.")] = None,
    beam_draught_ratio: Annotated[float | None, _number("--to-beam-draught", "B/T.")] = None,
    volume_m3: Annotated[float | None, _number("--to-volume", "Displaced volume, in m³.")] = None,
    keep_volume: Annotated[bool, typer.Option("--keep-volume", help="Keep the displaced volume.")] = False,
    prismatic_coefficient: Annotated[float | None, _number("--to-prismatic", "C_P, by shifting sections.")] = None,
    lcb_percent: Annotated[float | None, _number("--to-lcb-percent", _LCB_HELP)] = None,
) -> dict[str, Any]:
    return dict(locals())


@app.command()
@with_options(targets=_targets, options=import_options, delivery=_Delivery)
def variant(source: Source, targets: dict[str, Any], options: ImportOptions, delivery: _Delivery) -> None:
    """Any hull, stretched to other sizes or shifted to another C_P and LCB (Lackenby).

    A dimension changes alone. For the same shape at another size, give --scale.
    """

    def make(client: Client) -> Hull:
        parent = one_of_the_hulls(source, load_hull(client, source, options))
        if options.HasField("scale") and all(value is None or value is False for value in targets.values()):
            return parent
        return client.design.transform_hull(parent.name, **targets)

    delivery.deliver(make, source, options.density_kg_m3)


@app.command()
@with_options(options=import_options, delivery=_Delivery)
def bulb(
    *,
    source: Source,
    protruding_length_m: Annotated[float, _metres("--protruding-length", "From the waterline's fore end to the tip.")],
    breadth_m: Annotated[float, _metres("--breadth", "Of the bulb's section.")],
    height_m: Annotated[float | None, _metres("--height", "Of its section. Default: its breadth.")] = None,
    axis_height_m: Annotated[
        float | None, _metres("--axis-height", "Above the keel. Default: half its height.")
    ] = None,
    fairing_length_m: Annotated[
        float | None, _metres("--fairing-length", "Over which it tapers away aft. Default: 0.3 L.")
    ] = None,
    options: ImportOptions,
    delivery: _Delivery,
) -> None:
    """Any hull, with a bulbous bow added."""
    delivery.deliver(
        lambda client: client.design.add_bulb(
            one_of_the_hulls(source, load_hull(client, source, options)).name,
            protruding_length_m=protruding_length_m,
            breadth_m=breadth_m,
            height_m=height_m,
            axis_height_m=axis_height_m,
            fairing_length_m=fairing_length_m,
        ),
        source,
        options.density_kg_m3,
    )
