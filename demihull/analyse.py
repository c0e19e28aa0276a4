"""Analyses towing-tank records, as `demihull analyse` does. Results are stored in their campaigns."""

from demihull.workflows.analysis.campaigns import delete, download, probes, report, show
from demihull.workflows.analysis.campaigns import list_stored as list
from demihull.workflows.analysis.records import run, seakeeping, wake, wash, wave_cut
from demihull.workflows.analysis.series import bulb, catamaran, components, interference, rank, resistance

__all__ = [
    "bulb",
    "catamaran",
    "components",
    "delete",
    "download",
    "interference",
    "list",
    "probes",
    "rank",
    "report",
    "resistance",
    "run",
    "seakeeping",
    "show",
    "wake",
    "wash",
    "wave_cut",
]
