"""Loads the kernels, compiling them if need be. Run as a module, it does that and no more."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from demihull.hull_grid import HullGrid
from demihull_solver.kernel.compiling import announcing_compilation
from demihull_solver.methods.free_running.method import FreeRunningMethod
from demihull_solver.methods.problem import Hull, PlacedHull, Problem
from demihull_solver.wash.synthesis import Axis
from demihull_solver.wash.wake import Wake
from demihull_solver.waves.resistance import Waterway


def warm_up() -> None:
    """The default method and a wake call every kernel."""
    x, z = np.linspace(-1, 1, 5), np.array([-0.1, 0.0])
    beam = np.outer(1 - x**2, [0.0, 0.1])
    hull = Hull("", HullGrid(x, z, beam, beam), length=2.0, beam=0.1, draught=0.1, volume=0.00625, wetted_area=0.25)
    method = FreeRunningMethod(Problem((PlacedHull(hull),), np.array([2.0])))
    method.solve()
    Wake(method.sources(2.0), 2.0, Waterway(), hull.length).elevation(Axis(-4.0, 1.0, 1), np.ones(1))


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
