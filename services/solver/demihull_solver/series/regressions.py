"""The regressions of the VWS Series '89: their file and values. See docs/reference/power.md, "Regression files"."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np

from demihull.arrays import Floats
from demihull.notices import Notice
from demihull.runtime.errors import InvalidInputError
from demihull.tables import read_table
from demihull.tables.headers import squeezed
from demihull.wording import named
from demihull_solver.powering.measured import interpolated
from demihull_solver.series.design import listed
from demihull_solver.series.method import out_of_range, within
from demihull_solver.series.models import built_in
from demihull_solver.series.user_tables import bounded, check_version

TITLE = "The VWS Series '89"
DEADRISES = (16.0, 27.0, 38.0)
RESISTANCE_FROUDE = (0.5, 0.75, 1.0, 1.25, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0)
PROPULSION_FROUDE = (0.75, 4.0)
STANDARD_WEDGE = 8.0
_WEDGES = (0.0, 4.0, 8.0, 12.0)
_LENGTH_BEAM = (7.55, 13.55)
_POWERS = ("power_fn", "power_beta", "power_delta", "power_lb")


@dataclass(frozen=True)
class _Kind:
    table: int
    """Its number in the paper."""
    per: str
    """What has a regression for each of its values: "fn", "beta" or nothing."""
    plausible: tuple[float, float]
    """Single terms exceed the result a millionfold, so one wrong digit lands far outside this."""


KINDS = {
    "eps_R": _Kind(3, "fn", (0, 0.5)),
    "one_minus_t_X": _Kind(4, "beta", (0.5, 1.2)),
    "eta_H": _Kind(5, "beta", (0.5, 1.5)),
    "trim": _Kind(6, "beta", (-5, 15)),
    "eta_D": _Kind(7, "beta", (0.1, 1)),
    "one_minus_w_T": _Kind(8, "beta", (0.5, 1.3)),
    "eta_0": _Kind(9, "beta", (0.1, 1)),
    "eps_BTR": _Kind(10, "beta", (0, 0.8)),
    "WSC": _Kind(11, "", (4, 20)),
    "slenderness": _Kind(12, "", (4, 15)),
}
_VARIANTS = {"fn": RESISTANCE_FROUDE, "beta": DEADRISES, "": (0.0,)}


@dataclass(frozen=True, eq=False)
class Polynomial:
    coefficients: Floats
    powers: Floats
    """[term, variable], of Fn, deadrise, wedge angle and L/B."""
    source: str
    """The user's file. Empty for one that is built in."""

    def __call__(self, froude: Floats, deadrise: float, wedge: float, length_beam: float) -> Floats:
        fixed = self.coefficients * (np.array([deadrise, wedge, length_beam]) ** self.powers[:, 1:]).prod(axis=1)
        return np.asarray(froude[:, None] ** self.powers[:, 0] @ fixed)


Regressions = Mapping[tuple[str, float], Polynomial]
"""By model and variant."""


@cache
def recovered() -> Regressions:
    """The two that could be read."""
    return _read(built_in("vws89_coefficients.csv"), "vws89_coefficients.csv", source="")


def with_supplied(content: bytes, file_name: str) -> Regressions:
    return {**recovered(), **_read(content, file_name, source=file_name or "the file")}


def model_named(name: str) -> str | None:
    spelled = squeezed(name).replace("oneminus", "1")
    return next((model for model in KINDS if squeezed(model).replace("oneminus", "1") == spelled), None)


class Hull:
    """A member of the series. Angles are in degrees."""

    def __init__(self, regressions: Regressions, length_beam: float, deadrise: float, wedge: float | None) -> None:
        self._regressions = regressions
        self.length_beam = within(TITLE, "L/B", length_beam, *_LENGTH_BEAM, "design.length_beam_ratio")
        self.deadrise = deadrise
        self.wedge = STANDARD_WEDGE if wedge is None else wedge

    def has(self, model: str) -> bool:
        return not self._lacking(model)

    def require(self, *models: str) -> None:
        """Refuses a hull outside the range of these regressions, and names each one that is missing."""
        for model in models:
            self._check_range(model)
        if missing := [lacking for model in models if (lacking := self._lacking(model))]:
            raise InvalidInputError(
                f"{TITLE} needs {listed(missing)}, which could not be read from the paper. Type "
                f"{'it' if len(missing) == 1 else 'them'} into a file (see docs/reference/power.md), and give it as "
                f"{named('brief.regressions')}.",
                reason="REGRESSION_MISSING",
                field="brief.regressions",
            )

    def value(self, model: str, froude: Floats) -> Floats:
        """At volumetric Froude numbers, which the caller keeps in range."""
        self.require(model)
        if KINDS[model].per != "fn":
            return self._evaluated(model, self._variants(model)[0], froude)
        nodes = np.array(RESISTANCE_FROUDE)
        values = [self._evaluated(model, node, np.array([node]))[0] for node in RESISTANCE_FROUDE]
        return interpolated(nodes, np.array(values), froude)

    def cautions(self, model: str) -> list[Notice]:
        """Of a built-in regression."""
        if self._regressions[model, self._variants(model)[0]].source:
            return []
        message = (
            "The exponents of this regression (Table 10) were restored from damaged text, and the paper prints no "
            "value against which to check them."
        )
        notices = [Notice("EXPONENTS_RESTORED", message)]
        if self.deadrise == 38:
            message = (
                "The least sure term at 38° is 0.000186355 Fn² (L/B)^1.5. Its exponent of L/B may be 1, which would "
                "lower ε_B by up to 0.11 (Fn 4, L/B 13.55)."
            )
            notices.append(Notice("WEAK_TERM", message))
        return notices

    def _variants(self, model: str) -> tuple[float, ...]:
        return (self.deadrise,) if KINDS[model].per == "beta" else _VARIANTS[KINDS[model].per]

    def _lacking(self, model: str) -> str:
        kind, variants = KINDS[model], self._variants(model)
        absent = [f"{variant:g}" for variant in variants if (model, variant) not in self._regressions]
        if not absent:
            return ""
        which = f" for {absent[0]}° deadrise" if kind.per == "beta" else ""
        if len(absent) < len(variants):
            which = f" at Fn {listed(absent)}"
        return f"Table {kind.table} ({model}{which})"

    def _check_range(self, model: str) -> None:
        per = KINDS[model].per
        if per == "fn":
            within(TITLE, "deadrises", self.deadrise, DEADRISES[0], DEADRISES[-1], "design.deadrise_deg")
        elif self.deadrise not in DEADRISES:
            raise out_of_range(
                f"{TITLE} has {model} for deadrises of 16°, 27° and 38° alone, and this is {self.deadrise:g}°.",
                "design.deadrise_deg",
            )
        wedges = (STANDARD_WEDGE,) if per == "beta" else _WEDGES
        if self.wedge not in wedges:
            angles = listed([f"{wedge:g}°" for wedge in wedges], "or")
            raise out_of_range(
                f"{TITLE} has {model} for a wedge of {angles} alone, and this is {self.wedge:g}°.", "design.wedge_deg"
            )

    def _evaluated(self, model: str, variant: float, froude: Floats) -> Floats:
        polynomial = self._regressions[model, variant]
        values = polynomial(froude, self.deadrise, self.wedge, self.length_beam)
        lowest, highest = KINDS[model].plausible
        if (wild := values[~((values > lowest) & (values < highest))]).size:
            per = KINDS[model].per
            raise InvalidInputError(
                f"{polynomial.source}: {model}{f' {per}_{variant:g}' if per else ''} comes to {wild[0]:.4g}, outside "
                f"{lowest:g} to {highest:g}. Check every digit, sign and exponent, and that no term is left out.",
                reason="REGRESSION_IMPLAUSIBLE",
                field="brief.regressions",
            )
        return values


def _read(content: bytes, file_name: str, source: str) -> Regressions:
    table = read_table(content, file_name, expected=("model", "variant", "coefficient", *_POWERS))
    check_version(table)
    model_column, variant_column = table.column("model"), table.column("variant")
    coefficients = bounded(table, table.column("coefficient"), -1e12, 1e12)
    powers = np.array([bounded(table, table.column(name), 0, 10, blank=0.0) for name in _POWERS]).T
    terms: dict[tuple[str, float], dict[tuple[float, ...], float]] = {}
    named = zip(table.rows, table.texts(model_column), table.texts(variant_column), strict=True)
    for index, (row, name, written) in enumerate(named):
        if (model := model_named(name)) is None:
            message = f"there is no model {name[:40]!r}. Choose from {', '.join(KINDS)}."
            raise table.sheet.error(row, model_column.index, message)
        per = KINDS[model].per
        match = re.fullmatch(rf"(?:{per}[_ ]?)?(\d+(?:[.,]\d+)?)", written.strip().lower())
        variant = float(match[1].replace(",", ".")) if match else None if written.strip() else 0.0
        if variant is None or variant not in _VARIANTS[per]:
            choices = ", ".join(f"{per}_{each:g}" for each in _VARIANTS[per])
            cure = f"Choose from {choices}." if per else "Leave it empty."
            raise table.sheet.error(row, variant_column.index, f"{model} has no variant {written[:40]!r}. {cure}")
        known, exponents = terms.setdefault((model, variant), {}), tuple(powers[index])
        if exponents in known:
            raise table.sheet.error(row, model_column.index, "a term above has the same exponents. Check both.")
        known[exponents] = coefficients[index]
    return {key: Polynomial(np.array(list(each.values())), np.array(list(each)), source) for key, each in terms.items()}
