"""The pool of worker processes."""

import logging
import mmap
import time
from functools import cache
from typing import Any

from celery import signals
from celery.worker.consumer import Consumer
from celery.worker.state import maybe_shutdown
from prometheus_client import CollectorRegistry, Gauge, multiprocess

from demihull.runtime.errors import DemihullError
from demihull.runtime.hangs import patience_of
from demihull.runtime.heartbeat import BEAT_EVERY_S, Heartbeats, start_beating
from demihull.runtime.logs import log_as_json
from demihull.runtime.metrics import serving_metrics
from demihull.runtime.settings import Settings
from demihull_solver.jobs import broker
from demihull_solver.jobs.version import solver_version
from demihull_solver.threads import available_cores
from demihull_solver.warm_up import warm_up
from demihull_solver.worker.reporting import start_reporting
from demihull_solver.worker.runner import Runner
from demihull_solver.worker.watching import start_watching

_log = logging.getLogger(__name__)

# Times the patience with a hung process. A step of work may wait two minutes for a hull, which is no fault.
_STALL_FACTOR = 8

_PROCESSES = Gauge("demihull_worker_processes", "Size of the worker pool.", registry=None, multiprocess_mode="max")


class _PromptConsumer(Consumer):  # type: ignore[misc]
    """Celery's own pause between attempts to reach the broker grows to 30 s."""

    progressed = time.monotonic()
    """When the pool's own loop last went round."""

    def register_with_event_loop(self, hub: Any) -> None:
        super().register_with_event_loop(hub)
        hub.call_repeatedly(BEAT_EVERY_S, self.note_progress)

    @classmethod
    def note_progress(cls) -> None:
        cls.progressed = time.monotonic()

    def ensure_connected(self, connection: Any) -> Any:
        def on_failure(error: Exception, pause: float) -> None:
            self.note_progress()
            if not pause:
                _log.warning("the broker cannot be reached", extra={"cause": repr(error)})

        return connection.ensure_connection(
            on_failure, interval_start=0, interval_step=1, interval_max=1, callback=maybe_shutdown
        )


def run_pool(processes: int | None) -> int:
    """Works until SIGTERM, finishes the chunks in hand, and returns the exit status."""
    log_as_json("worker")
    settings = Settings.from_environment()
    processes = processes or available_cores()
    app = broker.celery_app(settings.broker_url)
    patience, heartbeats = patience_of(settings), Heartbeats()
    # A flag that the children share.
    leaving = mmap.mmap(-1, 1)

    # Made in each child, because a gRPC channel does not survive a fork.
    @cache
    def runner() -> Runner:
        return Runner(settings, is_leaving=lambda: bool(leaving[0]))

    def on_child_start(**_: Any) -> None:
        stalled_seconds = runner().stalled_seconds

        def is_well() -> bool:
            return stalled_seconds() < _STALL_FACTOR * patience

        start_beating(is_well, heartbeats.pipe)
        start_reporting(settings, is_well=is_well)

    def on_leaving(**_: Any) -> None:
        leaving[0] = 1

    def take_turn() -> None:
        runner().take_turn()

    def on_ready(**_: Any) -> None:
        _PROCESSES.set(processes)

    app.task(take_turn, name=broker.TASK)
    signals.worker_ready.connect(on_ready)
    signals.worker_process_init.connect(on_child_start)
    signals.worker_shutting_down.connect(on_leaving)
    # With any receiver here, Celery leaves our logging alone.
    signals.setup_logging.connect(lambda **_: None, weak=False)
    logging.getLogger("celery").setLevel(logging.WARNING)

    # Once, for all the children. It starts no thread, so it is safe before the fork.
    warm_up()
    solver_version()
    registry = CollectorRegistry()
    multiprocess.MultiProcessCollector(registry)  # type: ignore[no-untyped-call]
    try:
        with serving_metrics(settings, registry):
            worker = app.Worker(
                consumer_cls=_PromptConsumer,
                concurrency=processes,
                quiet=True,
                without_mingle=True,
                without_gossip=True,
                without_heartbeat=True,
            )
            _PromptConsumer.note_progress()
            start_beating(lambda: time.monotonic() < _PromptConsumer.progressed + _STALL_FACTOR * patience)
            start_watching(heartbeats, patience)
            worker.start()
    except DemihullError as error:
        _log.error(error.message, extra={"reason": error.reason})
        return error.exit_status
    return int(worker.exitcode or 0)
