"""Wigley's parabolic hull."""

import numpy as np

from demihull_geometry.making.lofting import FREEBOARD, loft
from demihull_geometry.mesh.surface import Skin

RATIOS = (10.0, 1.6)
"""The usual L/B and B/T."""


def wigley(length: float, beam: float, draught: float) -> Skin:
    """b = B (1 − (2x/L)²)(1 − (z/T)²), with vertical sides above water. Sizes in metres."""
    along = np.linspace(0, 1, 161)[:, None]
    height = np.append(np.linspace(0, 1, 49), 1 + FREEBOARD)
    across = 4 * along * (1 - along) * (1 - np.maximum(1 - height, 0) ** 2)
    return loft(along, across, height, length, beam, draught)
