"""Lets cases share what they have in common: a hull, its immersion and its transform."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache, wraps
from typing import Any, ParamSpec, TypeVar

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

_RESULTS_KEPT = 32
Caches = dict[object, Callable[..., Any]]
_caches: ContextVar[Caches | None] = ContextVar("caches", default=None)


@contextmanager
def cache_scope(caches: Caches | None = None) -> Iterator[None]:
    """Inside, and on this thread only, each `cached_in_scope` function keeps its last few answers, in any `caches`."""
    token = _caches.set({} if caches is None else caches)
    try:
        yield
    finally:
        _caches.reset(token)


def cached_in_scope(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """For a function of hashable arguments whose answer nobody changes."""

    @wraps(function)
    def call(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        caches = _caches.get()
        if caches is None:
            return function(*arguments, **keywords)
        if function not in caches:
            caches[function] = lru_cache(_RESULTS_KEPT)(function)
        answer: _Result = caches[function](*arguments, **keywords)
        return answer

    return call
