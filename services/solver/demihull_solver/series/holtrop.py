"""Holtrop and Mennen (1982), and Holtrop's re-analysis (1984). The symbols are theirs. See docs/theory/series.md."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from demihull.arrays import Floats
from demihull.hydro.constants import GRAVITY
from demihull.hydro.water import WaterProperties
from demihull.notices import Notice
from demihull.runtime.errors import InvalidInputError
from demihull_solver.series.design import Design
from demihull_solver.series.method import AppliedMethod, Estimate, froude_range, out_of_range, ship_friction, within

# The regression's data start at B/T 2.1. Insel applies it at 2.
_LEAST_FITTED_BEAM_DRAUGHT = 2.1
_TRUSTED_FROUDE = 0.4


@dataclass(frozen=True)
class Form:
    """A hull on an even keel, and the coefficients that do not depend on speed. `lcb` is in per cent, forward."""

    L: float
    B: float
    T: float
    volume: float
    C_P: float
    C_WP: float
    lcb: float
    A_T: float = 0.0
    A_BT: float = 0.0
    h_B: float = 0.0
    C_stern: float = 0.0
    given_i_E: float | None = None

    @cached_property
    def C_B(self) -> float:
        return self.volume / (self.L * self.B * self.T)

    @cached_property
    def C_M(self) -> float:
        return self.C_B / self.C_P

    @cached_property
    def L_R(self) -> float:
        return self.L * (1 - self.C_P + 0.06 * self.C_P * self.lcb / (4 * self.C_P - 1))

    @cached_property
    def S(self) -> float:
        shape = 0.453 + 0.4425 * self.C_B - 0.2862 * self.C_M - 0.003467 * self.B / self.T + 0.3696 * self.C_WP
        return self.L * (2 * self.T + self.B) * math.sqrt(self.C_M) * shape + 2.38 * self.A_BT / self.C_B

    @cached_property
    def i_E(self) -> float:
        if self.given_i_E is not None:
            return self.given_i_E
        fineness = (
            (self.L / self.B) ** 0.80856
            * (1 - self.C_WP) ** 0.30484
            * (1 - self.C_P - 0.0225 * self.lcb) ** 0.6367
            * (self.L_R / self.B) ** 0.34574
            * (100 * self.volume / self.L**3) ** 0.16302
        )
        return 1 + 89 * math.exp(-fineness)

    @cached_property
    def form_factor_1982(self) -> float:
        ratio = self.T / self.L
        c12 = ratio**0.2228446 if ratio > 0.05 else 48.20 * max(ratio - 0.02, 0) ** 2.078 + 0.479948
        fullness = (0.95 - self.C_P) ** -0.521448 * (1 - self.C_P + 0.0225 * self.lcb) ** 0.6906
        return float((1 + 0.003 * self.C_stern) * (0.93 + c12 * (self.B / self.L_R) ** 0.92497 * fullness))

    @cached_property
    def form_factor_1984(self) -> float:
        L = self.L
        sizes = (self.B / L) ** 1.06806 * (self.T / L) ** 0.46106 * (L / self.L_R) ** 0.121563
        fullness = (L**3 / self.volume) ** 0.36486 * (1 - self.C_P) ** -0.604247
        return float(0.93 + 0.487118 * (1 + 0.011 * self.C_stern) * sizes * fullness)

    @cached_property
    def c1(self) -> float:
        ratio = self.B / self.L
        c7 = 0.229577 * ratio**0.33333 if ratio < 0.11 else ratio if ratio < 0.25 else 0.5 - 0.0625 / ratio
        return float(2223105 * c7**3.78613 * (self.T / self.B) ** 1.07961 * (90 - self.i_E) ** -1.37565)

    @cached_property
    def c2(self) -> float:
        c3 = 0.56 * self.A_BT**1.5 / (self.B * self.T * (0.31 * math.sqrt(self.A_BT) + self.T - self.h_B))
        return math.exp(-1.89 * math.sqrt(c3))

    @cached_property
    def c5(self) -> float:
        return 1 - 0.8 * self.A_T / (self.B * self.T * self.C_M)

    @cached_property
    def c15(self) -> float:
        return float(np.clip(-1.69385 + (self.L / self.volume ** (1 / 3) - 8) / 2.36, -1.69385, 0))

    @cached_property
    def m1(self) -> float:
        C_P, L = self.C_P, self.L
        c16 = 8.07981 * C_P - 13.8673 * C_P**2 + 6.984388 * C_P**3 if C_P < 0.8 else 1.73014 - 0.7067 * C_P
        return float(0.0140407 * L / self.T - 1.75254 * self.volume ** (1 / 3) / L - 4.79323 * self.B / L - c16)

    @cached_property
    def lambda_(self) -> float:
        return 1.446 * self.C_P - 0.03 * min(self.L / self.B, 12)

    @cached_property
    def C_A(self) -> float:
        shallow = 0.003 * math.sqrt(self.L / 7.5) * self.C_B**4 * self.c2 * max(0.04 - self.T / self.L, 0)
        return float(0.006 * (self.L + 100) ** -0.16 - 0.00205 + shallow)


def holtrop(
    design: Design, water: WaterProperties, *, reanalysed: bool, appendage_area: float, appendage_form_factor: float
) -> AppliedMethod:
    """By the formulas of 1984 if `reanalysed`, and else by those of 1982."""
    title = "Holtrop's method of 1984" if reanalysed else "Holtrop and Mennen's method"
    form = _checked_form(title, design)
    area = design.wetted_area_m2 or design.area_of_lines or form.S
    form_factor = form.form_factor_1984 if reanalysed else form.form_factor_1982
    speed_range = froude_range(0.05, 1.0 if reanalysed else 0.5, form.L)

    def at(speeds: Floats) -> Estimate:
        froude, pressure = speeds / speed_range.unit_speed, water.density / 2 * speeds**2
        friction = ship_friction(speeds, form.L, water) * pressure
        wave = _wave_1984(form, froude) if reanalysed else _wave_1982(form, froude)
        parts = {
            "friction": friction * area,
            "form": (form_factor - 1) * friction * area,
            "wave": wave * form.c2 * form.c5 * form.volume * water.density * GRAVITY,
            "transom": _transom(form, speeds) * pressure,
            "bulb": _bulb(form, speeds) * water.density * GRAVITY,
            "appendage": friction * appendage_area * appendage_form_factor,
            "correlation": form.C_A * pressure * (area + appendage_area),
        }
        warnings = []
        if froude.max() > _TRUSTED_FROUDE:
            message = (
                f"Above Froude number {_TRUSTED_FROUDE}, Insel found Holtrop's regression low at the main hump of "
                "slender hulls, by up to 30 % of the residuary resistance."
            )
            warnings.append(Notice("LOW_AT_THE_HUMP", message))
        return Estimate(parts, {"form_factor": np.full_like(speeds, form_factor)}, warnings=tuple(warnings))

    notices = []
    if form.B / form.T < _LEAST_FITTED_BEAM_DRAUGHT:
        message = f"B/T is {form.B / form.T:.3g}, just under the {_LEAST_FITTED_BEAM_DRAUGHT} of Holtrop's data."
        notices.append(Notice("EDGE_OF_RANGE", message))
    beyond = "" if reanalysed else " The edition of 1984 goes on to Froude number 1."
    used = replace(design, wetted_area_m2=area, half_entrance_angle_deg=form.i_E)
    return AppliedMethod(title, used, speed_range, at, tuple(notices), beyond)


def _checked_form(title: str, design: Design) -> Form:
    if design.hull_count > 1:
        raise InvalidInputError(f"{title} is for monohulls, and this is a catamaran.", reason="NOT_APPLICABLE")
    needed = ("length_m", "beam_m", "draught_m", "hull_volume", "prismatic_coefficient", "waterplane_coefficient")
    L, B, T, volume, C_P, C_WP, lcb = design.need(title, *needed, "lcb_percent")
    within(title, "L/B", L / B, 3.9, 15, "design.beam_m")
    within(title, "B/T", B / T, 2, 4, "design.draught_m")
    within(title, "prismatic coefficients", C_P, 0.55, 0.85, "design.prismatic_coefficient")
    within(title, "midship coefficients", volume / (L * B * T * C_P), 0.1, 1, "design.midship_coefficient")
    within(title, "waterplane coefficients", C_WP, 0.1, 0.99, "design.waterplane_coefficient")
    # Past this the lengths of entrance or run would vanish.
    furthest = round(0.9 * min(1 / 0.0225, (4 * C_P - 1) / (0.06 * C_P)) * (1 - C_P), 1)
    within(title, "at this prismatic coefficient an LCB, in per cent,", lcb, -furthest, furthest, "design.lcb_percent")
    transom = design.transom_area_m2 or 0.0
    within(title, "transom areas, in m²,", transom, 0, volume / (L * C_P), "design.transom_area_m2")
    bulb, height = design.bulb_area_m2 or 0.0, 0.0
    if bulb:
        (height,) = design.need("A bulb", "bulb_height_m")
        if height > 0.6 * T or height + 0.25 * math.sqrt(bulb) >= T:
            raise out_of_range(
                f"{title} covers bulbs under water, with their centre up to 0.6 of the draught, {0.6 * T:.3g} m.",
                "design.bulb_height_m",
            )
    stern = design.stern_shape or 0.0
    return Form(L, B, T, volume, C_P, C_WP, lcb, transom, bulb, height, stern, design.half_entrance_angle_deg)


def _wave_1982(form: Form, froude: Floats) -> Floats:
    """R_W over weight, before the factors for bulb and transom."""
    m2 = form.c15 * form.C_P**2 * np.exp(-0.1 / froude**2)
    return np.asarray(form.c1 * np.exp(form.m1 * froude**-0.9 + m2 * np.cos(form.lambda_ / froude**2)))


def _wave_1984(form: Form, froude: Floats) -> Floats:
    """One formula up to Froude number 0.4, another from 0.55, and a straight line between them."""
    c17 = 6919.3 * form.C_M**-1.3346 * (form.volume / form.L**3) ** 2.00977 * (form.L / form.B - 2) ** 1.40692
    m3 = -7.2035 * (form.B / form.L) ** 0.326869 * (form.T / form.B) ** 0.605375

    def branch(factor: float, decay: float, Fn: Floats) -> Floats:
        m4 = 0.4 * form.c15 * np.exp(-0.034 * Fn**-3.29)
        return np.asarray(factor * np.exp(decay * Fn**-0.9 + m4 * np.cos(form.lambda_ / Fn**2)))

    share = np.clip((froude - 0.4) / 0.15, 0, 1)
    slow, fast = branch(form.c1, form.m1, np.minimum(froude, 0.4)), branch(c17, m3, np.maximum(froude, 0.55))
    return (1 - share) * slow + share * fast


def _transom(form: Form, speeds: Floats) -> Floats:
    """R_TR over the dynamic pressure."""
    if not form.A_T:
        return np.zeros_like(speeds)
    Fn_T = speeds / math.sqrt(2 * GRAVITY * form.A_T / (form.B * (1 + form.C_WP)))
    return form.A_T * 0.2 * np.maximum(1 - 0.2 * Fn_T, 0)


def _bulb(form: Form, speeds: Floats) -> Floats:
    """R_B over ρg."""
    if not form.A_BT:
        return np.zeros_like(speeds)
    P_B = 0.56 * math.sqrt(form.A_BT) / (form.T - 1.5 * form.h_B)
    Fn_i = speeds / np.sqrt(GRAVITY * (form.T - form.h_B - 0.25 * math.sqrt(form.A_BT)) + 0.15 * speeds**2)
    return np.asarray(0.11 * math.exp(-3 / P_B**2) * Fn_i**3 * form.A_BT**1.5 / (1 + Fn_i**2))
