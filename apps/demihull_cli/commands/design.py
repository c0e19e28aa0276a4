"""`demihull predict`, `power`, `compare`, `wash`, `route` and `bulbs`."""

import demihull
from demihull.runtime.errors import InvalidInputError
from demihull.workflows.predict import SPECTRA_IN_A_REPORT
from demihull_cli.delivery import Options, Reported
from demihull_cli.from_library import as_command
from demihull_cli.output import Format


class _Prediction(Reported):
    def prepare(self, options: Options) -> None:
        super().prepare(options)
        if self.report and options["spectra"] is None:
            options["spectra"] = SPECTRA_IN_A_REPORT


class _Wash(Reported):
    supplies = ("measures_only",)

    def prepare(self, options: Options) -> None:
        super().prepare(options)
        if options["y"] is not None and not (options["field"] or self.report or options["transverse"]):
            raise InvalidInputError("--y is for a transverse cut or a field. For a cut along the track, give --cut.")
        if self.as_csv and any(options[name] is not None for name in ("criterion", "max_height", "max_energy")):
            raise InvalidInputError("--csv prints the samples, and has no place for a verdict. Give --json instead.")
        options["measures_only"] = self.format is Format.TABLE and not self.report


predict = as_command(demihull.predict, _Prediction)
power = as_command(demihull.power, Reported)
compare = as_command(demihull.compare, Reported)
wash = as_command(demihull.wash, _Wash)
route = as_command(demihull.route, Reported)
bulbs = as_command(demihull.bulbs, Reported)
