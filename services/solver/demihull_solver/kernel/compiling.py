"""How kernels are compiled and cached."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import caching, event

from demihull.arrays import Floats

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they can do without reference counts, which cost as much as the sums in an inner loop.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}, "_nrt": False}
_NOT_FOR_PYTHON = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}

_SOURCES_DIGEST = hashlib.sha256(
    b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
).hexdigest()[:12]


class _QuickCache(caching.FunctionCache):  # type: ignore[misc]
    """Loads a kernel without first loading the compiler, which takes a second and which a kernel never calls."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)


def kernel(function: _Function) -> _Function:
    """Compiles a function that Python calls, and keeps it on disk."""
    # numba watches only the function's own file. It names the cache after this, so an edit to any other counts too.
    function.__qualname__ += f"_{_SOURCES_DIGEST}"
    compiled = numba.njit(**_OPTIONS)(function)
    # It fails if there is no folder that numba may write to.
    with suppress(RuntimeError):
        compiled._cache = _QuickCache(function)
    return cast(_Function, compiled)


def subroutine(function: _Function) -> _Function:
    """Compiles a function that only kernels call."""
    return cast(_Function, numba.njit(**_OPTIONS, **_NOT_FOR_PYTHON)(function))


def inlined(function: _Function) -> _Function:
    """Compiles a small function into each kernel that calls it."""
    return cast(_Function, numba.njit(forceinline=True, **_OPTIONS, **_NOT_FOR_PYTHON)(function))


def plain(array: Floats) -> Floats:
    """As kernels take it. numba would compile again for each other kind of array."""
    is_plain = array.dtype == np.float64 and array.flags.carray
    return array if is_plain else np.array(array, dtype=np.float64, order="C")


class _Announcer(event.Listener):  # type: ignore[misc]
    def __init__(self, tell: Callable[[str], None]) -> None:
        self._tell = tell
        self._told = False

    def on_start(self, _event: object) -> None:
        if not self._told:
            self._told = True
            self._tell("Compiling the solver for this processor. This happens once, and takes under a minute.")

    def on_end(self, _event: object) -> None:
        pass


@contextmanager
def announcing_compilation(tell: Callable[[str], None]) -> Iterator[None]:
    """Calls `tell` once if, meanwhile, any thread compiles a kernel instead of loading it."""
    with event.install_listener("numba:compile", _Announcer(tell)):
        yield
