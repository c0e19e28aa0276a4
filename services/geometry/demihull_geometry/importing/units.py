"""Works out a file's unit of length. See docs/reference/hulls.md, "Units"."""

from demihull.runtime.errors import InvalidInputError
from demihull.units import factor
from demihull.wording import named
from demihull_geometry.importing.options import Options, Remarks
from demihull_geometry.mesh.surface import USUAL_UNITS

_NAMES = {"m": "metres", "cm": "centimetres", "mm": "millimetres", "ft": "feet", "in": "inches"}
_SHORTEST, _LONGEST = 0.1, 500.0
"""[m] A hull outside these lengths casts doubt on its unit."""
_LONGEST_UNDOUBTED = 250.0
"""[m] Few hulls are longer, and many boats are in inches or centimetres, and models in millimetres."""
_LEAST, _MOST = 1e-3, 1e5
"""[m] No option makes a hull outside these."""
_CHECK = f"Check {named('units')} and {named('scale')}."


def metres_per_unit(length: float, stated: float | None, options: Options, remarks: Remarks) -> float:
    """With the scale, for a hull that is `length` long in a file that may have `stated` its unit [m]."""
    scale = options.scale or 1.0
    if options.units:
        unit = _parse(options.units)
    elif stated is not None:
        unit = _as_stated(length, stated, scale, remarks)
    else:
        unit = _from_size(length, scale, remarks)
    if not _LEAST <= (metres := length * unit * scale) <= _MOST:
        raise _ask(f"the hull would be {metres:.3g} m long. {_CHECK}")
    if not _plausible(metres):
        remarks.warn("UNLIKELY_SIZE", f"The hull is {_figure(metres)} m long. {_CHECK}")
    return unit * scale


def _parse(text: str) -> float:
    if (unit := factor("length", text)) is None:
        raise InvalidInputError(
            f"{named('units')} is {text!r}, which is no unit of length. Give m, cm, mm, ft or in.",
            reason="OPTION_INVALID",
            field="header.options.units",
        )
    return unit


def _as_stated(length: float, stated: float, scale: float, remarks: Remarks) -> float:
    symbol = next((symbol for symbol, metres in USUAL_UNITS.items() if abs(metres / stated - 1) < 1e-6), None)
    name = _NAMES[symbol] if symbol else f"units of {stated:g} m"
    if _plausible(length * stated) or _plausible(length * stated * scale):
        if stated != 1:
            remarks.note("UNITS_FROM_FILE", f"The file says that it is in {name}.")
        return stated
    likely = "mm" if length > _LONGEST else "m"
    raise _ask(
        f"the file says that it is in {name}, which makes the hull {_figure(length * stated)} m long. If it is in "
        f"{_NAMES[likely]}, add {named('units', likely)}."
    )


def _from_size(length: float, scale: float, remarks: Remarks) -> float:
    if _plausible(length) or _plausible(length * scale):
        say = remarks.warn if min(length, length * scale) > _LONGEST_UNDOUBTED else remarks.note
        say(
            "UNITS_ASSUMED",
            f"The file names no unit, and is taken as metres: the hull is {_figure(length * scale)} m long overall. "
            f"If that is wrong, add {named('units')}.",
        )
        return 1.0
    if length < _SHORTEST:
        raise _ask(
            f"the hull is {length:.3g} m long. Add {named('scale')} to enlarge it, or {named('units', 'm')} if it is "
            "that small."
        )
    if [symbol for symbol, metres in USUAL_UNITS.items() if _plausible(length * metres)] != ["mm"]:
        raise _ask(f"the hull is {_figure(length)} m long. If the file is in millimetres, add {named('units', 'mm')}.")
    remarks.note(
        "UNITS_INFERRED",
        f"The file is taken as millimetres, the only unit in which a length of {_figure(length)} fits a hull. If that "
        f"is wrong, add {named('units')}.",
    )
    return USUAL_UNITS["mm"]


def _plausible(metres: float) -> bool:
    return _SHORTEST <= metres <= _LONGEST


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"


def _ask(message: str) -> InvalidInputError:
    return InvalidInputError(message, reason="UNITS_UNKNOWN", field="header.options.units")
