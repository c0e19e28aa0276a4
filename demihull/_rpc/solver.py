"""The client of the solver service."""

import time
import uuid
from collections.abc import Sequence
from dataclasses import dataclass, fields
from operator import attrgetter
from typing import Literal, Self, TypeVar

import numpy as np
from google.longrunning import operations_pb2, operations_pb2_grpc
from numpy.typing import ArrayLike

from demihull.arrays import Floats, Integers
from demihull.notices import Notice
from demihull.runtime.channels import Connection, Outage
from demihull.runtime.errors import DeadlineExceededError, InvalidInputError, UnavailableError
from demihull.runtime.notice_messages import notices_of
from demihull.runtime.status import from_status
from demihull.v1 import solver_pb2, solver_pb2_grpc
from demihull.v1.common_pb2 import Placement, Water

_Value = TypeVar("_Value")

_WAIT_STEP_S = 5.0
# Long enough for `demihull up` to restart the solver, which keeps its jobs.
_OUTAGE_PATIENCE_S = 30.0


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The fields of demihull.v1.WaveSpectrum. The last three are empty in open water."""

    froude: float
    speed_m_s: float
    angle_deg: Floats
    longitudinal_wavenumber_rad_m: Floats
    transverse_wavenumber_rad_m: Floats
    resistance_n_rad: Floats
    mode: Integers
    resistance_n: Floats
    amplitude_m: Floats

    @classmethod
    def _from_message(cls, message: solver_pb2.WaveSpectrum) -> Self:
        arrays = {field.name: np.array(getattr(message, field.name)) for field in fields(cls)[2:]}
        arrays["mode"] = arrays["mode"].astype(np.int64)
        return cls(message.froude, message.speed_m_s, **arrays)


@dataclass(frozen=True, eq=False)
class Prediction:
    """A resistance curve: an array over the speeds for each field of demihull.v1.ResistancePoint."""

    message: solver_pb2.Prediction
    """The whole answer, with the method, the version and the water as used."""
    warnings: tuple[Notice, ...]
    spectra: tuple[Spectrum, ...]
    froude: Floats
    speed_m_s: Floats
    wave_resistance_n: Floats
    wave_pattern_resistance_n: Floats
    total_resistance_n: Floats
    sinkage_m: Floats
    trim_deg: Floats
    friction_resistance_n: Floats
    form_resistance_n: Floats
    transom_resistance_n: Floats
    effective_power_w: Floats
    wave_interference_factor: Floats
    numerical_error_n: Floats
    wetted_area_m2: Floats
    depth_froude: Floats
    wave_coefficient: Floats
    friction_coefficient: Floats
    total_coefficient: Floats
    form_factor: Floats
    viscous_interference_factor: Floats
    transom_dryness: Floats
    total_resistance_low_n: Floats
    total_resistance_high_n: Floats
    sinkage_uncertainty_m: Floats
    trim_uncertainty_deg: Floats
    no_equilibrium: Floats
    """1 or 0."""
    spray_resistance_n: Floats

    @classmethod
    def _from_message(cls, message: solver_pb2.Prediction) -> Self:
        names = [field.name for field in fields(cls)[3:]]
        columns = np.array(list(map(attrgetter(*names), message.points))).T.copy()
        return cls(
            message,
            notices_of(message.warnings),
            tuple(map(Spectrum._from_message, message.spectra)),
            **dict(zip(names, columns, strict=True)),
        )


class PendingPrediction:
    """A prediction that was answered at once, or that the workers have."""

    def __init__(self, connection: Connection, operation: operations_pb2.Operation) -> None:
        self._connection = connection
        self._operations = operations_pb2_grpc.OperationsStub(connection.channel)
        self._operation = operation

    @property
    def name(self) -> str:
        """The name of the Operation, "operations/…". Empty if the request was answered at once."""
        return str(self._operation.name)

    def status(self) -> solver_pb2.PredictMetadata:
        """How the job stands now."""
        if not self._operation.done:
            request = operations_pb2.GetOperationRequest(name=self.name)
            self._operation = self._connection.ask(self._operations.GetOperation, request)
        return solver_pb2.PredictMetadata.FromString(self._operation.metadata.value)

    def cancel(self) -> None:
        """Cancels the job, unless it is done."""
        if not self._operation.done:
            with self._connection.call() as options:
                self._operations.CancelOperation(operations_pb2.CancelOperationRequest(name=self.name), **options)

    def result(self, timeout: float | None = None) -> Prediction:
        """Waits up to `timeout` [s], through a restart of the solver if need be."""
        outage, deadline = Outage(_OUTAGE_PATIENCE_S), time.monotonic() + (np.inf if timeout is None else timeout)
        while not self._operation.done:
            try:
                self._wait(min(_WAIT_STEP_S, max(0.0, deadline - time.monotonic())))
                outage.end()
            except UnavailableError as error:
                if time.monotonic() > deadline:
                    raise
                outage.bear(error)
                time.sleep(0.2)
            if not self._operation.done and time.monotonic() >= deadline:
                raise DeadlineExceededError(f"{self.name} is not done after {timeout:g} s. Wait again, or cancel it.")
        if self._operation.HasField("error"):
            raise from_status(self._operation.error)
        return Prediction._from_message(solver_pb2.Prediction.FromString(self._operation.response.value))

    def _wait(self, seconds: float) -> None:
        request = operations_pb2.WaitOperationRequest(name=self.name)
        request.timeout.FromNanoseconds(int(seconds * 1e9))
        self._operation = self._connection.ask(self._operations.WaitOperation, request, seconds + _OUTAGE_PATIENCE_S)


class SolverClient:
    """Predicts resistance. Reach it as `Client.solver`."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._stub = solver_pb2_grpc.SolverServiceStub(connection.channel)

    def predict(
        self,
        hulls: str | Sequence[Placement],
        *,
        speeds_m_s: ArrayLike = (),
        froude_numbers: ArrayLike = (),
        water: Water | None = None,
        method: Literal["free_running", "linear"] | None = None,
        friction_line: Literal["ittc57", "schoenherr", "hughes", "grigson"] | None = None,
        form_factor: float | None = None,
        sinkage_m: float | None = None,
        trim_deg: float | None = None,
        transom_model: Literal["hollow", "open", "source", "appendage"] | None = None,
        lcg_m: float | None = None,
        tow_height_m: float | None = None,
        thrust_angle_deg: float | None = None,
        measured_attitudes: Sequence[solver_pb2.MeasuredAttitude] = (),
        spectrum_count: int = 0,
        queue: bool = False,
        timeout: float | None = None,
    ) -> Prediction:
        """Predicts one hull, by name, or a craft of several, and waits up to `timeout` [s] for the workers.

        The arguments are the fields of demihull.v1.PredictRequest.
        """
        request = solver_pb2.PredictRequest(
            placements=[Placement(hull=hulls)] if isinstance(hulls, str) else hulls,
            speeds_m_s=np.ravel(speeds_m_s).astype(float).tolist(),
            froude_numbers=np.ravel(froude_numbers).astype(float).tolist(),
            water=water,
            method=_enum_value("method", method, solver_pb2.Method.items()),
            friction_line=_enum_value("friction_line", friction_line, solver_pb2.FrictionLine.items()),
            form_factor=form_factor,
            sinkage_m=sinkage_m,
            trim_deg=trim_deg,
            transom_model=_enum_value("transom_model", transom_model, solver_pb2.TransomModel.items()),
            lcg_m=lcg_m,
            tow_height_m=tow_height_m,
            thrust_angle_deg=thrust_angle_deg,
            measured_attitudes=measured_attitudes,
            spectrum_count=spectrum_count,
            queue=queue,
            request_id=str(uuid.uuid4()),
        )
        return self.start_prediction(request).result(timeout)

    def start_prediction(self, request: solver_pb2.PredictRequest) -> PendingPrediction:
        """Sends a request without waiting for the workers."""
        return PendingPrediction(self._connection, self._connection.ask(self._stub.Predict, request))

    def pending_prediction(self, name: str) -> PendingPrediction:
        """Takes up a queued prediction by its name, from any process."""
        return PendingPrediction(self._connection, operations_pb2.Operation(name=name))


def _enum_value(field: str, short_name: str | None, values: Sequence[tuple[str, _Value]]) -> _Value:
    if short_name is None:
        return values[0][1]
    choices = {name.removeprefix(f"{field.upper()}_").lower(): value for name, value in values[1:]}
    if short_name not in choices:
        raise InvalidInputError(f"{field} is {short_name!r}. Choose from {', '.join(choices)}.", field=field)
    return choices[short_name]
