"""Insel's (1990) preliminary method, C_T = (1 + βk) C_F + τ C_W. See docs/theory/series.md, "Insel's method"."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from demihull.arrays import Floats
from demihull.hydro.water import WaterProperties
from demihull.notices import Notice
from demihull.runtime.errors import InvalidInputError
from demihull.wording import named
from demihull_solver.powering.measured import interpolated
from demihull_solver.series.design import Design
from demihull_solver.series.interpolation import Interpolation
from demihull_solver.series.method import AppliedMethod, Estimate, froude_range, out_of_range
from demihull_solver.series.models import MONOHULL, Series, model_friction
from demihull_solver.series.round_bilge import interpolation, scaled, unlike, wetted_area

TITLE = "Insel's method"
DEFAULT_HUMP_SHIFT = 0.03
_LOWEST_FROUDE = 0.15
# Below this the series' C_W is as small as its scatter, so its τ means nothing for another hull.
_LOWEST_BORROWED_TAU = 0.3
_TRUSTED_THEORY = 0.5


@dataclass(frozen=True, eq=False)
class DemihullTest:
    """A model of one hull, towed alone. SI units."""

    length: float
    wetted_area: float
    viscosity: float
    froude: Floats
    """Rising."""
    total: Floats
    """C_T"""


@dataclass(frozen=True)
class InselInputs:
    """None stands for what the series is to supply."""

    form_factor: float | None = None
    """1 + k"""
    viscous_interference: float | None = None
    """β"""
    test: DemihullTest | None = None
    theory: Callable[[Floats], Floats] | None = None
    """Gives τ at Froude numbers."""
    hump_shift: float = DEFAULT_HUMP_SHIFT


def insel(series: Series, design: Design, water: WaterProperties, inputs: InselInputs) -> AppliedMethod:
    (length,) = design.need(TITLE, "length_m")
    test, theory = inputs.test, inputs.theory
    is_catamaran = design.hull_count == 2
    alone, together = _from_the_series(series, design, inputs)
    ends = [(table.lowest, table.highest) for table in (alone, together) if table]
    if test:
        least = _LOWEST_BORROWED_TAU if is_catamaran and not theory else _LOWEST_FROUDE
        ends.append((max(test.froude[0], least), test.froude[-1]))
    lowest, highest = max(low for low, _ in ends), min(high for _, high in ends)
    if lowest > highest:
        spans = " and ".join(f"{low:.3g} to {high:.3g}" for low, high in ends)
        raise out_of_range(f"{TITLE} draws on Froude numbers {spans}, which have no speed in common.")
    speed_range = froude_range(lowest, highest, length)
    area = wetted_area(design, test.wetted_area / test.length**2 if test else alone.area_ratio if alone else 0)

    def at(speeds: Floats) -> Estimate:
        froude = speed_range.numbers(speeds)
        ones, friction = np.ones_like(froude), model_friction(froude)
        residuary, series_factor = alone(froude) if alone else (ones, ones)
        k = (series_factor if inputs.form_factor is None else ones * inputs.form_factor) - 1
        if test:
            test_friction = model_friction(froude, test.length, test.viscosity)
            wave = interpolated(test.froude, test.total, froude) - (1 + k) * test_friction
        else:
            wave = residuary - k * friction
        beta, tau = ones, ones
        if together:
            pair_residuary, pair_factor = together(froude)
            beta = (pair_factor - 1) / (series_factor - 1)
            tau = (pair_residuary - (pair_factor - 1) * friction) / (residuary - (series_factor - 1) * friction)
        if is_catamaran and inputs.viscous_interference is not None:
            beta = ones * inputs.viscous_interference
        if is_catamaran and theory:
            tau = theory(froude - inputs.hump_shift)
        estimate = scaled(speeds, length, area, water, 1 + beta * k, tau * wave, wave_interference_factor=tau)
        return replace(estimate, warnings=_cautions(froude, wave, is_catamaran and theory is not None))

    warnings = () if test else unlike(series, design)
    if is_catamaran and not theory and not test and inputs.form_factor is not None:
        speed_range = replace(speed_range, lowest=max(lowest, _LOWEST_BORROWED_TAU))
    return AppliedMethod(TITLE, replace(design, wetted_area_m2=area), speed_range, at, warnings)


def _from_the_series(
    series: Series, design: Design, inputs: InselInputs
) -> tuple[Interpolation | None, Interpolation | None]:
    """The series' hull alone and as a catamaran, each only if something is wanted of it."""
    is_catamaran = design.hull_count == 2
    of_pair = {
        named("insel.viscous_interference_factor"): is_catamaran and inputs.viscous_interference is None,
        "τ from theory": is_catamaran and inputs.theory is None,
    }
    of_one = {
        named("insel.demihull_test"): inputs.test is None,
        named("insel.form_factor"): inputs.form_factor is None,
        **of_pair,
    }
    wanted = of_one
    try:
        alone = interpolation(series, design, MONOHULL) if any(of_one.values()) else None
        wanted = of_pair
        together = interpolation(series, design, design.separation_ratio or 0) if any(of_pair.values()) else None
    except InvalidInputError as error:
        instead = ", ".join(name for name, lacking in wanted.items() if lacking)
        raise error.reworded(f"{error.template} {TITLE} does without it if given: {instead}.") from None
    return alone, together


def _cautions(froude: Floats, wave: Floats, from_theory: bool) -> tuple[Notice, ...]:
    notices = []
    if (wave < 0).any():
        message = (
            f"The demihull's wave resistance comes out below 0 at Froude number {froude[wave < 0].max():.3g}, so the "
            f"form factor is too large there. Lower {named('insel.form_factor')}."
        )
        notices.append(Notice("FORM_FACTOR_TOO_LARGE", message))
    if from_theory and froude.min() < _TRUSTED_THEORY:
        message = (
            f"Insel advises caution with τ from theory below Froude number {_TRUSTED_THEORY}, most with close hulls."
        )
        notices.append(Notice("THEORY_AT_LOW_SPEED", message))
    return tuple(notices)
