"""Responses to regular head waves. See docs/theory/tank-analysis.md, "Regular head waves"."""

import cmath
import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from demihull.hydro.constants import GRAVITY
from demihull.hydro.dispersion import DEEP_KH
from demihull.wording import named
from demihull_analysis.findings import Findings, Plot, Span
from demihull_analysis.records.columns import Columns
from demihull_analysis.records.recording import number_in
from demihull_analysis.signals.faults import screened
from demihull_analysis.signals.means import Estimate
from demihull_analysis.signals.signal import Signal
from demihull_analysis.towing import Overrides, Tow, carriage_speed, drag_over, find_tow
from demihull_analysis.waves.harmonics import RegularWave, regular_wave

_FEWEST_ENCOUNTERS, _ADVISED_ENCOUNTERS = 3, 10
_REGULAR = 0.7
_SAME_FREQUENCY = 0.03
_STEEPEST = math.pi / 7


@dataclass(frozen=True)
class Sea:
    """What the user knows of the waves. Lengths are in metres."""

    water_depth: float = math.inf
    amplitude: float | None = None
    wavelength: float | None = None
    probe_ahead: float | None = None


@dataclass(frozen=True)
class Response:
    ratio: Estimate
    """Heave over the wave's amplitude, or pitch over its slope."""
    phase: float | None
    """[°] of lead on the crest at the centre of gravity."""


@dataclass(frozen=True)
class Seakeeping:
    tow: Tow
    amplitude: float
    wavenumber: float
    encounter_frequency: float
    heave: Response | None
    pitch: Response | None
    resistance: Estimate | None


def wave_frequency(wavenumber: float, water_depth: float = math.inf) -> float:
    """[rad/s]"""
    return math.sqrt(GRAVITY * wavenumber * math.tanh(min(wavenumber * water_depth, DEEP_KH)))


def encounter_frequency(wavenumber: float, speed: float, water_depth: float = math.inf) -> float:
    """[rad/s] in head waves."""
    return wave_frequency(wavenumber, water_depth) + wavenumber * speed


def analyse_seakeeping(columns: Columns, overrides: Overrides, sea: Sea) -> Seakeeping:
    findings = columns.findings
    heave, pitch = _motion(columns, "heave", "sinkage", -1), _motion(columns, "pitch", "trim", 1)
    probe = columns.signal("wave") if columns.has("wave") else None
    if (leader := heave or pitch) is None:
        leader = columns.signal("heave")
    window = overrides.window or (leader.span if carriage_speed(columns) is None else None)
    tow = find_tow(columns, None, replace(overrides, window=window))
    signals = {name: each for name, each in {"heave": heave, "pitch": pitch, "wave": probe}.items() if each}
    leader = max(
        filter(None, (heave, pitch)), key=lambda each: regular_wave(screened(each, tow.window, findings)).explained
    )
    if not overrides.window:
        tow = replace(tow, window=_steady_cycles(screened(leader, tow.window, findings)))
    frequency = _encounter(screened(leader, tow.window, findings), findings)
    speed = tow.speed.value
    wavenumber = brentq(lambda k: encounter_frequency(k, speed, sea.water_depth) - frequency, 1e-9, frequency / speed)
    if sea.wavelength and not math.isclose(2 * math.pi / wavenumber, sea.wavelength, rel_tol=0.1):
        problem = f"the model meets head waves {2 * math.pi / wavenumber:.3g} m long, not {sea.wavelength:g} m."
        raise findings.refusal("WAVELENGTH_DIFFERS", f"{problem} Check the speed and the wavelength.", "wavelength_m")

    fits = {name: regular_wave(screened(each, tow.window, findings), frequency) for name, each in signals.items()}
    crest = None
    if probe is not None:
        own = regular_wave(screened(probe, tow.window, findings))
        if math.isclose(own.frequency, frequency, rel_tol=_SAME_FREQUENCY) and own.explained > _REGULAR:
            ahead = sea.probe_ahead
            ahead = number_in(columns.channels("wave")[0].attributes, "x_m") if ahead is None else ahead
            crest = None if ahead is None else cmath.phase(fits["wave"].first) - wavenumber * ahead
        elif math.isclose(own.frequency, wave_frequency(wavenumber, sea.water_depth), rel_tol=_SAME_FREQUENCY):
            fits["wave"] = own
        else:
            problem = f"the wave probe's {own.frequency:.3g} rad/s does not go with the model's {frequency:.3g} rad/s."
            raise findings.refusal("NO_REGULAR_WAVE", f"{problem} Check the speed and the probe's column.")
        amplitude = Estimate(abs(fits["wave"].first), fits["wave"].uncertainty)
        if sea.amplitude and not math.isclose(sea.amplitude, amplitude.value, rel_tol=0.05):
            findings.warn("AMPLITUDE_DIFFERS", f"The probe's {amplitude.value:.3g} m is used, not {sea.amplitude:g} m.")
    elif sea.amplitude:
        amplitude = Estimate(sea.amplitude, 0.0)
    else:
        problem = f"the file has no wave probe. Give {named('wave_amplitude_m')}, or {named('column', 'wave=NAME')}."
        raise findings.refusal("MISSING_COLUMN", problem, "wave_amplitude_m")
    if max(amplitude.value, abs(fits["heave"].first) / 5 if heave else 0) * wavenumber > _STEEPEST:
        cure = f"Give {named('unit', 'wave=mm')} and {named('unit', 'heave=mm')}."
        raise findings.refusal("UNIT_DOUBTFUL", f"the waves or the heave are too high to be in metres. {cure}")
    if crest is None:
        findings.note("NO_PHASES", f"Phases need a probe on the carriage, and {named('probe_ahead_m')}.")
    for name, signal in signals.items():
        time = signal.within(tow.window).time
        line = (time, fits[name].mean + fits[name].at(time))
        findings.plots.append(
            Plot(name, "°" if name == "pitch" else "m", signal.time, signal.values, tow.window, fit=line)
        )
    return Seakeeping(
        tow,
        amplitude.value,
        wavenumber,
        frequency,
        _response(fits.get("heave"), amplitude, 1.0, crest),
        _response(fits.get("pitch"), amplitude, math.radians(1) / wavenumber, crest),
        _mean_resistance(columns, tow, frequency),
    )


def _motion(columns: Columns, role: str, calm_role: str, sign: int) -> Signal | None:
    """The gauges of a calm-water run serve too."""
    if columns.has(role):
        return columns.signal(role)
    other = columns.optional_signal(calm_role)
    return other and replace(other, values=sign * other.values)


def _steady_cycles(signal: Signal) -> Span:
    """Without the cycles at either end in which the motion is still growing, or dying."""
    wave = regular_wave(signal)
    count = min(int(wave.frequency * signal.duration / (2 * math.pi)), 50)
    edges = np.linspace(*signal.span, count + 1)
    parts = [signal.within((edges[i], edges[i + 1])) for i in range(count)]
    if count <= _FEWEST_ENCOUNTERS or min(len(part.time) for part in parts) < 8:
        return signal.span
    heights = np.array([abs(regular_wave(part, wave.frequency).first) for part in parts])
    astray = np.abs(heights - np.median(heights))
    steady = np.flatnonzero(astray <= max(0.01 * np.median(heights), 4 * np.median(astray)))
    return float(edges[steady[0]]), float(edges[steady[-1] + 1])


def _encounter(motion: Signal, findings: Findings) -> float:
    wave = regular_wave(motion)
    count = wave.frequency * motion.duration / (2 * math.pi)
    if count < _FEWEST_ENCOUNTERS:
        problem = f"the record is too short: the window holds {count:.1f} waves, and needs {_FEWEST_ENCOUNTERS}."
        cure = f"Join it to a longer run, or widen the {named('window')}."
        raise findings.refusal("RECORD_TOO_SHORT", f"{problem} {cure}")
    if wave.explained < _REGULAR:
        problem = (
            f"one frequency explains only {wave.explained:.0%} of the {motion.title}, so the waves are not regular"
        )
        rest = f"or the run has no steady part. Give another {named('window')}."
        raise findings.refusal("NO_REGULAR_WAVE", f"{problem} {rest}")
    if wave.explained < 0.95:
        findings.warn("IRREGULAR", f"One frequency explains only {wave.explained:.0%} of the {motion.title}.")
    if count < _ADVISED_ENCOUNTERS:
        findings.warn("FEW_WAVES", f"The window holds {count:.1f} waves, and {_ADVISED_ENCOUNTERS} are advised.")
    return wave.frequency


def _response(motion: RegularWave | None, wave: Estimate, scale: float, crest: float | None) -> Response | None:
    if motion is None:
        return None
    ratio = abs(motion.first) / wave.value
    uncertainty = math.hypot(motion.uncertainty, ratio * wave.uncertainty) / wave.value
    phase = None if crest is None else math.degrees(math.remainder(cmath.phase(motion.first) - crest, 2 * math.pi))
    return Response(Estimate(scale * ratio, scale * uncertainty), phase)


def _mean_resistance(columns: Columns, tow: Tow, frequency: float) -> Estimate | None:
    if (force := columns.optional_signal("resistance")) is None:
        return None
    findings = columns.findings
    swing = regular_wave(screened(force, tow.window, findings), frequency).at(force.time)
    swing *= (force.time >= tow.window[0]) & (force.time <= tow.window[1])
    drag = drag_over(replace(force, values=force.values - swing), tow, findings, window_given=True)
    line = (drag.fit.time, drag.fit.values + np.interp(drag.fit.time, force.time, swing))
    findings.plots[-1] = replace(findings.plots[-1], values=force.values, fit=line)
    return drag.mean
