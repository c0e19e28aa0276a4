"""Who may use a rig, and when its devices are open: while it is held, watched or recording."""

import copy
import hmac
import secrets
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from demihull.runtime.errors import FailedPreconditionError, NotFoundError, UnavailableError
from demihull.runtime.offices import current_office
from demihull.runtime.settings import Settings
from demihull.v1 import acquisition_pb2 as pb
from demihull.wording import command
from demihull_acquisition import metrics
from demihull_acquisition.drivers import Block, Cause, Loss
from demihull_acquisition.live import Watcher
from demihull_acquisition.recording.device_reader import DeviceState, show_state
from demihull_acquisition.recording.recorder import Recorder
from demihull_acquisition.recording.session import Session
from demihull_acquisition.rig.parts import Rig

LEASE_S = 10.0


class Station:
    def __init__(self, rig: Rig, settings: Settings, folder: Path) -> None:
        self.rig, self._settings = rig, settings
        self._lock = threading.RLock()
        # Commands with no profile are gateways too, on the same data folder.
        self._claim = FileLock(folder / f"rig-{rig.name}.lock", thread_local=False)
        self._session: Session | None = None
        self._office: str | None = None
        """That holds the rig or last held it. The rest belongs to this office."""
        self._hold, self._held_until = "", 0.0
        self._operating = self._closed = False
        self._watchers: tuple[Watcher, ...] = ()
        self._run: tuple[str, Recorder] | None = None
        self._zeros: dict[str, pb.RestReading] = {}
        self.revision = 0
        """Counts the changes to the calibrations."""
        for device in rig.devices:
            show_state(rig.name, device.name, DeviceState.CLOSED)
        for cause in Cause:
            metrics.LOST.labels(rig.name, cause)
        metrics.RECORDED.labels(rig.name)
        metrics.LIVE_CLIENTS.labels(rig.name)

    def hold(self, renewed: str) -> str:
        with self._lock:
            if renewed:
                self._renew(renewed)
                return renewed
            is_new_office = current_office() != self._office
            if self._is_held or (is_new_office and self._is_recording):
                raise self._busy("another client holds it")
            if is_new_office:
                self._change_hands()
            self._open()
            self._hold, self._held_until = secrets.token_urlsafe(16), time.monotonic() + LEASE_S
            return self._hold

    def release(self, hold: str) -> None:
        with self._lock:
            self._check(hold)
            self._hold, self._held_until = "", 0.0
            self.tend()

    @contextmanager
    def operating(self, hold: str) -> Iterator[Session]:
        """For one thing at a time, between runs."""
        with self._lock:
            self._renew(hold)
            if self._operating or self._is_recording:
                raise self._busy(
                    f"{self._run[0]} is under way" if self._run and self._is_recording else "it is measuring"
                )
            self._operating, session = True, self._open()
        try:
            yield session
        finally:
            with self._lock:
                self._operating, self._held_until = False, time.monotonic() + LEASE_S if self._hold else 0.0

    def note_zeros(self, channels: Iterable[pb.RigChannel]) -> None:
        with self._lock:
            self._zeros = {each.name: copy.copy(each.zero) for each in channels if each.HasField("zero")}

    def note_run(self, run: pb.TankRun, recorder: Recorder) -> None:
        with self._lock:
            self._run = run.name, recorder
            self.note_zeros(run.channels)
            if self._closed:
                recorder.interrupt()

    def recorder_of(self, run: str, hold: str) -> Recorder | None:
        """None unless `run` is the rig's latest."""
        with self._lock:
            self._renew(hold)
            return self._run[1] if self._run and self._run[0] == run else None

    @contextmanager
    def watched_by(self, watcher: Watcher) -> Iterator[Session]:
        with self._lock:
            if not self._is_watchable:
                raise self._not_yours()
            session = self._open()
            self._watchers += (watcher,)
        try:
            with metrics.LIVE_CLIENTS.labels(self.rig.name).track_inprogress():
                yield session
        finally:
            with self._lock:
                self._watchers = tuple(each for each in self._watchers if each is not watcher)

    def standing(self, description: pb.Rig) -> pb.Rig:
        """The description, with what the current office may know of how the rig stands."""
        rig = pb.Rig()
        rig.CopyFrom(description)
        with self._lock:
            rig.busy, rig.watchable = self._is_held or self._is_recording, self._is_watchable
            if not rig.watchable:
                return rig
            rig.run = self._run[0] if self._run and self._is_recording else ""
            for index, device in enumerate(rig.devices):
                reader = self._session and self._session.readers[index]
                device.state = pb.RigDevice.State.Value(f"STATE_{(reader.state if reader else 'closed').upper()}")
                if reader and reader.state is DeviceState.FAULTY and (loss := reader.loss):
                    device.fault = loss.message
            for channel in rig.channels:
                if channel.name in self._zeros:
                    channel.zero.CopyFrom(self._zeros[channel.name])
        return rig

    def tend(self) -> None:
        with self._lock:
            if not (self._is_held or self._is_recording or self._watchers):
                self._shut()

    def close(self) -> None:
        """A run under way is kept as interrupted."""
        with self._lock:
            self._closed = True
            for watcher in self._watchers:
                watcher.end(UnavailableError("The gateway is stopping. Watch again once it is back."))
            self._shut()
            if self._run:
                self._run[1].interrupt()

    @property
    def _is_held(self) -> bool:
        return self._operating or time.monotonic() < self._held_until

    @property
    def _is_recording(self) -> bool:
        return bool(self._run and not self._run[1].is_over)

    @property
    def _is_watchable(self) -> bool:
        return self._office in (None, current_office())

    def _check(self, hold: str) -> None:
        is_ours = self._hold and self._office == current_office()
        if not (is_ours and hmac.compare_digest(hold.encode(), self._hold.encode())):
            message = (
                f"You have no such hold on rig {self.rig.name}: it was released, or it lapsed. Hold the rig again."
            )
            raise NotFoundError(message, reason="HOLD_NOT_FOUND", field="hold")

    def _renew(self, hold: str) -> None:
        self._check(hold)
        self._open()
        self._held_until = time.monotonic() + LEASE_S

    def _change_hands(self) -> None:
        for watcher in self._watchers:
            if watcher.office != current_office():
                watcher.end(self._not_yours())
        self._watchers = tuple(each for each in self._watchers if each.office == current_office())
        if self._office is not None:
            self._shut()
        self._office, self._hold, self._run, self._zeros = current_office(), "", None, {}

    def _open(self) -> Session:
        if self._closed:
            raise UnavailableError("The gateway is stopping. Try again once it is back.")
        if not self._session:
            try:
                self._claim.acquire(blocking=False)
            except Timeout:
                raise self._busy("another process has it open", f"To share it, run {command('tank serve')}.") from None
            try:
                self._session = Session(self.rig, self._settings, self._show)
            except BaseException:
                self._claim.release()
                raise
        return self._session

    def _shut(self) -> None:
        if session := self._session:
            self._session = None
            session.close()
            self._claim.release()

    def _show(self, device: int, event: Block | Loss) -> None:
        for watcher in self._watchers:
            watcher.offer(device, event)

    def _busy(self, cause: str, cure: str = "Try again when it is free.") -> FailedPreconditionError:
        return FailedPreconditionError(f"Rig {self.rig.name} is busy: {cause}. {cure}", reason="RIG_BUSY")

    def _not_yours(self) -> NotFoundError:
        message = f"Rig {self.rig.name} has no live samples for your office. Hold it first, once it is free."
        return NotFoundError(message, reason="LIVE_NOT_FOUND", field="rig")
