"""`demihull analyse`."""

from dataclasses import dataclass
from typing import Annotated

from demihull import Analysis, analyse
from demihull_cli.delivery import Delivery, Options, Printed, Reported, output_option
from demihull_cli.from_library import add_commands, group
from demihull_cli.output import Format, tell


@dataclass(frozen=True)
class _Analysed(Reported):
    table: Annotated[str | None, output_option("NAME", "Print this table: modes, points, ship-points, budget…")] = None

    def deliver(self, result: Analysis, options: Options) -> None:
        if self.table is not None and not self.as_json:
            result._choose(self.table)
        for name in result._tables_left_out() if self.format is Format.TABLE else ():
            tell(f"note: --table {name} prints the {name}.")
        super().deliver(result, options)


app = group("Analyse towing-tank records, from raw files to the ship's resistance.")
add_commands(app, analyse, _Analysed, "run", "wave_cut", "wash", "wake", "seakeeping", panel="Records")
_OF_SERIES = ("resistance", "interference", "bulb", "components", "catamaran", "rank")
add_commands(app, analyse, _Analysed, *_OF_SERIES, panel="Series of runs")
add_commands(app, analyse, Printed, "probes", panel="Planning")
add_commands(app, analyse, Printed, "list", panel="Campaigns")
add_commands(app, analyse, _Analysed, "show", panel="Campaigns")
add_commands(app, analyse, Delivery, "report", "download", "delete", panel="Campaigns")
