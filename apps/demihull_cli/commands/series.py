"""`demihull series`."""

from demihull import series
from demihull_cli.delivery import Printed, Reported
from demihull_cli.from_library import add_commands, group
from demihull_cli.output import Format


class _AsCsv(Printed):
    @property
    def format(self) -> Format:
        return Format.JSON if self.as_json else Format.CSV


app = group("Estimate resistance and power from main dimensions, before there are lines.")
add_commands(app, series, Reported, "southampton", "series64", "insel", "vws89", "holtrop_mennen")
add_commands(app, series, Printed, "evaluate")
add_commands(app, series, _AsCsv, "batch")
