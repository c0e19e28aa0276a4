"""Gathers a series of runs, from a table or from a campaign's results."""

import math
from collections.abc import Sequence
from dataclasses import fields

import numpy as np

from demihull.v1.analysis_pb2 import Result
from demihull.v1.analysis_series_pb2 import SeriesSource
from demihull.v1.common_pb2 import Water
from demihull.wording import command, named
from demihull_analysis.calls.draft import Draft, given, same_condition
from demihull_analysis.calls.waters import TEMPERATURE_ASSUMED, tank_water
from demihull_analysis.series.curves import SAME_SPEED
from demihull_analysis.series.runs import Runs, of_variant, read_runs


def gather_runs(
    draft: Draft,
    source: SeriesSource,
    campaign: str,
    water: Water,
    length: float | None = None,
    area: float | None = None,
) -> Runs:
    """Also fills in the draft's water and variant. A table of coefficients needs the model's length and area."""
    findings = draft.findings
    if source.record:
        columns = draft.open(source.record, source.columns)
        draft.result.water.CopyFrom(tank_water(water, findings, columns))
        draft.result.condition.variant = source.variant
        return read_runs(columns, source.variant, length, area and 0.5 * draft.result.water.density_kg_m3 * area)
    if not campaign:
        problem = f"there are no runs. Give a table of them, or {named('campaign')}."
        raise findings.refusal("FIELD_INVALID", problem, "source")
    results = draft.store.results(campaign)
    if not (runs := [each for each in results if each.HasField("run")]):
        raise findings.refusal("TOO_FEW_RUNS", f"it has no runs. Add them to it with {command('analyse run')}.")
    chosen = of_variant([each.condition.variant for each in runs], source.variant, findings)
    runs = [each for each, is_chosen in zip(runs, chosen, strict=True) if is_chosen]
    inherited = Water(**{name: given(runs[0].water, name) for name in ("salinity_g_kg", "depth_m", "width_m")})
    if not math.isnan(_temperature(runs[0])) and not water.HasField("temperature_c"):
        inherited.CopyFrom(runs[0].water)
    inherited.MergeFrom(water)
    draft.result.water.CopyFrom(tank_water(inherited, findings))
    draft.result.condition.variant = runs[0].condition.variant
    table = np.array([_row(draft, run, results) for run in runs], dtype=float)
    if len({each.simulated for each in results if each.name in draft.result.sources}) > 1:
        findings.warn("MIXED_DATA", "Simulated and measured results are mixed in this series.")
    return Runs(*table.T).where(np.ones(len(runs), dtype=bool))


def _row(draft: Draft, result: Result, others: Sequence[Result]) -> list[float | None]:
    draft.draw_on(result)
    run = result.run
    values = {
        "speed": run.speed_m_s,
        "resistance": run.resistance_n,
        "resistance_uncertainty": run.resistance_uncertainty_n,
        "temperature": _temperature(result),
        "wave_pattern_resistance": _matched(draft, result, others, "wave_cut", "wave_pattern_resistance_n"),
        "viscous_resistance": _matched(draft, result, others, "wake", "viscous_resistance_n"),
        "side_force": given(run, "side_force_n"),
        "sinkage": given(run, "sinkage_m"),
        "trim": given(run, "trim_deg"),
        "heel": result.condition.heel_deg,
        "yaw": result.condition.yaw_deg,
    }
    return [values[field.name] for field in fields(Runs)]


def _temperature(result: Result) -> float:
    return math.nan if any(note.code == TEMPERATURE_ASSUMED for note in result.notes) else result.water.temperature_c


def _matched(draft: Draft, run: Result, others: Sequence[Result], kind: str, field: str) -> float | None:
    """The mean force of the results of that kind at the run's condition and speed, scaled to its speed exactly."""
    speed, forces = run.run.speed_m_s, []
    for other in others:
        outcome = getattr(other, kind)
        if same_condition(other.condition, run.condition) and math.isclose(
            outcome.speed_m_s, speed, rel_tol=SAME_SPEED
        ):
            forces.append(getattr(outcome, field) * (speed / outcome.speed_m_s) ** 2)
            if other.name not in draft.result.sources:
                draft.draw_on(other)
    return float(np.mean(forces)) if forces else None
