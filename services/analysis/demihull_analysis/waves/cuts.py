"""Wave-pattern resistance from longitudinal cuts, or the reason why they cannot give it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from demihull.arrays import Floats, Integers
from demihull.hydro.channel import ChannelModes, channel_modes
from demihull.hydro.dispersion import least_wave_angle, steady_waves_at_angles
from demihull.runtime.errors import InvalidInputError
from demihull.wording import command, named
from demihull_analysis.findings import Findings
from demihull_analysis.signals.means import Estimate
from demihull_analysis.waves.mean_square import mean_square_resistance
from demihull_analysis.waves.mode_fit import Cut, ModeFit, fit_modes
from demihull_analysis.waves.tank import BLIND, HIGHEST_ANGLE, Tank

_FEWEST_MODES, _MOST_MODES = 140, 400
# Shares of the resistance, or of the waves' size, past which a result gets a warning and a refusal.
_UNSEEN = (0.01, 0.05)
_UNCERTAINTY = (0.05, 0.2)
_MISFIT = (0.15, 0.45)
_AT_THE_LAST_MODES = (0.03, 0.15)
_MOST_INFERRED = 0.25
_ASYMMETRY = 0.04


@dataclass(frozen=True, eq=False)
class WavePattern:
    fit: ModeFit
    total: Estimate
    """[N]"""
    symmetric: Estimate
    antisymmetric: Estimate
    by_mode: Floats
    inferred: float
    mean_square: float
    length: float
    """[m]"""
    resolved_angle: float
    """[rad]"""
    unseen: Integers


def analyse_cuts(
    cuts: Sequence[Cut],
    tank: Tank,
    speed: float,
    density: float,
    findings: Findings,
    *,
    symmetric: bool = False,
    mode_count: int | None = None,
) -> WavePattern:
    probes, length = [cut.y for cut in cuts], min(cut.signal.duration for cut in cuts)
    if (farthest := max(probes, key=abs)) and abs(farthest) > tank.width / 2:
        problem = f"a probe at y = {farthest:g} m is outside a tank {tank.width:g} m wide."
        raise findings.refusal("PROBE_OUTSIDE", f"{problem} Give y in metres from the centreline.", "probe_y_m")
    too_short = f"the record is too short: {length:.3g} m, where this tank and speed want about "
    too_short += f"{tank.advised_length(speed):.0f} m"
    if not tank.resolved_angle(speed, 2 * length):
        raise findings.refusal("RECORD_TOO_SHORT", f"{too_short}. Record for longer, or widen the {named('window')}.")
    modes = _modes(cuts, tank, speed, mode_count, symmetric, findings)
    blind = tank.visibility(probes, modes.numbers) < BLIND
    odd = modes.numbers % 2 == 1
    if blind[:12].sum() >= 6 or (blind & odd)[:12].sum() >= 5:
        raise _at_a_node(modes.numbers[blind], findings)

    fit = fit_modes(modes, cuts)
    carried, inferred = fit.resistances(density)
    by_mode, total = carried + inferred, fit.total(density, np.ones_like(odd))
    if fit.relative_residual > 0.9 and fit.misfit < _MISFIT[1]:
        raise findings.refusal("NO_WAVES", "the probes show noise and no waves. Check the columns and the window.")
    if fit.misfit > _MISFIT[1]:
        raise findings.refusal(
            "POOR_FIT",
            f"the tank's {'symmetric ' * symmetric}modes leave {fit.misfit:.0%} of the waves unexplained. Check the "
            "speed, the width, the probes' positions and order, and that the window is wholly astern of the model.",
        )
    if (unseen := by_mode[blind].sum() / total.value) > _UNSEEN[1]:
        raise _at_a_node(modes.numbers[blind], findings)
    wavelength = 2 * np.pi / np.average(modes.waves.longitudinal_wavenumber, weights=by_mode)
    doubt = total.uncertainty / total.value
    if doubt > _UNCERTAINTY[1] or inferred.sum() > _MOST_INFERRED * total.value or length < 1.5 * wavelength:
        cause = too_short if length < tank.advised_length(speed) else "there are too few probes, or too much noise"
        problem = f"{cause}, so the modes cannot be told apart. Record for longer, or add probes."
        raise findings.refusal("RECORD_TOO_SHORT" if cause is too_short else "TOO_FEW_PROBES", problem)
    if (last := by_mode[-max(1, len(by_mode) // 8) :].sum() / total.value) > _AT_THE_LAST_MODES[0]:
        problem = f"the last modes, near {modes.numbers[-1]}, hold {last:.0%} of the resistance, so some lies beyond."
        if last > _AT_THE_LAST_MODES[1]:
            cure = f"Check the speed, sample faster, or raise {named('mode_count')}."
            raise findings.refusal("SPECTRUM_CUT_OFF", f"{problem} {cure}")
        findings.warn("SPECTRUM_CUT_OFF", problem.capitalize())

    mean_square = mean_square_resistance([cut.signal for cut in cuts], modes, density)
    for applies, code, message in (
        (unseen > _UNSEEN[0], "MODES_UNSEEN", f"Modes with a node at every probe hold about {unseen:.0%} of it."),
        (doubt > _UNCERTAINTY[0], "WIDE_INTERVAL", f"The cuts fix the resistance only to ±{doubt:.0%}."),
        (fit.misfit > _MISFIT[0], "POOR_FIT", f"The fit leaves {fit.misfit:.0%} of the waves: trust it less than ±."),
        (not 0.5 < mean_square / total.value < 2, "METHODS_DISAGREE", f"The mean square gives {mean_square:.3g} N."),
        (tank.is_near_critical(speed), "NEAR_CRITICAL_SPEED", "Near the critical speed the waves are not steady."),
    ):
        if applies:
            findings.warn(code, message)
    parts = fit.total(density, ~odd), fit.total(density, odd)
    angle = tank.resolved_angle(speed, length)
    return WavePattern(
        fit, total, *parts, by_mode, float(inferred.sum()), mean_square, length, angle, modes.numbers[blind]
    )


def looks_asymmetric(cuts: Sequence[Cut], tank: Tank, speed: float, findings: Findings) -> bool:
    """Whether the antisymmetric modes explain much that the symmetric ones cannot. One or two cuts fit anything."""
    if len({cut.y for cut in cuts}) < 3:
        return False
    alone = fit_modes(_modes(cuts, tank, speed, None, True, findings), cuts).misfit
    return alone > _ASYMMETRY and fit_modes(_modes(cuts, tank, speed, None, False, findings), cuts).misfit < alone / 3


def _modes(
    cuts: Sequence[Cut], tank: Tank, speed: float, count: int | None, symmetric: bool, findings: Findings
) -> ChannelModes:
    """Those up to 80° that the samples are close enough to show."""
    if count is None:
        steepest = steady_waves_at_angles([tank.angle_past_cone(speed, HIGHEST_ANGLE)], speed, tank.depth)
        count = int(np.clip(steepest.transverse_wavenumber[0] * tank.width / math.pi, _FEWEST_MODES, _MOST_MODES))
    every = channel_modes(count, speed, tank.depth, tank.width)
    step = max(cut.signal.step for cut in cuts)
    shown = every.waves.longitudinal_wavenumber * step < 0.9 * math.pi
    if shown.sum() < min(len(shown), 12) or (
        not shown.all() and every.waves.angle[shown][-1] < _least_angle(tank, speed)
    ):
        problem = f"the samples are {step:.3g} m apart, too far for the waves of this speed. Check the speed and the"
        raise findings.refusal("RECORD_TOO_COARSE", f"{problem} units, or sample at {tank.least_rate(speed):.0f} Hz.")
    kept = shown & (every.numbers % 2 == 0 if symmetric else True)
    waves = type(every.waves)(*(values[kept] for values in vars(every.waves).values()))
    return ChannelModes(tank.width, every.numbers[kept], waves)


def _least_angle(tank: Tank, speed: float) -> float:
    return max(math.radians(60), least_wave_angle(speed, tank.depth))


def _at_a_node(unseen: Integers, findings: Findings) -> InvalidInputError:
    listed = ", ".join(map(str, unseen[:5]))
    cure = f"give {named('symmetric')} if the pattern is, or " if (unseen % 2 == 1).all() else ""
    return findings.refusal(
        "PROBES_AT_A_NODE",
        f"every probe stands at a node of modes {listed}…, so their resistance cannot be measured: {cure}move a "
        f"probe. {command('analyse probes')} says where.",
        "probe_y_m",
    )
