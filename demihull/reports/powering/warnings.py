"""The warnings of a power curve, and of a comparison of methods."""

from collections.abc import Iterable

from demihull.notices import Notice
from demihull.runtime.notice_messages import notices_of
from demihull.v1 import common_pb2
from demihull.v1.series_pb2 import Comparison

_OF_ANY_METHOD = {"FRONTAL_AREA_ASSUMED", "EFFICIENCY_ASSUMED", "NO_APPENDAGES"}


def powering_warnings(warnings: Iterable[common_pb2.Notice]) -> list[Notice]:
    """The solver speaks of its figures at a speed with no equilibrium, and our tables leave them out."""
    left_out = " Tables and plots leave those figures out."
    return [
        Notice(each.code, each.template + left_out * (each.code == "NO_EQUILIBRIUM")) for each in notices_of(warnings)
    ]


def comparison_warnings(comparison: Comparison) -> list[Notice]:
    """The assumptions of the powering are much the same for every method, so they are told for the first alone."""
    warnings = []
    told: set[str] = set()
    for each in comparison.methods:
        for warning in notices_of(each.warnings):
            if warning.code not in told:
                whose = (
                    f"all methods, with figures for {each.method}" if warning.code in _OF_ANY_METHOD else each.method
                )
                warnings.append(Notice(warning.code, f"{whose}: {warning.template}"))
        told |= _OF_ANY_METHOD & {warning.code for warning in each.warnings}
    return warnings
