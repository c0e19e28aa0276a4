"""Sends finished runs to the analysis service, and keeps trying while it is down."""

import logging
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from demihull._rpc.analysis import AnalysisClient
from demihull.runtime.channels import Connection
from demihull.runtime.errors import DemihullError, FailedPreconditionError, InvalidInputError, NotFoundError
from demihull.runtime.health import is_serving
from demihull.runtime.notice_messages import notices_of
from demihull.runtime.offices import acting_for
from demihull.v1 import analysis_records_pb2 as requests
from demihull.v1.acquisition_pb2 import TankRun
from demihull.v1.analysis_pb2 import Result
from demihull_acquisition import metrics, runs
from demihull_acquisition.export.content import Content
from demihull_acquisition.run_store import RunStore

_log = logging.getLogger(__name__)

RETRY_S = 2.0
_LONGEST_RETRY_S = 60.0
_PATIENCE_S = 300.0
_FROM_ANALYSIS = "ANALYSIS_"
_MEANS = ("resistance_n", "resistance_uncertainty_n", "speed_m_s")
_OPTIONAL_MEANS = ("sinkage_m", "trim_deg", "side_force_n", "yaw_moment_n_m")
_REST_S = 1.0
_SPEEDS_AGREE = 0.01
_NO_ADDRESS = "The gateway has no address for the analysis service. Set DEMIHULL_ANALYSIS_ADDRESS."


def forget_analysis(run: TankRun) -> None:
    """Its results stay listed until their successors are stored, so that they can then be deleted."""
    for field in (*_MEANS, *_OPTIONAL_MEANS, "wave_pattern_resistance_n", "delivery_problem"):
        run.ClearField(field)  # type: ignore[arg-type]
    runs.withdraw(run, _FROM_ANALYSIS)
    if runs.is_analysable(run):
        run.delivery = TankRun.DELIVERY_WAITING


class Sender:
    def __init__(self, store: RunStore, address: str) -> None:
        self._store = store
        self._connection = Connection("analysis", address, _PATIENCE_S) if address else None
        self._nudged, self._stopping = threading.Event(), False
        self._thread = threading.Thread(target=self._run, name="sender", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def nudge(self) -> None:
        self._nudged.set()

    def close(self) -> None:
        self._stopping = True
        self.nudge()
        if self._connection:
            self._connection.close()
        if self._thread.is_alive():
            self._thread.join()

    def _run(self) -> None:
        pause = RETRY_S
        while not self._stopping:
            self._nudged.clear()
            try:
                # Asking whether it is there is cheap. Sending a run again and again is not.
                pause = min(2 * pause, _LONGEST_RETRY_S) if self._send_all() else RETRY_S
            except Exception:
                if not self._stopping:
                    _log.exception("unexpected error")
            self._nudged.wait(pause)

    def _send_all(self) -> bool:
        """Tells whether a run failed although the service is there."""
        self._store.save_ended()
        # A command that was recording into the same data folder may have died.
        self._store.recover()
        metrics.WAITING.set(len(waiting := self._store.waiting()))
        outage, failed = self._outage() if waiting else "", False
        for office, name in waiting:
            if self._stopping or self._nudged.is_set():
                break
            with acting_for(office), suppress(NotFoundError):
                problem = outage or self._problem_sending(name)
                failed |= bool(problem and not outage)
                if not problem:
                    metrics.WAITING.dec()
                elif not self._stopping and self._store.get(name).delivery_problem != problem:
                    with self._store.amending(name) as run:
                        run.delivery_problem = problem if run.delivery == TankRun.DELIVERY_WAITING else ""
        return failed

    def _outage(self) -> str:
        if not self._connection:
            return _NO_ADDRESS
        try:
            is_serving(self._connection, timeout=10)
        except DemihullError as error:
            return error.message
        return ""

    def _problem_sending(self, name: str) -> str:
        assert self._connection
        client, sent = AnalysisClient(self._connection), self._store.get(name)
        try:
            results, refusals = _analyse(client, Content(sent, self._store.journal(name)), self._store.folder)
            # Or a campaign would count the run twice.
            for stale in set(sent.results) - {result.name for result in results}:
                with suppress(NotFoundError):
                    client.delete_result(stale)
        except DemihullError as error:
            return error.message
        except OSError as error:
            return f"The run cannot be written out for sending ({error.strerror}). Free some space."
        with self._store.amending(name) as run:
            run.results[:] = [result.name for result in results]
            if run.revision == sent.revision:
                _note_analysis(run, results, refusals)
        return ""


def _analyse(client: AnalysisClient, content: Content, folder: Path) -> tuple[list[Result], list[str]]:
    """The results, and why any that was due cannot be had."""
    from demihull_acquisition.export.hdf5 import write_hdf5

    run, results = content.run, []
    bare = [each for each in run.channels if each.kind in ("resistance", "wave") and not each.HasField("calibration")]
    refusals = [f"{each.name} cannot be analysed until it is calibrated and the run recalibrated." for each in bare]
    try:
        with tempfile.TemporaryDirectory(prefix="sending-", dir=folder) as scratch:
            with (path := Path(scratch, f"{content.stem}.h5")).open("w+b") as file:
                write_hdf5(file, content, for_analysis=True)
            record = client.upload(path, simulated=run.simulated).name
    except (InvalidInputError, FailedPreconditionError) as error:
        return [], [error.template]
    for call in _calls(client, content, record, {each.kind for each in bare}):
        try:
            results.append(call())
        except InvalidInputError as error:
            refusals.append(error.template)
    return results, refusals


def _calls(client: AnalysisClient, content: Content, record: str, bare: set[str]) -> list[Callable[[], Result]]:
    """`bare` are the kinds of which some channel has no calibration."""
    run, given = content.run, content.run.conditions
    speed = run.switch_speed_m_s or given.planned_speed_m_s or None
    condition = requests.ModelCondition(variant=given.variant, heel_deg=given.heel_deg, yaw_deg=given.yaw_deg)

    def asked(reading: requests.RecordReading) -> dict[str, object]:
        common = {"campaign": given.campaign, "condition": condition, "water": run.water, "speed_m_s": speed}
        return {"reading": reading, **common}

    def window(start: float, end: float) -> requests.Span:
        return requests.Span(start=start - run.start_s, end=end - run.start_s)

    calls: list[Callable[[], Result]] = []
    if (gauges := [each for each in run.channels if each.kind == "resistance"]) and "resistance" not in bare:
        # Where the record begins with the zeros, the analysis takes them itself, and can allow for their drift.
        zeroed = all(gauge.HasField("zero") for gauge in gauges) and not content.begins_at_rest(_REST_S)
        reading = requests.RecordReading(record=record, zeroed=zeroed)
        reading.columns.add(role="resistance", columns=[gauge.name for gauge in gauges])
        if run.switch_speed_m_s:
            reading.window.CopyFrom(window(0.0, run.stop_trigger_s))
        calls.append(partial(client.analyse_run, requests.AnalyseRunRequest(**asked(reading))))  # type: ignore[arg-type]
    if run.HasField("wave_cut_end_s") and "wave" not in bare:
        reading = requests.RecordReading(record=record, window=window(run.wave_cut_start_s, run.wave_cut_end_s))
        request = requests.AnalyseWaveCutRequest(**asked(reading))  # type: ignore[arg-type]
        calls.append(partial(client.analyse_wave_cut, request))
    return calls


def _note_analysis(run: TankRun, results: list[Result], refusals: list[str]) -> None:
    forget_analysis(run)
    run.delivery = TankRun.DELIVERY_ANALYSED if results else TankRun.DELIVERY_REFUSED
    for message in refusals:
        runs.warn(run, f"{_FROM_ANALYSIS}REFUSED", message)
    for result in results:
        for notice in notices_of(result.warnings):
            if notice.code not in ("SIMULATED", "INTERRUPTED"):
                runs.warn(run, _FROM_ANALYSIS + notice.code, notice.template)
        if result.HasField("wave_cut"):
            run.wave_pattern_resistance_n = result.wave_cut.wave_pattern_resistance_n
            run.speed_m_s = run.speed_m_s or result.wave_cut.speed_m_s
        else:
            found = {field.name: value for field, value in result.run.ListFields()}
            for field in found.keys() & {*_MEANS, *_OPTIONAL_MEANS}:
                setattr(run, field, found[field])
    if results:
        _judge_speed(run)
        runs.judge_channels(run)


def _judge_speed(run: TankRun) -> None:
    if run.switch_speed_m_s and abs(run.speed_m_s / run.switch_speed_m_s - 1) > _SPEEDS_AGREE:
        message = f"The carriage's gauge gives {run.speed_m_s:.4g} m/s, and the switches {run.switch_speed_m_s:.4g}."
        runs.warn(run, f"{_FROM_ANALYSIS}SPEEDS_DIFFER", f"{message} Check its gain, and run.measured_length_m.")
    gauged = any(each.kind in ("speed", "position") and each.HasField("calibration") for each in run.channels)
    if not (gauged or run.switch_speed_m_s):
        runs.warn(run, f"{_FROM_ANALYSIS}SPEED_NOT_MEASURED", "The speed is the planned one: nothing measured it.")
