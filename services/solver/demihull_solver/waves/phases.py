"""Cosines and sines of many angles, several times as fast as NumPy's."""

import numpy as np

from demihull.arrays import Complexes, Floats
from demihull_solver.kernel.compiling import plain
from demihull_solver.kernel.lanes import WIDTH
from demihull_solver.kernel.wave_sums import cosines_and_sines


def cos_sin(angles: Floats) -> tuple[Floats, Floats]:
    if angles.size < WIDTH:
        return np.cos(angles), np.sin(angles)
    cosines, sines = np.empty(angles.shape), np.empty(angles.shape)
    cosines_and_sines(plain(angles).ravel(), cosines.ravel(), sines.ravel())
    return cosines, sines


def phasors(angles: Floats) -> Complexes:
    """exp(i angle)"""
    out = np.empty(angles.shape, dtype=np.complex128)
    out.real, out.imag = cos_sin(angles)
    return out
