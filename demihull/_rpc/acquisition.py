"""The client of the acquisition gateway."""

import threading
import uuid
from collections.abc import Generator, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import copy_context
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from demihull.arrays import Floats
from demihull.runtime.channels import Connection
from demihull.runtime.errors import DemihullError
from demihull.v1 import acquisition_pb2 as pb
from demihull.v1 import acquisition_pb2_grpc

RunFormat = Literal["csv", "hdf5", "tdms", "wake_table"]
FORMAT_OF_SUFFIX: dict[str, RunFormat] = {".csv": "csv", ".h5": "hdf5", ".hdf5": "hdf5", ".tdms": "tdms"}
_FORMATS = {name.removeprefix("RUN_FORMAT_").lower(): value for name, value in pb.RunFormat.items()}


@dataclass(frozen=True, eq=False)
class LiveSamples:
    """A LiveBlock as arrays."""

    device: str
    channels: tuple[str, ...]
    time_s: Floats
    values: Floats
    """[time, channel]"""

    @classmethod
    def of(cls, block: pb.LiveBlock) -> Self:
        values = np.frombuffer(block.values, "<f8").reshape(-1, len(block.channels))
        return cls(block.device, tuple(block.channels), np.frombuffer(block.time_s, "<f8"), values)


class HeldRig:
    """The calls that need a hold. Get one from `AcquisitionClient.hold`."""

    def __init__(self, connection: Connection, hold: pb.RigHold) -> None:
        self._connection = connection
        self._stub = acquisition_pb2_grpc.AcquisitionServiceStub(connection.channel)
        self._rig, self._hold = hold.rig, hold.hold

    def zero(self) -> pb.Rig:
        """Takes the zeros that the live stream subtracts."""
        return self._connection.ask(self._stub.ZeroRig, pb.ZeroRigRequest(rig=self._rig, hold=self._hold))

    def measure_point(self, channel: str, applied: float, *, duration_s: float | None = None) -> pb.CalibrationPoint:
        """The channel's mean raw value while `applied`, in its own unit, is on it."""
        request = pb.MeasureCalibrationPointRequest(
            rig=self._rig, hold=self._hold, channel=channel, applied=applied, duration_s=duration_s
        )
        return self._connection.ask(self._stub.MeasureCalibrationPoint, request)

    def arm(
        self, conditions: pb.RunConditions | None = None, *, start: bool = False, duration_s: float | None = None
    ) -> pb.TankRun:
        """Takes the zeros, and waits for the rig's trigger unless told to `start`."""
        request = pb.ArmRunRequest(
            rig=self._rig,
            hold=self._hold,
            conditions=conditions,
            start=start,
            duration_s=duration_s,
            request_id=str(uuid.uuid4()),
        )
        return self._connection.ask(self._stub.ArmRun, request)

    def start(self, run: str) -> pb.TankRun:
        return self._connection.ask(self._stub.StartRun, pb.StartRunRequest(name=run, hold=self._hold))

    def stop(self, run: str) -> pb.TankRun:
        return self._connection.ask(self._stub.StopRun, pb.StopRunRequest(name=run, hold=self._hold))

    def check_drift(self, run: str) -> pb.TankRun:
        return self._connection.ask(self._stub.CheckDrift, pb.CheckDriftRequest(name=run, hold=self._hold))


class AcquisitionClient:
    """The RPCs of demihull.v1.AcquisitionService. Reach it as `Client.acquisition`."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._stub = acquisition_pb2_grpc.AcquisitionServiceStub(connection.channel)

    def list_rigs(self, *, page_size: int = 0) -> Iterator[pb.Rig]:
        request = pb.ListRigsRequest(page_size=page_size)
        for page in self._connection.pages(self._stub.ListRigs, request):
            yield from page.rigs

    def get_rig(self, name: str) -> pb.Rig:
        return self._connection.ask(self._stub.GetRig, pb.GetRigRequest(name=name))

    @contextmanager
    def hold(self, rig: str) -> Iterator[HeldRig]:
        """Keeps the rig for this client, renewing the hold in the background."""
        hold = self._connection.ask(self._stub.HoldRig, pb.HoldRigRequest(rig=rig))
        done = threading.Event()

        def renew() -> None:
            while not done.wait(hold.lease_s / 4):
                # A hold that is lost shows in the next call that needs it.
                with suppress(DemihullError), self._connection.call(hold.lease_s / 4) as call:
                    self._stub.HoldRig(pb.HoldRigRequest(rig=rig, hold=hold.hold), **call)

        renewer = threading.Thread(target=copy_context().run, args=(renew,), name="hold", daemon=True)
        renewer.start()
        try:
            yield HeldRig(self._connection, hold)
        finally:
            done.set()
            renewer.join()
            with suppress(DemihullError), self._connection.call(hold.lease_s) as call:
                self._stub.ReleaseRig(pb.ReleaseRigRequest(rig=rig, hold=hold.hold), **call)

    def watch(
        self, rig: str, *, channels: Iterable[str] = (), max_rate_hz: float | None = None
    ) -> Generator[pb.LiveUpdate, None, None]:
        """Goes on until it is closed, whatever the client's timeout. `LiveSamples.of` unpacks a block."""
        request = pb.WatchRigRequest(rig=rig, channels=channels, max_rate_hz=max_rate_hz)
        with self._connection.call() as call:
            stream = self._stub.WatchRig(request, metadata=call["metadata"])
            try:
                yield from stream
            finally:
                stream.cancel()

    def create_calibration(
        self,
        rig: str,
        channel: str,
        points: Iterable[pb.CalibrationPoint],
        *,
        degree: int = 1,
        note: str = "",
        validate_only: bool = False,
    ) -> pb.Calibration:
        request = pb.CreateCalibrationRequest(
            rig=rig, channel=channel, points=points, degree=degree, note=note, validate_only=validate_only
        )
        return self._connection.ask(self._stub.CreateCalibration, request)

    def list_calibrations(self, rig: str, channel: str = "", *, page_size: int = 0) -> Iterator[pb.Calibration]:
        """Newest first."""
        request = pb.ListCalibrationsRequest(rig=rig, channel=channel, page_size=page_size)
        for page in self._connection.pages(self._stub.ListCalibrations, request):
            yield from page.calibrations

    def get_run(self, name: str) -> pb.TankRun:
        return self._connection.ask(self._stub.GetRun, pb.GetRunRequest(name=name))

    def list_runs(self, rig: str = "", *, page_size: int = 0) -> Iterator[pb.TankRun]:
        """Newest first, without their channels, gaps and rake steps."""
        for page in self._connection.pages(self._stub.ListRuns, pb.ListRunsRequest(rig=rig, page_size=page_size)):
            yield from page.runs

    def recalibrate_run(self, name: str, calibrations: Iterable[str] = ()) -> pb.TankRun:
        """With the named calibrations, or else the newest of each channel."""
        with self._connection.call() as call:
            return self._stub.RecalibrateRun(pb.RecalibrateRunRequest(name=name, calibrations=calibrations), **call)

    def export_run(self, name: str, file_format: RunFormat, *, raw: bool = False) -> Iterator[bytes]:
        """The content of a file that holds the run, in chunks."""
        request = pb.ExportRunRequest(name=name, format=_FORMATS.get(file_format, pb.RUN_FORMAT_UNSPECIFIED), raw=raw)
        with self._connection.call() as call:
            for response in self._stub.ExportRun(request, **call):
                yield response.chunk

    def delete_run(self, name: str) -> None:
        self._connection.ask(self._stub.DeleteRun, pb.DeleteRunRequest(name=name))
