"""`demihull hull`."""

from demihull import Hull, hull
from demihull_cli.delivery import Delivery, Options, PathPrinted, Printed
from demihull_cli.from_library import add_commands, group
from demihull_cli.output import tell


class _Made(Printed):
    def deliver(self, result: Hull, options: Options) -> None:
        if not (options["name"] or options["output"]):
            tell(f"note: give {result.name} to other commands in place of a file, or add --name or --output.")
        super().deliver(result, options)


app = group("Look at, export, make and keep hulls.")
add_commands(app, hull, Printed, "info")
add_commands(app, hull, PathPrinted, "show", "export")
add_commands(app, hull, Printed, "measure_bulb", "name", "list")
add_commands(app, hull, Delivery, "delete")

_make = group("Make a hull from parameters, or from another hull.")
add_commands(_make, hull.make, _Made, "wigley", "npl", "round_bilge", "hard_chine", "variant", "bulb")
app.add_typer(_make, name="make")
