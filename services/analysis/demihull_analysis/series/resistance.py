"""A resistance test, from forces to the ship, with what each doubt adds. See docs/theory/tank-analysis.md."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from demihull.arrays import Floats
from demihull.hydro.constants import GRAVITY
from demihull.hydro.friction import LOWEST_REYNOLDS, friction_coefficient
from demihull.hydro.water import STANDARD_TEMPERATURE, WaterProperties
from demihull_analysis.findings import Findings
from demihull_analysis.series import blockage
from demihull_analysis.series.curves import speed_groups
from demihull_analysis.series.extrapolation import Ship, ship_coefficients
from demihull_analysis.series.runs import Runs
from demihull_analysis.waves.tank import Tank

_MOST_BLOCKAGE = 1.1
_LAMINAR_REYNOLDS = 5e5
_REPEATS_DIFFER = 0.05


@dataclass(frozen=True, eq=False)
class Test:
    """`runs` has every temperature filled in."""

    runs: Runs
    length: float
    wetted_area: float
    water_at: Callable[[float], WaterProperties]
    """The tank's water at a temperature [°C]."""
    speed_factor: Floats
    """For blockage."""
    form_factor: float | None = None
    ship: Ship | None = None

    @property
    def speed(self) -> Floats:
        return self.runs.speed * self.speed_factor

    @property
    def froude(self) -> Floats:
        return self.speed / math.sqrt(GRAVITY * self.length)

    @property
    def unit_force(self) -> Floats:
        """½ρU²S [N]."""
        density: Floats = np.array([self.water_at(t).density for t in self.runs.temperature])
        return 0.5 * density * self.speed**2 * self.wetted_area

    @property
    def reynolds(self) -> Floats:
        viscosity: Floats = np.array([self.water_at(t).kinematic_viscosity for t in self.runs.temperature])
        return self.speed * self.length / viscosity

    @property
    def total(self) -> Floats:
        return self.runs.resistance / self.unit_force

    @property
    def friction(self) -> Floats:
        return friction_coefficient(self.reynolds)

    @property
    def standard_total(self) -> Floats:
        """C_T at 15 °C: Abdul Ghani (2003), equation 3.1."""
        return self.total - self.friction + self._standard.friction

    @property
    def standard_resistance(self) -> Floats:
        return self.standard_total * self._standard.unit_force

    @property
    def _standard(self) -> "Test":
        return replace(self, runs=replace(self.runs, temperature=np.full(len(self.speed), STANDARD_TEMPERATURE)))

    def ship_curves(self, froude: Floats) -> dict[str, tuple[Floats, Floats, Floats]]:
        """By each method, the ship's speed [m/s], C_T and resistance [N] at these Froude numbers."""
        if (ship := self.ship) is None:
            return {}
        speed, area = froude * math.sqrt(GRAVITY * ship.length), self.wetted_area * (ship.length / self.length) ** 2
        found = ship_coefficients(ship, speed, area, self.total, self.friction, self.form_factor)
        return {
            name: (speed, total, total * 0.5 * ship.water.density * speed**2 * area) for name, total in found.items()
        }


@dataclass(frozen=True)
class Tolerances:
    """95 % uncertainties in SI units."""

    dynamometer: float = 0.0
    speed: float = 0.0
    wetted_area: float = 0.0
    temperature: float = 0.0
    form_factor: float = 0.0


def check_test(test: Test, findings: Findings) -> None:
    """Refuses a test that cannot be what it is said to be."""
    if (lowest := test.reynolds.min()) < LOWEST_REYNOLDS:
        problem = f"the Reynolds number falls to {lowest:.2g}, where no friction line holds."
        raise findings.refusal("REYNOLDS_TOO_LOW", f"{problem} Check the length and speeds.")
    ratio = float(np.median(test.total / test.friction))
    if not 0.6 < ratio < 30:
        problem = (
            f"C_T is {ratio:.2g} times C_F. Check the unit of the resistance, and that the area is all hulls' in m²."
        )
        raise findings.refusal("COEFFICIENT_IMPLAUSIBLE", problem, "wetted_area_m2")
    if lowest < _LAMINAR_REYNOLDS:
        findings.warn("LOW_REYNOLDS", f"The Reynolds number falls to {lowest:.2g}, so the flow may be partly laminar.")
    if (below := test.total < test.friction).any():
        findings.warn(
            "BELOW_FRICTION", f"C_T is below C_F in {below.sum()} runs, which suggests laminar flow or a bad zero."
        )
    total = test.total
    for group in speed_groups(test.speed):
        if (spread := np.ptp(total[group]) / total[group].mean()) > _REPEATS_DIFFER:
            findings.warn("REPEATS_DIFFER", f"The runs at {test.speed[group[0]]:.3g} m/s differ by {spread:.0%}.")


def blockage_factors(test: Test, method: str, tank: Tank, midship_area: float, findings: Findings) -> Floats:
    """Corrected speed over the carriage's, by "abdul_ghani", "schuster" or "tamura"."""
    share, depth_froude = midship_area / (tank.width * tank.depth), test.speed / math.sqrt(GRAVITY * tank.depth)
    if share > 0.2:
        problem = f"the midship area is {share:.0%} of the tank's section. Give it in m², below the waterline."
        raise findings.refusal("BLOCKAGE_TOO_LARGE", problem, "midship_area_m2")
    if method == "abdul_ghani":
        factors = np.full(len(depth_froude), blockage.abdul_ghani(share))
    elif method == "schuster":
        viscous = np.minimum((test.form_factor or 1.0) * test.friction / test.total, 1)
        factors = blockage.schuster(share, depth_froude, viscous)
    else:
        factors = blockage.tamura(share, depth_froude, test.length / tank.width)
    fastest = depth_froude.max()
    if factors.max() > _MOST_BLOCKAGE or (method != "abdul_ghani" and fastest**2 >= 1 - share):
        problem = f"at a depth Froude number of {fastest:.2f} the blockage is past correcting. Leave out the fastest"
        raise findings.refusal("BLOCKAGE_TOO_LARGE", f"{problem} runs, or the correction.", "blockage")
    if fastest > blockage.HIGHEST_DEPTH_FROUDE:
        limit = blockage.HIGHEST_DEPTH_FROUDE
        findings.warn(
            "BLOCKAGE_RANGE", f"The depth Froude number reaches {fastest:.2f}. Above {limit} the correction is rough."
        )
    return factors


def budget(test: Test, tolerances: Tolerances) -> dict[str, dict[str, Floats]]:
    """For "model" (C_T at 15 °C) and each method's ship resistance: the share of it that each source leaves in doubt.

    Each input is moved by its own uncertainty, with the others and the ship's speed held.
    """
    runs = test.runs

    def moved(**changes: Floats) -> Test:
        return replace(test, runs=replace(runs, **changes))

    towards_20 = np.where(runs.temperature < 20, 1, -1)
    trials = {
        "scatter": moved(resistance=runs.resistance + np.nan_to_num(runs.resistance_uncertainty)),
        "dynamometer": moved(resistance=runs.resistance + tolerances.dynamometer),
        "speed": moved(speed=runs.speed + tolerances.speed),
        "wetted_area": replace(test, wetted_area=test.wetted_area + tolerances.wetted_area),
        "temperature": moved(temperature=runs.temperature + towards_20 * tolerances.temperature),
        "form_factor": replace(test, form_factor=test.form_factor and test.form_factor + tolerances.form_factor),
    }

    def quantities(trial: Test) -> dict[str, Floats]:
        return {"model": trial.standard_total} | {name: c[2] for name, c in trial.ship_curves(test.froude).items()}

    outcomes = {source: quantities(trial) for source, trial in trials.items()}
    return {
        name: {source: np.abs(outcome[name] / nominal - 1) for source, outcome in outcomes.items()}
        for name, nominal in quantities(test).items()
    }
