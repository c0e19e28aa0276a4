"""Loads the kernels, compiling them if need be. Run as a module, it does that and no more."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from demihull_solver.kernel.compiling import announcing_compilation
from demihull_solver.waves.resistance import PlacedSheet, SourceSheet, Waterway, wave_resistance
from demihull_solver.waves.spectrum import wave_spectra


def warm_up() -> None:
    x, z = np.linspace(-1, 1, 5), np.array([-0.1, 0.0])
    hulls = [PlacedSheet(SourceSheet(x, z, np.outer(1 - x**2, [0.0, 0.1]), np.zeros(5)))]
    speeds = np.array([2.0])
    resistance = wave_resistance(hulls, speeds, Waterway(), 1000.0)
    wave_spectra(hulls, speeds, resistance.together, Waterway(), 1000.0)


@contextmanager
def compiling_once(tell: Callable[[str], None]) -> Iterator[None]:
    """If the work inside has to compile a kernel, calls `tell`, and afterwards compiles the rest for later runs."""
    told = []

    def note(line: str) -> None:
        told.append(line)
        tell(line)

    with announcing_compilation(note):
        yield
    if told:
        warm_up()


if __name__ == "__main__":
    with announcing_compilation(lambda line: print(line, file=sys.stderr, flush=True)):
        warm_up()
