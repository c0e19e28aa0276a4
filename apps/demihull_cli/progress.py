"""Shows on standard error how a batch stands."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

from demihull import Batch
from demihull.reports.batches.progress import steps, summary
from demihull_cli.output import tell

Show = Callable[[Batch], None]

# In a log file, a line now and then takes the place of the bar.
_LINE_EVERY_S = 10.0


def showing_progress() -> AbstractContextManager[Show]:
    return _bar() if sys.stderr.isatty() else nullcontext(_lines())


def _lines() -> Show:
    due, last = time.monotonic() + 1, (0, 0)

    def show(batch: Batch) -> None:
        nonlocal due, last
        if not batch.done and time.monotonic() >= due and steps(batch.message) != last:
            tell(summary(batch.message))
            due, last = time.monotonic() + _LINE_EVERY_S, steps(batch.message)

    return show


@contextmanager
def _bar() -> Iterator[Show]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    columns = BarColumn(30), TaskProgressColumn(), TextColumn("{task.description}")
    bar = Progress(*columns, console=Console(stderr=True), transient=True, refresh_per_second=2)
    task = bar.add_task("")

    def show(batch: Batch) -> None:
        completed, total = steps(batch.message)
        bar.update(task, description=summary(batch.message), completed=completed, total=total)
        # It must be gone before the results are printed.
        (bar.stop if batch.done else bar.start)()

    try:
        yield show
    finally:
        bar.stop()
