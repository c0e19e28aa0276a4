"""The one table of units: for options, tables, hull files, rigs and tank records."""

import math
import re
import unicodedata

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
        "m/s, mps, m/sec, ms-1, m s-1, m per s": 1.0,
        "kn, kt, kts, knot, knots": KNOT,
        "km/h, kph": 1 / 3.6,
        "mph": 0.44704,
        "ft/s, fps": 0.3048,
        "cm/s": 1e-2,
        "mm/s": 1e-3,
        "m/min": 1 / 60,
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
        "kN": 1e3,
        "daN": 10.0,
        "mN": 1e-3,
        "kgf, kp, kg": GRAVITY,
        "gf, g, grams": GRAVITY / 1e3,
        "lbf, lb, lbs": _POUND_FORCE,
    },
    "moment": {
        "N m, Nm": 1.0,
        "N mm, Nmm": 1e-3,
        "N cm, Ncm": 1e-2,
        "kN m, kNm": 1e3,
        "kgf m, kg m": GRAVITY,
        "lbf ft, lb ft, ft lb": _POUND_FORCE * 0.3048,
    },
    "power": {"W": 1.0, "kW": 1e3, "MW": 1e6, "hp, bhp": 745.69987, "PS": 735.49875},
    "angle": {"deg, degree, degrees": math.pi / 180, "rad, radians": 1.0, "mrad": 1e-3, "arcmin": math.radians(1 / 60)},
    "pressure": {
        "Pa, N/m²": 1.0,
        "kPa, kN/m²": 1e3,
        "mbar, hPa": 100.0,
        "bar": 1e5,
        "psi": _POUND_FORCE / 0.0254**2,
        "mmH2O, mm H2O, mmWC": GRAVITY,
        "cmH2O, cm H2O": 10 * GRAVITY,
        "inH2O, in H2O": 25.4 * GRAVITY,
    },
    "frequency": {"Hz, S/s, samples/s": 1.0, "kHz, kS/s": 1e3},
    "temperature": {"degC, deg C, C, celsius": 1.0},
    "ratio": {"x1000, e3": 1e-3},
}


def normalised(text: str) -> str:
    """Lower-case words joined by underscores."""
    return "_".join(re.findall(r"[^\W_]+|%", unicodedata.normalize("NFKC", text).casefold()))


def key(spelling: str) -> str:
    """What a unit is looked up by. Only mN keeps its case, since a ship's resistance may well be in MN."""
    return "mN" if spelling.strip() == "mN" else normalised(spelling.replace("°", " deg").replace("º", " deg"))


_FACTORS = {
    quantity: {key(name): value for names, value in units.items() for name in names.split(", ")}
    for quantity, units in _UNITS.items()
}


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
