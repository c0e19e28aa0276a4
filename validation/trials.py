"""The tank tests, as problems for the solver with their measured answers."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from demihull.arrays import Floats
from demihull.hydro.constants import GRAVITY
from demihull.hydro.water import WaterProperties, water_properties
from demihull_solver.methods.free_running.hull_rows import HullRows
from demihull_solver.methods.free_running.pressure import CraftField
from demihull_solver.methods.problem import Hull, PlacedHull, Problem
from demihull_solver.waves.resistance import Waterway
from validation.hulls import ATHENA_LENGTH, DTMB_LENGTH
from validation.tables import Rows, column, read_rows

SOUTHAMPTON, SERIES_64, ATHENA, WIGLEY, DTMB = "Southampton", "Series 64", "Athena", "Wigley", "DTMB 5415"
TOTAL, PATTERN, SINKAGE, TRIM = QUANTITIES = range(4)
"""Rows of a table of results: 1000 C_T, 1000 C_WP, sinkage in per cent of the draught, and trim in degrees."""

_DENSITY = 1000.0
_SOUTHAMPTON_TANK, _SOUTHAMPTON_VISCOSITY = Waterway(depth=1.85, width=3.7), 1.141e-6
ATHENA_AREA, _WIGLEY_TEMPERATURE = 4.222, 18.3


@dataclass(frozen=True, eq=False)
class Trial:
    """One model in one arrangement, at a series of speeds."""

    family: str
    model: str
    hull: Hull
    froude: Floats
    measured: Floats
    """[quantity, speed], with NaN where there is no result."""
    length: float
    """[m], in the Froude number."""
    area: float
    """[m²] of one hull, in the coefficients."""
    viscosity: float
    separation: float = 0.0
    """Over the length. 0 for a monohull."""
    fixed: bool = False
    waterway: Waterway = Waterway()  # noqa: RUF009

    @cached_property
    def problem(self) -> Problem:
        sides = (0.5, -0.5) if self.separation else (0.0,)
        return Problem(
            hulls=tuple(PlacedHull(self.hull, y=side * self.separation * self.length) for side in sides),
            speeds=self.froude * math.sqrt(GRAVITY * self.length),
            waterway=self.waterway,
            water=WaterProperties(_DENSITY, self.viscosity),
            sinkage=0.0 if self.fixed else None,
            trim=0.0 if self.fixed else None,
        )

    @cached_property
    def field(self) -> CraftField:
        return CraftField(HullRows.of(self.problem))

    @property
    def unit_force(self) -> Floats:
        """The force [N] at each speed whose coefficient is 0.001."""
        return _DENSITY / 2000 * self.problem.speeds**2 * self.area * len(self.problem.hulls)

    def every(self, step: int, first: int = 0) -> "Trial":
        """With only some of the speeds."""
        return replace(self, froude=self.froude[first::step], measured=self.measured[:, first::step])


def tank_trials(hulls: Mapping[str, Hull]) -> list[Trial]:
    """Those of the models that are given."""
    readers = {"5s": _series_64, "Athena": _athena, "Wigley": _wigley, "5415": _dtmb}
    trials = [trial for model, hull in hulls.items() for trial in readers.get(model, _southampton)(model, hull)]
    kept = [np.isfinite(trial.measured).any(axis=0) for trial in trials]
    return [replace(t, froude=t.froude[k], measured=t.measured[:, k]) for t, k in zip(trials, kept, strict=True)]


def _results(rows: Rows, *names: str | None) -> Floats:
    return np.array([column(rows, name) if name else np.full(len(rows), np.nan) for name in names])


def _in_southampton(
    family: str, model: str, hull: Hull, area: float, rows: Rows, *names: str | None
) -> Iterator[Trial]:
    for separation in sorted({row["S_over_L"] for row in rows}):
        runs = [row for row in rows if row["S_over_L"] == separation]
        measured = _results(runs, *names)
        measured[SINKAGE, ["sign of sinkage" in row["note"] for row in runs]] = np.nan
        trial = Trial(family, model, hull, column(runs, "Fn"), measured, hull.length, area, _SOUTHAMPTON_VISCOSITY)
        yield replace(trial, separation=float(separation or 0), waterway=_SOUTHAMPTON_TANK)


def _southampton(model: str, hull: Hull) -> Iterator[Trial]:
    area = next(float(row["area_m2"]) for row in read_rows("southampton_models.csv") if row["model"] == model)
    rows = [row for row in read_rows("southampton_results.csv") if row["model"] == model]
    names = "CT_x1000", "CWP_x1000", "sinkage_pct_draught", "trim_deg"
    return _in_southampton(SOUTHAMPTON, model, hull, area, rows, *names)


def _series_64(model: str, hull: Hull) -> Iterator[Trial]:
    area = next(float(row["value"]) for row in read_rows("series64_5s_particulars.csv") if row["unit"] == "m2")
    names = "CT_x1000", None, "sinkage_pct_draught_positive_down", "trim_deg_positive_bow_up"
    return _in_southampton(SERIES_64, model, hull, area, read_rows("series64_5s_results.csv"), *names)


def _athena(model: str, hull: Hull) -> Iterator[Trial]:
    rows = read_rows("athena_results.csv")
    # The report's friction coefficient, C_T − C_R, tells the water's viscosity.
    friction = (column(rows, "CT_free_e3") - column(rows, "CR_free_e3")) / 1000
    reynolds = 10 ** (2 + np.sqrt(0.075 / friction))
    viscosity = float(np.median(column(rows, "Fn") * math.sqrt(GRAVITY * ATHENA_LENGTH**3) / reynolds))
    for state in ("free", "fixed"):
        totals = _results(rows, f"CT_{state}_e3", None, None, None)
        if state == "free":
            slope = column(rows, "Ctau_e2") / 100
            totals[SINKAGE] = (-column(rows, "Cs_e2") * ATHENA_LENGTH - 100 * slope * hull.lcb) / hull.draught
            totals[TRIM] = np.degrees(np.arctan(slope))
        # The wave cuts were made at speeds of their own.
        measured = np.hstack([totals, _results(rows, None, f"CWP_{state}_e3", None, None)])
        froude = np.concatenate([column(rows, "Fn"), column(rows, f"Fn_wp_{state}")])
        order = np.argsort(froude)
        trial = Trial(ATHENA, model, hull, froude[order], measured[:, order], ATHENA_LENGTH, ATHENA_AREA, viscosity)
        yield replace(trial, fixed=state == "fixed")


def _wigley(model: str, hull: Hull) -> Iterator[Trial]:
    rows = read_rows("wigley_ju1983.csv")
    measured = 1000 * _results(rows, "Ct", None, None, None)
    viscosity = water_properties(_WIGLEY_TEMPERATURE, 0.0).kinematic_viscosity
    yield Trial(WIGLEY, model, hull, column(rows, "Fr"), measured, hull.length, hull.wetted_area, viscosity, fixed=True)


def _dtmb(model: str, hull: Hull) -> Iterator[Trial]:
    # Slower runs scatter by a tenth when repeated.
    rows = [row for row in read_rows("dtmb5415_ct.csv") if float(row["Fr"]) >= 0.1]
    froude, measured = column(rows, "Fr"), 1000 * _results(rows, "CTM", None, None, None)
    viscosity = float(np.median(froude * math.sqrt(GRAVITY * DTMB_LENGTH**3) / column(rows, "Re")))
    yield Trial(DTMB, model, hull, froude, measured, DTMB_LENGTH, hull.wetted_area, viscosity)
