"""The default method's fitted constants. `python -m validation fit` writes their values to constants.json."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path

CONSTANTS_FILE = Path(__file__).with_name("constants.json")


@dataclass(frozen=True)
class Constants:
    """None has a dimension. docs/theory/free-running.md has the equations in which they stand."""

    drying_froude: float
    """The transom Froude number around which a transom runs dry."""
    drying_steepness: float
    """The power of that number by which the water falls on the transom."""
    hollow_at_rest: float
    """The hollow's length at low speed, over the square root of the transom's area."""
    hollow_growth: float
    """Its length at high speed, over U √(transom draught / g)."""
    suction_length: float
    """The length of the suction ahead of a dry transom, over the hollow's."""
    pressure_blur: float
    """Over the local beam: the length below which a hull's breadth weakens its near-field pressure."""
    wave_blur: float
    """Over the local beam: the length below which a hull's breadth weakens its waves."""
    flatness_loss: float
    """The wave energy is divided by 1 + this × mean beam / mean draught."""
    form: float
    """k over √(∇ / L³)."""
    gap_interference: float
    """The share that a neighbour adds to a hull's friction, over beam / separation."""
    transom_interference: float
    """The same through the broken water behind the transom, over transom area / mean section."""
    spray: float
    """The spray's drag at high speed, over ½ρU² L B."""


@cache
def fitted_constants() -> Constants:
    return Constants(**json.loads(CONSTANTS_FILE.read_text(encoding="utf-8"))["constants"])
