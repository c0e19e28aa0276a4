"""Eight complex numbers as a pair of lanes, and the arrays that hold them: eight real parts, then eight imaginary."""

import math
from typing import TypeAlias

import numpy as np

from demihull.arrays import Complexes, Floats
from demihull_solver.kernel.compiling import inlined
from demihull_solver.kernel.lanes import WIDTH, Lanes, load, store

Pair: TypeAlias = tuple[Lanes, Lanes]
PAIR = 2 * WIDTH
"""The doubles that a pair takes in an array."""


def split(values: Complexes) -> Floats:
    """In pairs along the last axis, whose length must be a multiple of WIDTH."""
    blocks = values.reshape(*values.shape[:-1], -1, WIDTH)
    out = aligned(*blocks.shape[:-1], PAIR)
    out[..., :WIDTH], out[..., WIDTH:] = blocks.real, blocks.imag
    return out.reshape(*values.shape[:-1], -1)


def joined(pairs: Floats) -> Complexes:
    """Undoes `split`."""
    blocks = pairs.reshape(*pairs.shape[:-1], -1, PAIR)
    return (blocks[..., :WIDTH] + 1j * blocks[..., WIDTH:]).reshape(*pairs.shape[:-1], -1)


def aligned(*shape: int) -> Floats:
    """An empty array that starts on a cache line, so that no lanes straddle two."""
    size = math.prod(shape)
    whole = np.empty(size + WIDTH)
    start = -(whole.ctypes.data // whole.itemsize) % WIDTH
    return whole[start : start + size].reshape(shape)


@inlined
def get(array: Floats, start: int) -> Pair:
    return load(array, start), load(array, start + WIDTH)


@inlined
def put(array: Floats, start: int, value: Pair) -> None:
    store(array, start, value[0])
    store(array, start + WIDTH, value[1])


@inlined
def plus(a: Pair, b: Pair) -> Pair:
    return a[0] + b[0], a[1] + b[1]


@inlined
def times(a: Pair, b: Pair) -> Pair:
    return a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]


@inlined
def inverse(real: Lanes, imaginary: Lanes) -> Pair:
    scale = 1.0 / (real * real + imaginary * imaginary)
    return real * scale, (0.0 - imaginary) * scale
