"""The one table of units: for options, tables, hull files, rigs and tank records."""

import math
import re
import unicodedata
from functools import lru_cache

from demihull.hydro.constants import GRAVITY, KNOT

_POUND_FORCE = 4.4482216152605
# A unit's usual name comes first. Neither case nor punctuation counts, so "m/s" is also "M_S".
_UNITS: dict[str, dict[str, float]] = {
    "length": {
        "m, metre, metres, meter, meters": 1.0,
        "cm, centimetre, centimetres, centimeter, centimeters": 1e-2,
        "mm, millimetre, millimetres, millimeter, millimeters": 1e-3,
        "ft, foot, feet": 0.3048,
        "in, inch, inche, inches": 0.0254,
        "dm": 0.1,
        "km": 1e3,
        "yd, yard, yards": 0.9144,
    },
    "speed": {
        "m/s, mps, m/sec, ms-1, m s-1, m per s, meters per second, metres per second, meters/second": 1.0,
        "kn, kt, kts, knot, knots": KNOT,
        "km/h, kph": 1 / 3.6,
        "mph": 0.44704,
        "ft/s, fps, ft/sec, feet per second": 0.3048,
        "cm/s": 1e-2,
        "mm/s": 1e-3,
        "m/min": 1 / 60,
        "inches per second": 0.0254,
    },
    "time": {
        "s, sec, secs, second, seconds, sek": 1.0,
        "ms, msec, millis, milliseconds": 1e-3,
        "μs, us, micros, microseconds": 1e-6,
        "ns": 1e-9,
        "min": 60.0,
        "days": 86400.0,
    },
    "mass": {"kg": 1.0, "t, tonne, tonnes": 1e3},
    "density": {"kg/m³": 1.0, "t/m³": 1e3},
    "force": {
        "N, newton, newtons": 1.0,
        "kN, kilonewton, kilonewtons": 1e3,
        "daN": 10.0,
        "mN": 1e-3,
        "kgf, kp, kg, kg f, kilogram force, kilograms force, kilograms, kilopond": GRAVITY,
        "gf, g, grams, gram force": GRAVITY / 1e3,
        "lbf, lb, lbs, lb f, pound, pounds, pound force, pounds force": _POUND_FORCE,
        "ozf, ounces": _POUND_FORCE / 16,
    },
    "moment": {
        "N m, Nm, newton meters, newton metres": 1.0,
        "N mm, Nmm": 1e-3,
        "N cm, Ncm": 1e-2,
        "kN m, kNm": 1e3,
        "kgf m, kg m": GRAVITY,
        "lbf ft, lb ft, ft lb, ft lbf, ft lbs, foot pounds, pound feet": _POUND_FORCE * 0.3048,
        "lbf in, lb in, inch pounds, pound inches": _POUND_FORCE * 0.0254,
        "ozf in, oz in, inch ounces, ounce inches": _POUND_FORCE * 0.0254 / 16,
    },
    "power": {"W": 1.0, "kW": 1e3, "MW": 1e6, "hp, bhp": 745.69987, "PS": 735.49875},
    "angle": {"deg, degree, degrees": math.pi / 180, "rad, radians": 1.0, "mrad": 1e-3, "arcmin": math.radians(1 / 60)},
    "pressure": {
        "Pa, N/m², pascal, pascals": 1.0,
        "kPa, kN/m²": 1e3,
        "mbar, hPa": 100.0,
        "bar": 1e5,
        "psi, pounds per square inch, pounds per sq inch": _POUND_FORCE / 0.0254**2,
        "mmH2O, mm H2O, mmWC": GRAVITY,
        "cmH2O, cm H2O": 10 * GRAVITY,
        "inH2O, in H2O": 25.4 * GRAVITY,
    },
    "frequency": {"Hz, S/s, samples/s": 1.0, "kHz, kS/s": 1e3},
    "temperature": {"degC, deg C, C, celsius, oC, grad C, degree C, degrees C, degree celsius, degrees celsius": 1.0},
    "ratio": {"x1000, e3": 1e-3, "x100": 1e-2, "x10000": 1e-4, "x100000": 1e-5, "x1000000": 1e-6},
}
# No factor turns these into °C. Each has the size of its degree, and the temperature at which ice melts.
_OTHER_SCALES = {
    "degF, deg F, F, fahrenheit, oF, degree F, degrees F, degree fahrenheit, degrees fahrenheit": (5 / 9, 32.0),
    "K, kelvin, kelvins, degK, deg K, degrees kelvin": (1.0, 273.15),
    "degR, deg R, rankine, degrees rankine": (5 / 9, 491.67),
}
_POWER = r"10 ?(?:\^|\*\*) ?[({]?[-+−]?[2-6][)}]?|10⁻?[²³⁴⁵⁶]|1(?:\.0)?e[-+]?0?[2-6]|(?<=[(\[x*×])10[-−][2-6]"
_TIMES = r"(?:[*×·∙⋅/]|(?<![a-z])x|(?<=c[a-z])x|(?<=cwp)x)"
_SCALED = re.compile(
    rf"(?:{_TIMES} ?|(?<![a-z\d.]))(?:{_POWER})(?!\d)|{_TIMES} ?1[,. ]?0{{2,6}}(?![\w.])|‰", re.IGNORECASE
)
# Beside a coefficient's name, a bare number is a factor too.
_BARE = re.compile(
    rf"(?<![\d.])(?:{_POWER}|1,?0{{2,6}}|10[-−]?[2-6])(?!\d)|(?:(?<![a-z\d])|(?<=\bct))e-?[2-6]\b", re.IGNORECASE
)
_COEFFICIENT = re.compile(r"c_?(t|r|f|w|v|wp)_?[ms]?|.*coefficient.*")


def normalised(text: str) -> str:
    """Lower-case words joined by underscores."""
    return "_".join(re.findall(r"[^\W_]+|%", unicodedata.normalize("NFKC", text).casefold()))


# As in "KilogramForce". Short names are left alone, since ms is not m/s.
_RUN_TOGETHER = {
    name.replace(" ", ""): normalised(name)
    for units in _UNITS.values()
    for name in ", ".join(units).split(", ")
    if len(name) > 9
}


@lru_cache(4096)
def key(spelling: str) -> str:
    """What a unit is looked up by. Only mN keeps its case, since a ship's resistance may well be in MN."""
    if spelling.strip() == "mN":
        return "mN"
    words = normalised(spelling.replace("°", " deg").replace("º", " deg"))
    return _RUN_TOGETHER.get(words, words)


_FACTORS = {
    quantity: {key(name): value for names, value in units.items() for name in names.split(", ")}
    for quantity, units in _UNITS.items()
}
_TEMPERATURES = dict.fromkeys(_FACTORS["temperature"], (1.0, 0.0)) | {
    key(name): scale for names, scale in _OTHER_SCALES.items() for name in names.split(", ")
}
TEMPERATURE_KEYS = frozenset(_TEMPERATURES)


def temperature_scale(spelling: str) -> tuple[float, float] | None:
    """The factor, and then the offset, that turn a temperature in this unit into °C."""
    found = _TEMPERATURES.get(key(spelling))
    return found and (found[0], -found[0] * found[1])


def split_scale(heading: str) -> tuple[str, str]:
    """A heading without its power of ten, and that as a unit of ratio: "1000 CT" gives "CT" and "x1000".

    A coefficient is small, so 10³ and 10⁻³ mean the same beside it. Beside anything else they leave a doubt, and the
    column is refused, as only a ratio has this unit.
    """
    for pattern in (_SCALED, _BARE):
        if not (found := pattern.search(heading)):
            continue
        rest = re.sub(r"[(\[{][\s-]*[)\]}]", "", f"{heading[: found.start()]} {heading[found.end() :]}")
        rest = re.sub(r"^[\s*×·.]*x(?= |c)|(?<![a-z])x\W*$", "", rest, flags=re.I).strip(" _*×·.")
        if rest and (pattern is _SCALED or _COEFFICIENT.fullmatch(normalised(rest))):
            digits = re.sub(r"\D", "", unicodedata.normalize("NFKC", found[0])) or "3"
            return rest, "x1" + "0" * (int(digits[-1]) or digits.count("0"))
    return heading, ""


def scale_in(unit: str) -> str:
    """As `split_scale`, for a cell in a row of units that holds a power of ten and no more."""
    rest, scale = split_scale(f"CT {unit[:40]}")
    return scale if rest == "CT" and not re.fullmatch(r"[\d.,eE+-]+", unit) else ""


def factor(quantity: str, spelling: str) -> float | None:
    """One such unit in SI, with radians for an angle and °C for a temperature. None if the quantity has no such."""
    return _FACTORS[quantity].get(key(spelling))


def tank_factor(quantity: str, spelling: str) -> float | None:
    """As `factor`, but in degrees for an angle."""
    value = factor(quantity, spelling)
    return value * 180 / math.pi if value and quantity == "angle" else value


def spellings(quantity: str) -> tuple[str, ...]:
    """The usual name of each unit, the commonest first."""
    return tuple(names.partition(",")[0] for names in _UNITS[quantity])


def keys(*quantities: str) -> set[str]:
    """The `key` of every spelling."""
    return {each for quantity in quantities for each in _FACTORS[quantity]}
