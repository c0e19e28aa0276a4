"""The calls that concern wave probes: cuts, wash, a catamaran from its demihull, and advice."""

import math
from dataclasses import replace

import numpy as np

from demihull.hydro import wash_measures
from demihull.hydro.constants import GRAVITY
from demihull.v1 import analysis_records_pb2 as pb
from demihull.v1 import analysis_series_pb2 as series_pb
from demihull.v1.analysis_pb2 import Result
from demihull.wording import named
from demihull_analysis.calls.draft import Draft, given, rows, span_of, with_uncertainty
from demihull_analysis.calls.waters import tank_of, tank_water
from demihull_analysis.findings import Findings
from demihull_analysis.signals.signal import Signal
from demihull_analysis.waves import catamaran
from demihull_analysis.waves.cut_records import read_cuts, wave_speed
from demihull_analysis.waves.cuts import analyse_cuts, looks_asymmetric
from demihull_analysis.waves.probe_records import positions, read_probes
from demihull_analysis.waves.tank import ADVISED_MODES, BLIND, probe_station, propose_probes
from demihull_analysis.waves.wash import probe_wash

_MOST_ASYMMETRY = 0.1


def analyse_wave_cut(draft: Draft, request: pb.AnalyseWaveCutRequest) -> Result:
    findings = draft.findings
    columns, overrides = draft.read(request.reading, request.speed_m_s)
    draft.describe(request.condition, columns)
    draft.result.water.CopyFrom(water := tank_water(request.water, findings, columns))
    tank = tank_of(water, findings)
    record = read_cuts(columns, overrides, request.probe_y_m, request.probe_x_m)
    ys, symmetric = [cut.y for cut in record.cuts], request.symmetric
    if not symmetric and any(ys) and min(ys) * max(ys) >= 0:
        if draft.result.condition.heel_deg or draft.result.condition.yaw_deg:
            problem = "the probes are all on one side, and a heeled or yawed model needs them on both. Move some."
            raise findings.refusal("PROBES_ON_ONE_SIDE", problem, "probe_y_m")
        if symmetric := not looks_asymmetric(record.cuts, tank, record.speed, findings):
            findings.warn("SYMMETRY_ASSUMED", "The probes are all on one side, so the pattern is taken as symmetric.")
        else:
            findings.warn("PROBES_ON_ONE_SIDE", "The pattern is asymmetric, and probes on one side part it poorly.")
    count = given(request, "mode_count")
    pattern = analyse_cuts(
        record.cuts, tank, record.speed, water.density_kg_m3, findings, symmetric=symmetric, mode_count=count
    )
    fit = pattern.fit
    findings.plots += record.plots(fit.fitted)
    modes = rows(
        angle_deg=np.degrees(fit.modes.waves.angle),
        longitudinal_wavenumber_rad_m=fit.modes.waves.longitudinal_wavenumber,
        amplitude_m=np.abs(fit.amplitudes),
        phase_deg=np.degrees(np.angle(fit.amplitudes)),
        resistance_n=pattern.by_mode,
        resolution=fit.resolution,
    )
    outcome = pb.WaveCutAnalysis(
        speed_m_s=record.speed,
        **with_uncertainty("wave_pattern_resistance", "n", pattern.total),
        **with_uncertainty("symmetric", "n", pattern.symmetric),
        **with_uncertainty("antisymmetric", "n", pattern.antisymmetric),
        inferred_n=pattern.inferred,
        mean_square_resistance_n=pattern.mean_square,
        residual_m=fit.residual,
        relative_residual=fit.relative_residual,
        record_length_m=pattern.length,
        greatest_resolved_angle_deg=math.degrees(pattern.resolved_angle),
        unseen_modes=pattern.unseen.tolist(),
        probe_y_m=ys,
        modes=[pb.WaveMode(mode=number, **row) for number, row in zip(fit.modes.numbers.tolist(), modes, strict=True)],
    )
    method = f"Multiple longitudinal cuts, with a Bayesian fit of the {'symmetric ' * symmetric}modes"
    return draft.finish("wave_cut", request, outcome, method)


def analyse_wash(draft: Draft, request: pb.AnalyseWashRequest) -> Result:
    findings = draft.findings
    columns, overrides = draft.read(request.reading, request.speed_m_s)
    draft.describe(request.condition, columns)
    draft.result.water.CopyFrom(water := tank_water(request.water, findings, columns))
    probes, speed, incident = read_probes(columns), overrides.speed, span_of(request, "incident_window")
    signals, ys = probes.signals, positions(columns, probes, request.probe_y_m, "y")
    if not probes.against_time:
        speed = wave_speed(columns, probes, overrides)[0]
        # x is forward, unless the waves lie at positive x: then it is the distance astern.
        pace = 1 / speed if sum(probes.span) > 0 else -1 / speed
        findings.note("DIRECTION", f"x is taken to run {'astern' if pace > 0 else 'forward'}.")
        signals = [
            Signal(each.title, *wash_measures.record_of_cut(each.time, each.values, -1 / pace)) for each in signals
        ]
        window, zero, incident = (
            span and (min(span[0] * pace, span[1] * pace), max(span[0] * pace, span[1] * pace))
            for span in (overrides.window, overrides.zero_window, incident)
        )
        overrides = replace(overrides, window=window, zero_window=zero)
    outcome = pb.WashAnalysis(speed_m_s=speed)
    for index, signal in enumerate(signals):
        wash = probe_wash(signal, overrides, incident, findings)
        highest, leading, y = wash.measures.highest, wash.measures.leading, ys[index] if ys else None
        probe = outcome.probes.add(
            probe=probes.channels[index].heading or str(index + 1),
            y_m=y,
            max_height_m=highest.height,
            period_s=highest.period,
            leading_height_m=leading.height,
            leading_period_s=leading.period,
            highest_crest_m=wash.measures.highest_crest,
            deepest_trough_m=wash.measures.deepest_trough,
            energy_j_m=wash_measures.energy_per_crest_length(
                highest.height, highest.period, water.density_kg_m3, water.depth_m or math.inf
            ),
            wave_count=len(wash.measures.waves),
        )
        if y is not None and request.length_m and request.beam_m:
            probe.nondimensional_height = wash_measures.nondimensional_height(
                highest.height, y, request.length_m, request.beam_m
            )
        if wash.incident:
            probe.incident_amplitude_m = abs(wash.incident.first)
            probe.incident_period_s = 2 * math.pi / wash.incident.frequency
    if (
        ys
        and (exponent := wash_measures.decay_exponent(ys, [each.max_height_m for each in outcome.probes])) is not None
    ):
        outcome.decay_exponent = exponent
        if exponent >= 0:
            message = f"The wash grows with distance, as the walls' reflections make it. See {named('window')}."
            findings.warn("NO_DECAY", message)
    return draft.finish("wash", request, outcome, "Zero-crossing waves")


def predict_catamaran(draft: Draft, request: series_pb.PredictCatamaranRequest) -> Result:
    findings = draft.findings
    sources = sorted(
        (draft.earlier(name, "wave_cut", "results") for name in request.results),
        key=lambda each: each.wave_cut.speed_m_s,
    )
    alone, paired = np.zeros((2, len(sources)))
    for index, source in enumerate(sources):
        cut, findings.source = source.wave_cut, source.records[0].file_name
        if request.separation_m >= source.water.width_m:
            problem = f"the hulls would be outside a tank {source.water.width_m:g} m wide. Give a smaller separation."
            raise findings.refusal("FIELD_INVALID", problem, "separation_m")
        if (share := cut.antisymmetric_n / cut.wave_pattern_resistance_n) > _MOST_ASYMMETRY:
            problem = (
                f"{share:.0%} of the pattern is antisymmetric. Give cuts of a symmetric demihull on the centreline."
            )
            raise findings.refusal("PATTERN_ASYMMETRIC", problem)
        modes, forces = np.array([mode.mode for mode in cut.modes]), np.array([mode.resistance_n for mode in cut.modes])
        alone[index] = cut.symmetric_n
        paired[index] = catamaran.catamaran_resistance(modes, forces, request.separation_m, source.water.width_m)
    speeds, factors = np.array([source.wave_cut.speed_m_s for source in sources]), paired / (2 * alone)
    if request.froude_shift:
        if not request.length_m:
            problem = f"the phase shift needs the model's length. Give {named('length_m')}."
            raise findings.refusal("FIELD_INVALID", problem, "length_m")
        factors = catamaran.shifted(speeds, factors, request.froude_shift * math.sqrt(GRAVITY * request.length_m))
        if np.isnan(factors).all():
            problem = "the phase shift needs cuts at speeds that span more than the shift. Add some, or leave it out."
            raise findings.refusal("TOO_FEW_RUNS", problem, "froude_shift")
    points = rows(
        speed_m_s=speeds,
        demihull_resistance_n=alone,
        unshifted_resistance_n=paired,
        wave_pattern_resistance_n=2 * alone * factors,
        interference_factor=factors,
    )
    draft.result.water.CopyFrom(sources[0].water)
    draft.result.condition.variant = f"{sources[0].condition.variant} at {request.separation_m:g} m".strip()
    outcome = series_pb.CatamaranWaves(points=[series_pb.CatamaranPoint(**point) for point in points])
    return draft.finish(
        "catamaran", request, outcome, "The demihull's modes, added for two hulls", draft.result.condition.variant
    )


def advise_probes(request: series_pb.AdviseProbesRequest) -> series_pb.ProbeAdvice:
    findings = Findings("The advice")
    tank, count = tank_of(request.water, findings), request.probe_count or 4
    if count == 1 and not request.symmetric and not request.probe_y_m:
        problem = f"one probe serves only a symmetric pattern. Give {named('symmetric')}."
        raise findings.refusal("FIELD_INVALID", problem, "probe_count")
    probes = list(request.probe_y_m) or propose_probes(tank, count, symmetric=request.symmetric)
    if max(map(abs, probes)) > tank.width / 2:
        raise findings.refusal("PROBE_OUTSIDE", "a probe is outside the tank. Give y from the centreline.", "probe_y_m")
    modes = np.arange(0, ADVISED_MODES, 2 if request.symmetric else 1)
    seen = tank.visibility(probes, modes)
    advice = series_pb.ProbeAdvice(
        probe_y_m=probes, least_visibility=seen.min(), unseen_modes=modes[seen < BLIND].tolist()
    )
    if not request.symmetric and min(probes) * max(probes) >= 0:
        advice.warnings.add(code="PROBES_ON_ONE_SIDE", message="Probes on one side serve only a symmetric pattern.")
    if request.steady_length_m:
        advice.probe_station_m = advice.available_length_m = probe_station(request.steady_length_m)
    for speed in request.speeds_m_s:
        length = tank.advised_length(speed)
        line = advice.speeds.add(
            speed_m_s=speed,
            record_length_m=length,
            record_duration_s=length / speed,
            least_rate_hz=tank.least_rate(speed),
        )
        if available := advice.available_length_m:
            line.greatest_resolved_angle_deg = math.degrees(tank.resolved_angle(speed, available))
            if available < 0.8 * length:
                message = f"At {speed:g} m/s the tank gives {available:.3g} m of record, and {length:.3g} m is advised."
                advice.warnings.add(code="RECORD_SHORT", message=message)
        if tank.is_near_critical(speed):
            advice.warnings.add(code="NEAR_CRITICAL_SPEED", message=f"At {speed:g} m/s the waves never become steady.")
    return advice
