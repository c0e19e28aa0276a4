"""AcquisitionService: translates requests, and leaves the work to the stations and the stores."""

import threading
import time
from collections.abc import Iterator, Mapping

import grpc
from google.protobuf.empty_pb2 import Empty

from demihull.runtime.errors import FailedPreconditionError, InvalidInputError, NotFoundError, ResourceExhaustedError
from demihull.runtime.offices import current_office
from demihull.v1 import acquisition_pb2 as pb
from demihull.v1 import acquisition_pb2_grpc
from demihull.wording import command
from demihull_acquisition import arming, runs
from demihull_acquisition.calibration_store import CalibrationStore
from demihull_acquisition.delivery import Sender
from demihull_acquisition.export.content import Content
from demihull_acquisition.export.files import file_chunks
from demihull_acquisition.live import Watcher
from demihull_acquisition.messages import RIG_PREFIX, channel_named, fitted_calibration, rig_message
from demihull_acquisition.numbering import page_size_of
from demihull_acquisition.recalibration import recalibrate
from demihull_acquisition.recording.averaging import await_devices, read_means
from demihull_acquisition.recording.recorder import Recorder
from demihull_acquisition.run_store import RunStore
from demihull_acquisition.station import LEASE_S, Station

MOST_WATCHERS = 200
"""Each has a thread of the server, and a call to stop a run must always find one."""
_HEARTBEAT_S = 0.4
_LEAST_PAUSE_S = 0.01
_POINT_S = 2.0

_Context = grpc.ServicerContext


class AcquisitionServicer(acquisition_pb2_grpc.AcquisitionServiceServicer):
    def __init__(
        self, stations: Mapping[str, Station], run_store: RunStore, calibrations: CalibrationStore, sender: Sender
    ) -> None:
        self._stations, self._runs, self._calibrations, self._sender = stations, run_store, calibrations, sender
        self._seats = threading.Semaphore(MOST_WATCHERS)

    def ListRigs(self, request: pb.ListRigsRequest, context: _Context) -> pb.ListRigsResponse:
        names, size = (
            sorted(name for name in self._stations if name > request.page_token),
            page_size_of(request.page_size),
        )
        rigs = [station.standing(self._described(station)) for station in map(self._station, names[:size])]
        return pb.ListRigsResponse(rigs=rigs, next_page_token=names[size - 1] if len(names) > size else "")

    def GetRig(self, request: pb.GetRigRequest, context: _Context) -> pb.Rig:
        station = self._station(request.name, "name")
        return station.standing(self._described(station))

    def HoldRig(self, request: pb.HoldRigRequest, context: _Context) -> pb.RigHold:
        station = self._station(request.rig)
        return pb.RigHold(rig=RIG_PREFIX + station.rig.name, hold=station.hold(request.hold), lease_s=LEASE_S)

    def ReleaseRig(self, request: pb.ReleaseRigRequest, context: _Context) -> Empty:
        self._station(request.rig).release(request.hold)
        return Empty()

    def WatchRig(self, request: pb.WatchRigRequest, context: _Context) -> Iterator[pb.LiveUpdate]:
        station = self._station(request.rig)
        names = {channel_named(station.rig, name, "channels").name for name in request.channels}
        watcher = Watcher(current_office(), names, request.max_rate_hz or None)
        if not self._seats.acquire(blocking=False):
            raise ResourceExhaustedError(f"{MOST_WATCHERS} clients are watching, which is the limit. Close one.")
        try:
            with station.watched_by(watcher) as session:
                revision, sent = None, 0.0
                while context.is_active():
                    if revision != station.revision:
                        revision, description = station.revision, self._described(station)
                    update = watcher.update(station.standing(description), session.clock)
                    if update.ListFields() or time.monotonic() - sent >= _HEARTBEAT_S:
                        sent = time.monotonic()
                        yield update
                    time.sleep(max(0.0, sent + _LEAST_PAUSE_S - time.monotonic()))
                    watcher.wait(_HEARTBEAT_S / 4)
        finally:
            self._seats.release()

    def ZeroRig(self, request: pb.ZeroRigRequest, context: _Context) -> pb.Rig:
        rig = self._described(station := self._station(request.rig))
        with station.operating(request.hold) as session:
            arming.take_zeros(session, rig.channels)
            station.note_zeros(rig.channels)
        return station.standing(rig)

    def MeasureCalibrationPoint(
        self, request: pb.MeasureCalibrationPointRequest, context: _Context
    ) -> pb.CalibrationPoint:
        station = self._station(request.rig)
        device, column = station.rig.place(channel_named(station.rig, request.channel).name)
        with station.operating(request.hold) as session:
            await_devices(session, [device])
            (driver := session.readers[device].driver).load(column, request.applied)
            try:
                reading = read_means(session, [device], request.duration_s or _POINT_S)[request.channel]
            finally:
                driver.load(column, None)
        return pb.CalibrationPoint(applied=request.applied, raw=reading.mean, raw_scatter=reading.scatter)

    def CreateCalibration(self, request: pb.CreateCalibrationRequest, context: _Context) -> pb.Calibration:
        station = self._station(request.rig)
        calibration = fitted_calibration(station.rig, request)
        if not request.validate_only:
            self._calibrations.add(calibration)
            station.revision += 1
        return calibration

    def ListCalibrations(self, request: pb.ListCalibrationsRequest, context: _Context) -> pb.ListCalibrationsResponse:
        page, token = self._calibrations.page(
            _full(request.rig), request.channel, request.page_size, request.page_token
        )
        return pb.ListCalibrationsResponse(calibrations=page, next_page_token=token)

    def ArmRun(self, request: pb.ArmRunRequest, context: _Context) -> pb.TankRun:
        station = self._station(request.rig)
        if request.request_id and (run := self._runs.by_request(request.request_id)):
            return run
        if (campaign := request.conditions.campaign) != campaign.strip() or not campaign.isprintable():
            message = f"The campaign {campaign!r} has a space at one end, or a character that does not print. Mend it."
            raise InvalidInputError(message, reason="FIELD_INVALID", field="conditions.campaign")
        with station.operating(request.hold) as session:
            run, recorder = arming.arm(session, self._described(station), request, self._runs, self._sender.nudge)
            station.note_run(run, recorder)
        return recorder.snapshot()

    def StartRun(self, request: pb.StartRunRequest, context: _Context) -> pb.TankRun:
        self._recorder(self._runs.get(request.name), request.hold).start()
        return self._runs.get(request.name)

    def StopRun(self, request: pb.StopRunRequest, context: _Context) -> pb.TankRun:
        if (run := self._runs.get(request.name)).state in runs.UNDER_WAY:
            self._recorder(run, request.hold).stop()
        return self._runs.get(run.name)

    def CheckDrift(self, request: pb.CheckDriftRequest, context: _Context) -> pb.TankRun:
        station = self._station((run := self._runs.get(request.name)).rig)
        with station.operating(request.hold) as session:
            arming.check_comparable(run, self._runs.page(run.rig, 1, "")[0], self._described(station))
            readings = arming.read_at_rest(session, run.channels)
        with self._runs.amending(run.name) as run:
            arming.note_drift(run, readings)
        return run

    def GetRun(self, request: pb.GetRunRequest, context: _Context) -> pb.TankRun:
        return self._runs.get(request.name)

    def ListRuns(self, request: pb.ListRunsRequest, context: _Context) -> pb.ListRunsResponse:
        page, token = self._runs.page(request.rig and _full(request.rig), request.page_size, request.page_token)
        for run in page:
            del run.channels[:], run.gaps[:], run.rake_steps[:]
        return pb.ListRunsResponse(runs=page, next_page_token=token)

    def RecalibrateRun(self, request: pb.RecalibrateRunRequest, context: _Context) -> pb.TankRun:
        with self._runs.amending(request.name) as run:
            named = [self._calibrations.get(name) for name in request.calibrations]
            recalibrate(run, named or list(self._calibrations.newest(run.rig).values()), named=bool(named))
        self._sender.nudge()
        return run

    def ExportRun(self, request: pb.ExportRunRequest, context: _Context) -> Iterator[pb.ExportRunResponse]:
        if not (run := self._runs.ended(request.name)).samples:
            raise FailedPreconditionError(f"{run.name} has no samples. Choose another run.", reason="RUN_EMPTY")
        content = Content(run, self._runs.journal(run.name))
        if missing := content.unreadable_samples:
            with self._runs.amending(run.name) as content.run:
                message = f"The run's file is damaged, and {missing:,} samples are left out. Restore it from a backup."
                runs.warn(content.run, "FILE_DAMAGED", message)
        for chunk in file_chunks(content, request.format, raw=request.raw):
            yield pb.ExportRunResponse(chunk=chunk)

    def DeleteRun(self, request: pb.DeleteRunRequest, context: _Context) -> Empty:
        self._runs.delete(request.name)
        return Empty()

    def _station(self, name: str, field: str = "rig") -> Station:
        if station := self._stations.get(name.removeprefix(RIG_PREFIX)):
            return station
        cure = f"Choose from {', '.join(self._stations)}, or have its" if self._stations else "Have its"
        message = f"The gateway has no rig {name!r}. {cure} operator give the file to {command('up')}."
        raise NotFoundError(message, reason="RIG_NOT_FOUND", field=field)

    def _described(self, station: Station) -> pb.Rig:
        return rig_message(station.rig, self._calibrations.newest(RIG_PREFIX + station.rig.name))

    def _recorder(self, run: pb.TankRun, hold: str) -> Recorder:
        if recorder := self._station(run.rig).recorder_of(run.name, hold):
            return recorder
        message = f"{run.name} is not the latest run that this gateway armed on {run.rig}. Arm another."
        raise FailedPreconditionError(message, reason="RUN_ENDED")


def _full(rig: str) -> str:
    return RIG_PREFIX + rig.removeprefix(RIG_PREFIX)
