"""Records a run in the towing tank: waits for its end, for the carriage to rest, and for its analysis."""

import math
import threading
import time
from collections.abc import Iterable, Iterator, Sequence

from demihull.cases.vocabulary import in_own_words
from demihull.client import AcquisitionClient, HeldRig
from demihull.notices import Notice, announce, note, notify, warn
from demihull.runtime.errors import CancelledError, FailedPreconditionError
from demihull.runtime.notice_messages import notices_of
from demihull.runtime.stopping import catching_interrupt
from demihull.v1 import common_pb2
from demihull.v1.acquisition_pb2 import LiveUpdate, Rig, RunConditions, TankRun
from demihull.wording import command

UNDER_WAY = (TankRun.STATE_ARMED, TankRun.STATE_RECORDING)
_POLL_S = 0.05
_REST_PATIENCE_S = 60.0


def record(
    gateway: AcquisitionClient,
    rig: Rig,
    conditions: RunConditions,
    *,
    now: bool = False,
    duration_s: float | None = None,
    checks_drift: bool = True,
) -> TankRun:
    """Takes the zeros, records one run, and waits for its analysis. Its warnings are notified as they come."""
    with gateway.hold(rig.name) as held:
        announce("Taking the zeros.")
        notify_of(armed := held.arm(conditions, start=now or not rig.triggered, duration_s=duration_s))
        run = _follow_to_end(gateway, held, armed)
        if run.state == TankRun.STATE_CANCELLED:
            raise CancelledError(f"{run.name} was never triggered, so nothing was recorded. Record another.")
        if run.state == TankRun.STATE_FINISHED and checks_drift and (cure := _check_drift_at_rest(held, run)):
            note("DRIFT_NOT_CHECKED", f"the zeros have not been checked for drift. {cure}")
    notify_of(run := await_analysis(gateway, run.name), told=armed.warnings)
    return run


def warnings_of(run: TankRun, told: Sequence[common_pb2.Notice] = ()) -> list[Notice]:
    untold = notices_of(each for each in run.warnings if each not in told)
    return [Notice(each.code, in_own_words(each.template)) for each in untold]


def notify_of(run: TankRun, told: Sequence[common_pb2.Notice] = ()) -> None:
    notify("warning", *warnings_of(run, told))
    if run.delivery == TankRun.DELIVERY_WAITING:
        note("NOT_ANALYSED", f"the run is safe, and waits to be analysed. {run.delivery_problem}".strip())


def run_under_way(rig: Rig) -> str:
    if not rig.run:
        raise FailedPreconditionError(f"{rig.name} has no run under way. See {command('tank runs')}, or arm one.")
    return rig.run


def lasting(updates: Iterable[LiveUpdate], seconds: float, stop: threading.Event) -> Iterator[LiveUpdate]:
    """The time counts from the first samples, or from a device's fault, since opening a device can be slow."""
    until = math.inf
    for update in updates:
        yield update
        if update.blocks or any(device.fault for device in update.rig.devices):
            until = min(until, time.monotonic() + seconds)
        if stop.is_set() or time.monotonic() >= until:
            return


def await_analysis(gateway: AcquisitionClient, name: str) -> TankRun:
    """Waits for the run to end and be analysed, but not for an analysis service that is down."""
    # A problem that was noted earlier may be over.
    retried = time.monotonic() + 3
    with catching_interrupt() as asked:
        while True:
            run = gateway.get_run(name)
            is_stuck = run.delivery_problem and time.monotonic() > retried
            if asked.is_set() or is_stuck or (run.state not in UNDER_WAY and run.delivery != TankRun.DELIVERY_WAITING):
                return run
            time.sleep(_POLL_S)


def _follow_to_end(gateway: AcquisitionClient, held: HeldRig, run: TankRun) -> TankRun:
    """Tells of the start and of each gap as it comes. Ctrl-C stops the run, and keeps it."""
    told_start, told_gaps = False, 0
    with catching_interrupt() as asked:
        if run.state == TankRun.STATE_ARMED:
            announce(f"{run.name} is armed, and waits for its trigger. Ctrl-C cancels it.")
        while run.state in UNDER_WAY:
            if run.state == TankRun.STATE_RECORDING and not told_start:
                told_start = True
                announce(f"{run.name} is recording. Ctrl-C stops it, and keeps it.")
            for gap in run.gaps[told_gaps:10]:
                warn("GAP", f"the device {gap.device} is losing samples: {gap.message}.")
            told_gaps = len(run.gaps)
            time.sleep(_POLL_S)
            run = held.stop(run.name) if asked.is_set() else gateway.get_run(run.name)
    return run


def _check_drift_at_rest(held: HeldRig, run: TankRun) -> str:
    """Gives the cure if it is left undone. Only a rig that measures its speed can tell when the carriage rests."""
    if not (run.samples and any(channel.HasField("zero") for channel in run.channels)):
        return ""
    later = f"Once the carriage is at rest, run {command('tank drift')}."
    if not any(channel.kind == "speed" and channel.HasField("calibration") for channel in run.channels):
        return later
    deadline, told = time.monotonic() + _REST_PATIENCE_S, False
    with catching_interrupt() as asked:
        while not asked.is_set() and time.monotonic() < deadline:
            try:
                held.check_drift(run.name)
                return ""
            except FailedPreconditionError as error:
                if error.reason != "CARRIAGE_MOVING":
                    return error.template
            if not told:
                told = True
                announce("Waiting for the carriage to rest, to check the zeros for drift. Ctrl-C skips that.")
    return later
