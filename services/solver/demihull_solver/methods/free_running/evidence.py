"""What the validation says of the default method. `python -m validation` writes it to evidence.json."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from demihull.arrays import Floats
from demihull_solver.methods.problem import Hull, TransomModel

EVIDENCE_FILE = Path(__file__).with_name("evidence.json")


@dataclass(frozen=True)
class Evidence:
    froude: list[float]
    """Evenly spaced."""
    bands: dict[str, list[float]]
    """At those Froude numbers, under the names that `band_name` gives: the error that nine results in ten kept to."""
    ranges: dict[str, list[float]]
    """The least and greatest of each of `proportions`, and of "Fn", "S/L" and "h/L", that were tested."""

    def band(self, name: str, froude: Floats) -> Floats:
        """Smooth in the Froude number, and level beyond the ends."""
        distances = ((froude[:, None] - self.froude) / (self.froude[1] - self.froude[0])) ** 2
        weights = np.exp(2 * (distances.min(axis=1, keepdims=True) - distances))
        return np.asarray(weights @ self.bands[name] / weights.sum(axis=1))


def band_name(quantity: str | TransomModel, hull_count: int) -> str:
    """A transom model stands for the total resistance with it, as a share. Sinkage is in draughts, trim in radians."""
    name = quantity if isinstance(quantity, str) else f"total, {quantity.value}"
    return f"{name}, {'monohull' if hull_count == 1 else 'multihull'}"


def proportions(hull: Hull) -> dict[str, float]:
    return {
        "L/∇^⅓": hull.length / hull.volume ** (1 / 3),
        "L/B": hull.length / hull.beam,
        "B/T": hull.beam / hull.draught,
        "transom area / mean section": hull.transom_area * hull.length / hull.volume,
    }


@cache
def evidence() -> Evidence:
    document = json.loads(EVIDENCE_FILE.read_text(encoding="utf-8"))
    return Evidence(document["froude"], document["bands"], document["ranges"])
