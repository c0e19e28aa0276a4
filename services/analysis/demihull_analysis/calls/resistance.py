"""The call that reduces a resistance test."""

from dataclasses import replace

import numpy as np

from demihull.hydro.water import STANDARD_SALINITY, WaterProperties
from demihull.v1 import analysis_series_pb2 as pb
from demihull.v1.analysis_pb2 import Result
from demihull.wording import command, named
from demihull_analysis.calls.draft import Draft, given, rows, span_of, with_uncertainty
from demihull_analysis.calls.sources import gather_runs
from demihull_analysis.calls.waters import at_any_temperature, filled, tank_of
from demihull_analysis.findings import Findings
from demihull_analysis.series.extrapolation import STANDARD_ROUGHNESS, Ship
from demihull_analysis.series.form_factors import FEWEST_RUNS, FROUDE_RANGES, FormFactor, fit_form_factor
from demihull_analysis.series.resistance import Test, Tolerances, blockage_factors, budget, check_test
from demihull_analysis.series.runs import Runs
from demihull_analysis.signals.means import Estimate

_METHOD = "FORM_FACTOR_METHOD_"
_PLAUSIBLE = (0.98, 3.0)


def analyse_resistance(draft: Draft, request: pb.AnalyseResistanceRequest) -> Result:
    findings, water = draft.findings, draft.result.water
    runs = gather_runs(draft, request.source, request.campaign, request.water, request.length_m, request.wetted_area_m2)
    runs = _upright(runs, findings)
    runs = replace(runs, temperature=np.nan_to_num(runs.temperature, nan=water.temperature_c))
    test = Test(runs, request.length_m, request.wetted_area_m2, at_any_temperature(water), np.ones(len(runs.speed)))
    check_test(test, findings)
    method = "ITTC-57 friction line"
    if request.blockage:
        if not request.midship_area_m2:
            problem = f"blockage needs the midship area. Give {named('midship_area_m2')}."
            raise findings.refusal("FIELD_INVALID", problem, "midship_area_m2")
        name = pb.Blockage.Name(request.blockage).removeprefix("BLOCKAGE_").lower()
        used = _form_factors(test, request, Findings(findings.source))[0]
        tank = tank_of(water, findings, needs_depth=True)
        test = replace(test, form_factor=used.factor.value if used else None)
        test = replace(test, speed_factor=blockage_factors(test, name, tank, request.midship_area_m2, findings))
        method += f", blockage by {name.replace('_', ' ').title()}"
    used, fitted = _form_factors(test, request, findings)
    test = replace(test, form_factor=used.factor.value if used else None, ship=_ship(request, findings))
    if test.ship and not used:
        message = f"With no form factor, only ITTC-57 is extrapolated. Give {named('form_factor')}."
        findings.warn("NO_FORM_FACTOR", message)
    stated = request.tolerances
    doubts = (stated.resistance_n, stated.speed_m_s, stated.wetted_area_m2, stated.temperature_c)
    if not all(doubts):
        message = f"The uncertainty counts only the tolerances that were given. See {named('tolerance')}."
        findings.note("BUDGET_PARTIAL", message)
    outcome = _outcome(test, Tolerances(*doubts, used.factor.uncertainty if used else 0.0))
    outcome.form_factors.extend(_message(each) for each in fitted)
    if used:
        outcome.form_factor, outcome.form_factor_uncertainty = used.factor.value, used.factor.uncertainty
        outcome.form_factor_method = _message(used).method
    subject = f"{draft.result.records[0].sha256 if request.source.record else ''} {draft.result.condition.variant}"
    return draft.finish("resistance", request, outcome, method, f"{subject} {request.ship.length_m}")


def _upright(runs: Runs, findings: Findings) -> Runs:
    """Runs at several heels or yaws make no one curve."""
    attitudes = np.round(np.nan_to_num([runs.heel, runs.yaw]), 1)
    if not np.ptp(attitudes, axis=1).any():
        return runs
    if not (upright := ~attitudes.any(axis=0)).any():
        problem = (
            f"the runs are at several heels or yaws. Give each its own variant, or see {command('analyse components')}."
        )
        raise findings.refusal("VARIANT_AMBIGUOUS", problem)
    findings.warn("RUNS_LEFT_OUT", f"{np.sum(~upright)} heeled or yawed runs were left out.")
    return runs.where(np.asarray(upright))


def _form_factors(
    test: Test, request: pb.AnalyseResistanceRequest, findings: Findings
) -> tuple[FormFactor | None, list[FormFactor]]:
    """The one to use, and all that can be fitted."""
    asked = pb.FormFactorMethod.Name(request.form_factor_method).removeprefix(_METHOD).lower()
    span = span_of(request, "form_factor_froude")
    if (span and asked not in FROUDE_RANGES) or (request.form_factor and asked in FROUDE_RANGES):
        fitted_by = f"{named('form_factor_method')} with any {named('form_factor_froude')}"
        problem = f"give either {named('form_factor')}, or {fitted_by}."
        raise findings.refusal("FIELD_INVALID", problem, "form_factor_method")
    spans = FROUDE_RANGES | ({asked: span} if span else {})
    coefficients = test.total, test.friction, test.runs.wave_pattern_resistance / test.unit_force
    fits = [
        fit_form_factor(name, test.froude, *coefficients, own, request.prohaska_exponent or 4)
        for name, own in spans.items()
    ]
    fitted = [fit for fit in fits if fit]
    if request.form_factor:
        return FormFactor("given", Estimate(request.form_factor, request.tolerances.form_factor), 0), fitted
    used = next((fit for fit in fitted if asked in (fit.method, "unspecified")), None)
    if used is None and asked != "unspecified":
        needs = named("form_factor") if asked == "given" else f"{FEWEST_RUNS} speeds "
        if asked != "given":
            needs += "with wave cuts" if asked == "wave_pattern" else "from Fn {:g} to {:g}".format(*spans[asked])
        raise findings.refusal("TOO_FEW_RUNS", f"that form factor needs {needs}. Add them, or choose another method.")
    if used and not _PLAUSIBLE[0] <= used.factor.value <= _PLAUSIBLE[1]:
        problem = f"the runs give a form factor of {used.factor.value:.3g}, which no hull has."
        if asked != "unspecified":
            cure = f"Check the area, or give {named('form_factor')}."
            raise findings.refusal("FORM_FACTOR_IMPLAUSIBLE", f"{problem} {cure}")
        findings.warn("FORM_FACTOR_IMPLAUSIBLE", f"{problem.capitalize()} It is not used.")
        return None, fitted
    if used and used.method == "wave_pattern" and test.froude[np.isfinite(coefficients[2])].max() < 0.6:
        findings.warn(
            "FORM_FACTOR_HIGH", "Below Fn 0.6 breaking waves and a wet transom may swell C_T − C_WP, and 1 + k."
        )
    return used, fitted


def _ship(request: pb.AnalyseResistanceRequest, findings: Findings) -> Ship | None:
    if (ship := given(request, "ship")) is None:
        return None
    if ship.length_m < request.length_m:
        problem = f"the ship, {ship.length_m:g} m, is shorter than its model. Give its length in metres."
        raise findings.refusal("FIELD_INVALID", problem, "ship.length_m")
    water = filled(ship.water, STANDARD_SALINITY)
    return Ship(
        ship.length_m,
        WaterProperties(water.density_kg_m3, water.kinematic_viscosity_m2_s),
        given(ship, "correlation_allowance"),
        ship.roughness_m if ship.HasField("roughness_m") else STANDARD_ROUGHNESS,
        ship.frontal_area_m2,
    )


def _message(fit: FormFactor) -> pb.FormFactor:
    method = pb.FormFactorMethod.Value(_METHOD + fit.method.upper())
    return pb.FormFactor(method=method, run_count=fit.run_count, **with_uncertainty("form_factor", "", fit.factor))


def _outcome(test: Test, tolerances: Tolerances) -> pb.ResistanceAnalysis:
    runs, total, friction, shares = test.runs, test.total, test.friction, budget(test, tolerances)
    combined = {name: np.linalg.norm(list(sources.values()), axis=0) for name, sources in shares.items()}
    points = rows(
        froude=test.froude,
        speed_m_s=test.speed,
        blockage_factor=test.speed_factor,
        resistance_n=runs.resistance,
        resistance_uncertainty_n=np.hypot(np.nan_to_num(runs.resistance_uncertainty), tolerances.dynamometer),
        total_coefficient=total,
        friction_coefficient=friction,
        residuary_coefficient=total - friction,
        standard_total_coefficient=test.standard_total,
        standard_total_coefficient_uncertainty=test.standard_total * combined["model"],
        standard_resistance_n=test.standard_resistance,
        wave_coefficient=total - (test.form_factor or np.nan) * friction,
        wave_pattern_coefficient=runs.wave_pattern_resistance / test.unit_force,
        wave_pattern_resistance_n=runs.wave_pattern_resistance,
        sinkage_m=runs.sinkage,
        trim_deg=runs.trim,
    )
    outcome = pb.ResistanceAnalysis(points=[pb.MeasuredPoint(**point) for point in points])
    for name, (speed, coefficient, force) in test.ship_curves(test.froude).items():
        for point in rows(
            froude=test.froude,
            speed_m_s=speed,
            total_coefficient=coefficient,
            resistance_n=force,
            resistance_uncertainty_n=force * combined[name],
            effective_power_w=force * speed,
        ):
            outcome.ship_points.add(method=name, **point)
    for name, sources in shares.items():
        percents = {f"{source}_percent": 100 * share for source, share in sources.items()}
        for line in rows(froude=test.froude, combined_percent=100 * combined[name], **percents):
            # A line of zeros would claim that nothing is in doubt, where only nothing is known.
            if line.get("combined_percent"):
                outcome.budget.add(quantity=name, **line)
    return outcome
