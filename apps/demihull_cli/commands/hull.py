"""`demihull hull`: look at, export and keep hulls."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from demihull.files import check_output, write_output
from demihull.runtime.errors import InvalidInputError
from demihull.v1.geometry_pb2 import ImportOptions
from demihull_cli import hull_options
from demihull_cli.commands import hull_make
from demihull_cli.hull_export import ExportFormat, export_format
from demihull_cli.hull_info import HullInfo, print_bulb, print_hulls
from demihull_cli.hull_options import import_options, load_hull, one_of_the_hulls, only_hull
from demihull_cli.option_groups import with_options
from demihull_cli.output import CsvOption, JsonOption, chosen_format, tell, tell_notices
from demihull_cli.session import ProfileOption, connect

app = typer.Typer(help="Look at, export, make and keep hulls.")
app.callback(invoke_without_command=True)(hull_make.help_unless_a_command_follows)
app.add_typer(hull_make.app, name="make")


@app.command()
@with_options(options=import_options)
def info(
    source: hull_options.Source,
    options: ImportOptions,
    lcg: Annotated[
        float | None,
        typer.Option(metavar="M", help="Trim the hull to this centre of gravity, forward of the waterline's middle."),
    ] = None,
    vcg: Annotated[
        float | None,
        typer.Option(metavar="M", help="Its height above the keel. Default: that of the centre of buoyancy."),
    ] = None,
    as_json: JsonOption = False,
    as_csv: CsvOption = False,
    profile: ProfileOption = None,
) -> None:
    """Print a hull's hydrostatics, at any draught or floated to a mass and LCG."""
    output_format = chosen_format(as_json, as_csv)
    if vcg is not None and lcg is None:
        raise InvalidInputError("--vcg only affects how the hull trims to its centre of gravity. Give --lcg too.")
    for flag, value in {"--lcg": lcg, "--vcg": vcg}.items():
        if value is not None and not math.isfinite(value):
            raise InvalidInputError(f"{flag} is {value}. Give a finite number.")
    with connect(profile) as client:
        result = HullInfo.as_stored(load_hull(client, source, options), options.density_kg_m3)
        if lcg is not None:
            hull = only_hull(source, result.loaded)
            trimmed = client.geometry.float_hull(hull.name, lcg=lcg, vcg=vcg, density=result.density)
            trimmed.warnings.extend([warning for warning in hull.warnings if warning not in trimmed.warnings])
            result = replace(result, afloat=[trimmed])
    result.print(output_format)


@app.command()
@with_options(options=import_options)
def show(
    source: hull_options.Source,
    options: ImportOptions,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE.html", help="Default: NAME-hull.html in the current folder."),
    ] = None,
    profile: ProfileOption = None,
) -> None:
    """Write a page with the hull's lines, area curve and a 3D view, and print its path."""
    from demihull_cli.reports.hull import write_hull_page
    from demihull_cli.reports.page import is_page

    page = output or Path(f"{Path(Path(source).name.removesuffix('.gz')).stem}-hull.html")
    check_output(page, inputs=[source])
    if output is None and page.exists() and not is_page(page):
        raise InvalidInputError(
            f"{page}: this file exists, and demihull did not write it. Name the page with --output."
        )
    with connect(profile) as client:
        loaded = load_hull(client, source, options)
        lines = [client.geometry.get_lines(hull.name) for hull in loaded.hulls]
        meshes = [client.geometry.get_mesh(hull.name) for hull in loaded.hulls]
    for hull in loaded.hulls:
        tell_notices("warning", hull.warnings)
    write_hull_page(page, loaded=loaded, lines=lines, meshes=meshes)
    typer.echo(page)


@app.command()
@with_options(options=import_options)
def export(
    source: hull_options.Source,
    options: ImportOptions,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="A .stl, .csv or .mlt file.")],
    file_format: Annotated[
        ExportFormat | None, typer.Option("--format", help="Default: by the output's extension.")
    ] = None,
    profile: ProfileOption = None,
) -> None:
    """Write a hull as STL, as a CSV of offsets or as Michlet's in.mlt.

    Lengths are in metres, and the waterline is at z = 0.
    """
    check_output(output, inputs=[source])
    file_format = export_format(output, file_format)
    with connect(profile) as client:
        hull = one_of_the_hulls(source, load_hull(client, source, options))
        tell_notices("warning", hull.warnings)
        write_output(output, client.geometry.export_hull(hull.name, file_format))
    typer.echo(output)


@app.command()
@with_options(options=import_options)
def measure_bulb(
    source: hull_options.Source,
    options: ImportOptions,
    fore_perpendicular: Annotated[
        float | None, typer.Option(metavar="M", help="Forward of midships. Default: the waterline's fore end.")
    ] = None,
    perpendicular_length: Annotated[
        float | None, typer.Option(metavar="M", help="Default: from the waterline's aft end.")
    ] = None,
    as_json: JsonOption = False,
    as_csv: CsvOption = False,
    profile: ProfileOption = None,
) -> None:
    """Print Kracht's six parameters of a bulbous bow."""
    output_format = chosen_format(as_json, as_csv)
    with connect(profile) as client:
        hull = only_hull(source, load_hull(client, source, options))
        bulb = client.design.measure_bulb(
            hull.name, fore_perpendicular_m=fore_perpendicular, perpendicular_length_m=perpendicular_length
        )
    print_bulb(bulb, output_format)


@app.command("name")
@with_options(options=import_options)
def name_hull(
    source: hull_options.Source,
    options: ImportOptions,
    alias: Annotated[str, typer.Argument(metavar="NAME", help='Any text without a slash. "" takes the name away.')],
    as_json: JsonOption = False,
    as_csv: CsvOption = False,
    profile: ProfileOption = None,
) -> None:
    """Keep a hull under a name, which then works wherever a file does."""
    output_format = chosen_format(as_json, as_csv)
    hull_options.check_alias(alias)
    with connect(profile) as client:
        hull = one_of_the_hulls(source, load_hull(client, source, options))
        tell_notices("warning", hull.warnings)
        named = hull_options.give_alias(client, hull, alias)
    print_hulls([named], output_format, single=True)


@app.command("list")
def list_hulls(as_json: JsonOption = False, as_csv: CsvOption = False, profile: ProfileOption = None) -> None:
    """List the stored hulls, newest first."""
    output_format = chosen_format(as_json, as_csv)
    with connect(profile) as client:
        hulls = list(client.geometry.list_hulls())
    print_hulls(hulls, output_format)


@app.command()
def delete(
    names: Annotated[list[str], typer.Argument(metavar="NAME...", help="Names from `demihull hull list`.")],
    profile: ProfileOption = None,
) -> None:
    """Forget stored hulls. The files that they came from are left alone."""
    with connect(profile) as client:
        # All are looked up first, so that a slip in one name deletes nothing.
        hulls = {hull_options.stored_hull(client, name).name: name for name in names}
        for hull, name in hulls.items():
            client.geometry.delete_hull(hull)
            tell(f"Deleted {name}.")
