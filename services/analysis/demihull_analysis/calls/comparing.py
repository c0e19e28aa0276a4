"""The calls that set results beside one another: interference, bulbs, components and ranking."""

import math
from statistics import fmean

import numpy as np

from demihull.v1 import analysis_series_pb2 as pb
from demihull.v1.analysis_pb2 import Result
from demihull.wording import command, named
from demihull_analysis.calls.draft import Draft, given, label_of, rows
from demihull_analysis.calls.sources import gather_runs
from demihull_analysis.series.comparisons import Curves, ratio, viscous_interference
from demihull_analysis.series.components import split_resistance

_CURVES = (
    "froude total_coefficient residuary_coefficient wave_coefficient wave_pattern_coefficient standard_resistance_n"
)
_MOST_UNEXPLAINED = 0.1
_CRITERIA = {"added_resistance": "added_resistance_n", "heave": "heave_response", "pitch": "pitch_response"}


def compare_catamaran(draft: Draft, request: pb.CompareCatamaranTestsRequest) -> Result:
    alone, paired = (draft.earlier(getattr(request, name), "resistance", name) for name in ("demihull", "catamaran"))
    base, other = _pair(draft, alone, paired)
    areas = paired.resistance_settings.wetted_area_m2 / alone.resistance_settings.wetted_area_m2
    if not math.isclose(areas, 2, rel_tol=0.02):
        problem = f"the catamaran's wetted area is {areas:.3g} times the demihull's. Give it the area of both hulls."
        raise draft.findings.refusal("FIELD_INVALID", problem, "catamaran")
    single, double = given(alone.resistance, "form_factor"), given(paired.resistance, "form_factor")
    beta, sigma = viscous_interference(single, double) if single and double else (None, None)
    if sigma is None:
        message = f"τ, β and σ need a form factor for each test. Give {named('form_factors')}."
        draft.findings.warn("NO_FORM_FACTOR", message)
    factors = {"tau": "wave", "omega": "residuary", "mu": "wave_pattern"}
    points = rows(froude=other.froude, **{symbol: ratio(base, other, name) for symbol, name in factors.items()})
    outcome = pb.Interference(demihull_form_factor=single, catamaran_form_factor=double, beta=beta, sigma=sigma)
    outcome.points.extend(pb.InterferencePoint(**point) for point in points)
    return draft.finish("interference", request, outcome, "Insel's factors", draft.result.condition.variant)


def compare_bulb(draft: Draft, request: pb.CompareBulbTestsRequest) -> Result:
    plain, bulb = (draft.earlier(getattr(request, name), "resistance", name) for name in ("without_bulb", "with_bulb"))
    base, other = _pair(draft, plain, bulb)
    forces = ratio(base, other, "resistance")
    points = rows(
        froude=other.froude,
        wave_efficiency_percent=100 * (1 - ratio(base, other, "wave")),
        residuary_efficiency_percent=100 * (1 - ratio(base, other, "residuary")),
        resistance_saved_n=other.resistance * (1 / forces - 1),
        resistance_saved_percent=100 * (1 - forces),
    )
    outcome = pb.BulbEfficiency(points=[pb.BulbEfficiencyPoint(**point) for point in points])
    return draft.finish("bulb", request, outcome, "Abdul Ghani's efficiency", draft.result.condition.variant)


def analyse_components(draft: Draft, request: pb.AnalyseComponentsRequest) -> Result:
    runs = gather_runs(draft, request.source, request.campaign, request.water)
    measured = rows(
        speed_m_s=runs.speed,
        heel_deg=runs.heel,
        yaw_deg=runs.yaw,
        side_force_n=runs.side_force,
        resistance_n=runs.resistance,
        wave_pattern_resistance_n=runs.wave_pattern_resistance,
    )
    outcome = pb.Components()
    for split in split_resistance(runs, draft.result.water.density_kg_m3, draft.findings):
        point = outcome.points.add(
            **measured[split.run],
            viscous_resistance_n=split.viscous,
            induced_resistance_n=split.induced,
            effective_draught_m=split.effective_draught,
            method=split.method,
        )
        point.unexplained_n = point.resistance_n - point.wave_pattern_resistance_n - split.viscous - split.induced
        if abs(share := point.unexplained_n / point.resistance_n) > _MOST_UNEXPLAINED:
            draft.findings.warn(
                "UNBALANCED", f"At {point.speed_m_s:.3g} m/s the parts add up to {1 - share:.0%} of the total."
            )
    subject = f"{draft.result.records[0].sha256 if request.source.record else ''} {draft.result.condition.variant}"
    return draft.finish("components", request, outcome, "Colman's three components", subject)


def rank_variants(draft: Draft, request: pb.RankVariantsRequest) -> Result:
    from demihull_analysis.series.ranking import Trial, mean_ranks  # scipy.stats is slow to import.

    trials = []
    for result in draft.store.results(request.campaign, kind="seakeeping"):
        draft.draw_on(result)
        found = result.seakeeping
        responses = {name: getattr(found, field) for name, field in _CRITERIA.items() if found.HasField(field)}  # type: ignore[arg-type]
        if "added_resistance" in responses:
            responses["added_resistance"] /= found.wave_amplitude_m**2
        trials.append(Trial(result.condition.variant, found.froude, found.wavelength_ratio, responses))
    ranks, count = mean_ranks(trials)
    if len(ranks) < 2 or not all(ranks.values()):
        problem = "a ranking needs two variants or more, and a speed and wavelength at which they all ran. Add runs"
        raise draft.findings.refusal("TOO_FEW_RUNS", f"{problem} of each with {command('analyse seakeeping')}.")
    outcome = pb.Ranking(condition_count=count)
    for variant, own in sorted(ranks.items(), key=lambda item: fmean(item[1].values())):
        outcome.variants.add(
            variant=variant, overall_rank=fmean(own.values()), **{f"{name}_rank": rank for name, rank in own.items()}
        )
    return draft.finish("ranking", request, outcome, "Mean ranks over the conditions that every variant ran", "")


def _pair(draft: Draft, base: Result, other: Result) -> tuple[Curves, Curves]:
    """Their curves, the second only at the speeds that the first spans."""
    findings = draft.findings
    findings.source = draft.result.condition.variant = f"{label_of(other)} over {label_of(base)}"
    draft.result.water.CopyFrom(other.water)
    if not math.isclose(base.resistance_settings.length_m, other.resistance_settings.length_m, rel_tol=0.005):
        problem = "the two tests have different lengths, so a Froude number is not one speed. Give both the same."
        raise findings.refusal("FIELD_INVALID", problem)
    first, second = (
        np.array([[_value(point, name) for name in _CURVES.split()] for point in each.resistance.points]).T
        for each in (base, other)
    )
    shared = np.isfinite(ratio(Curves(*first), Curves(*second), "total"))
    if not shared.any():
        raise findings.refusal("TOO_FEW_RUNS", "the two tests have no range of speed in common. Add runs.")
    if not shared.all():
        findings.note("RUNS_LEFT_OUT", f"{np.sum(~shared)} runs lie outside the speeds of {label_of(base)}.")
    return Curves(*first), Curves(*second[:, shared])


def _value(point: pb.MeasuredPoint, name: str) -> float:
    has_it = not point.DESCRIPTOR.fields_by_name[name].has_presence or given(point, name) is not None
    return float(getattr(point, name)) if has_it else math.nan
