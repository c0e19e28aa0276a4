"""The calls for records taken on the carriage: calm-water runs, runs in waves, and wake surveys."""

import math

import numpy as np

from demihull.hydro.constants import GRAVITY
from demihull.runtime.errors import NotFoundError
from demihull.v1 import analysis_records_pb2 as pb
from demihull.v1.analysis_pb2 import Result
from demihull.wording import named
from demihull_analysis import run
from demihull_analysis.calls.draft import Draft, given, rows, same_condition, with_uncertainty
from demihull_analysis.calls.waters import tank_water
from demihull_analysis.series.curves import SAME_SPEED
from demihull_analysis.signals.means import Estimate
from demihull_analysis.wake import survey
from demihull_analysis.wake.drag import melvill_jones
from demihull_analysis.waves import seakeeping


def analyse_run(draft: Draft, request: pb.AnalyseRunRequest) -> Result:
    columns, overrides = draft.read(request.reading, request.speed_m_s)
    found = run.analyse_run(columns, overrides, given(request, "fore_post_x_m"), given(request, "aft_post_x_m"))
    draft.describe(request.condition, columns)
    draft.result.water.CopyFrom(tank_water(request.water, draft.findings, columns))
    outcome = pb.RunAnalysis(
        **with_uncertainty("speed", "m_s", found.speed),
        **with_uncertainty("resistance", "n", found.resistance),
        **with_uncertainty("sinkage", "m", found.sinkage),
        **with_uncertainty("trim", "deg", found.trim),
        **with_uncertainty("side_force", "n", found.side_force),
        **with_uncertainty("yaw_moment", "n_m", found.yaw_moment),
        window_start_s=found.window[0],
        window_end_s=found.window[1],
        surge_period_s=found.surge_period,
    )
    return draft.finish(
        "run", request, outcome, "Means over the steady window, with oscillations fitted, less the zeros"
    )


def analyse_seakeeping(draft: Draft, request: pb.AnalyseSeakeepingRequest) -> Result:
    columns, overrides = draft.read(request.reading, request.speed_m_s)
    draft.describe(request.condition, columns)
    draft.result.water.CopyFrom(water := tank_water(request.water, draft.findings, columns))
    depth, length = water.depth_m or math.inf, request.length_m
    sea = seakeeping.Sea(
        depth, *(given(request, name) for name in ("wave_amplitude_m", "wavelength_m", "probe_ahead_m"))
    )
    found = seakeeping.analyse_seakeeping(columns, overrides, sea)
    speed, frequency = found.tow.speed.value, seakeeping.wave_frequency(found.wavenumber, depth)
    outcome = pb.SeakeepingAnalysis(
        speed_m_s=speed,
        froude=speed / math.sqrt(GRAVITY * length),
        wave_amplitude_m=found.amplitude,
        wavelength_m=2 * math.pi / found.wavenumber,
        wavelength_ratio=2 * math.pi / found.wavenumber / length,
        wave_period_s=2 * math.pi / frequency,
        wave_frequency_rad_s=frequency,
        encounter_frequency_rad_s=found.encounter_frequency,
        nondimensional_encounter_frequency=found.encounter_frequency * math.sqrt(length / GRAVITY),
        **with_uncertainty("heave_response", "", found.heave.ratio if found.heave else None),
        **with_uncertainty("pitch_response", "", found.pitch.ratio if found.pitch else None),
        heave_phase_deg=found.heave.phase if found.heave else None,
        pitch_phase_deg=found.pitch.phase if found.pitch else None,
        **with_uncertainty("resistance", "n", found.resistance),
        window_start_s=found.tow.window[0],
        window_end_s=found.tow.window[1],
    )
    if found.pitch:
        outcome.pitch_response_on_length = found.pitch.ratio.value / outcome.wavelength_ratio
    if found.resistance and (calm := _calm_resistance(draft, request, speed)):
        added = found.resistance.less(calm)
        outcome.added_resistance_n, outcome.added_resistance_uncertainty_n = added.value, added.uncertainty
        if request.beam_m:
            scale = water.density_kg_m3 * GRAVITY * (found.amplitude * request.beam_m) ** 2 / length
            outcome.added_resistance_coefficient = added.value / scale
        if added.value < -added.uncertainty:
            draft.findings.warn("NEGATIVE_ADDED", "The added resistance is negative. Check the zero and the calm run.")
    return draft.finish("seakeeping", request, outcome, "Three harmonics of the encounter frequency, by least squares")


def analyse_wake(draft: Draft, request: pb.AnalyseWakeRequest) -> Result:
    columns = draft.open(request.record, request.columns)
    draft.describe(request.condition, columns)
    draft.result.water.CopyFrom(water := tank_water(request.water, draft.findings, columns))
    density, speed, free_stream = water.density_kg_m3, given(request, "speed_m_s"), None
    if request.calibration_record:
        choices = [choice for choice in request.columns if choice.role not in ("y", "wave")]
        free_stream = survey.read_pitots(draft.open(request.calibration_record, choices), density, speed)
    wake = survey.analyse_wake(
        columns, density, speed, free_stream, static_from_wave=request.static_from_wave, half=request.half
    )
    points = rows(
        y_m=wake.y,
        z_m=wake.z,
        total_head=wake.total,
        static_pressure=wake.static,
        speed_ratio=np.sqrt(np.maximum(wake.total - wake.static, 0)),
        local_drag=melvill_jones(wake.total, wake.static),
    )
    outcome = pb.WakeAnalysis(
        speed_m_s=wake.speed,
        **with_uncertainty("viscous_resistance", "n", wake.melvill_jones),
        betz_resistance_n=wake.betz,
        points=[pb.WakePoint(**point) for point in points],
    )
    if request.HasField("total_resistance_n") != request.HasField("wave_pattern_resistance_n"):
        both = f"{named('total_resistance_n')} and {named('wave_pattern_resistance_n')}"
        raise draft.findings.refusal("FIELD_INVALID", f"the balance needs both {both}. Give both.")
    if request.total_resistance_n:
        explained = wake.melvill_jones.value + request.wave_pattern_resistance_n
        outcome.unexplained_n = request.total_resistance_n - explained
        outcome.explained_share = explained / request.total_resistance_n
    return draft.finish("wake", request, outcome, "Melvill Jones's and Betz's integrals, by the trapezoidal rule")


def _calm_resistance(draft: Draft, request: pb.AnalyseSeakeepingRequest, speed: float) -> Estimate | None:
    if request.calm_resistance_n:
        return Estimate(request.calm_resistance_n, 0.0)
    try:
        runs = draft.store.results(request.campaign, kind="run")
    except NotFoundError:
        runs = []
    condition = draft.result.condition
    runs = [each for each in runs if same_condition(each.condition, condition)]
    runs = [each for each in runs if math.isclose(each.run.speed_m_s, speed, rel_tol=SAME_SPEED)]
    if not (runs := [each for each in runs if each.records[0].sha256 != draft.result.records[0].sha256]):
        needs = f"{named('calm_resistance_n')}, or a calm run of this variant and speed in the campaign"
        draft.findings.note("NO_CALM_RUN", f"Added resistance needs {needs}.")
        return None
    for each in runs:
        draft.draw_on(each)
    forces = [each.run.resistance_n * (speed / each.run.speed_m_s) ** 2 for each in runs]
    return Estimate(
        float(np.mean(forces)), math.hypot(*(each.run.resistance_uncertainty_n for each in runs)) / len(runs)
    )
