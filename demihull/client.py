"""The typed Python client. See docs/reference/grpc.md."""

import os
from functools import partial
from pathlib import Path
from typing import Self

from demihull._rpc.acquisition import AcquisitionClient, HeldRig, LiveSamples
from demihull._rpc.analysis import AnalysisClient
from demihull._rpc.batches import BatchClient
from demihull._rpc.design import DesignClient
from demihull._rpc.geometry import GeometryClient
from demihull._rpc.powering import PoweringClient
from demihull._rpc.queue import QueueClient
from demihull._rpc.series import SeriesClient
from demihull._rpc.solver import PendingPrediction, Prediction, SolverClient, Spectrum
from demihull._rpc.wash import WashClient, WashField
from demihull.runtime.access.exposure import Credentials
from demihull.runtime.channels import Connection
from demihull.runtime.errors import (
    DemihullError,
    InvalidInputError,
    NotFoundError,
    PermissionDeniedError,
    UnauthenticatedError,
    UnavailableError,
)
from demihull.runtime.profile import Profile
from demihull.runtime.public_folder import default_profile
from demihull.v1.common_pb2 import Placement, Water
from demihull.v1.powering_pb2 import MeasuredResistance, PoweringOptions
from demihull.v1.series_pb2 import DesignBrief, Particulars
from demihull.wording import quoted

__all__ = [
    "AcquisitionClient",
    "AnalysisClient",
    "BatchClient",
    "Client",
    "DemihullError",
    "DesignBrief",
    "DesignClient",
    "GeometryClient",
    "HeldRig",
    "InvalidInputError",
    "LiveSamples",
    "MeasuredResistance",
    "NotFoundError",
    "Particulars",
    "PendingPrediction",
    "PermissionDeniedError",
    "Placement",
    "PoweringClient",
    "PoweringOptions",
    "Prediction",
    "QueueClient",
    "SeriesClient",
    "SolverClient",
    "Spectrum",
    "UnauthenticatedError",
    "UnavailableError",
    "WashClient",
    "WashField",
    "Water",
    "catamaran",
]


class Client:
    """Calls a running system. Addresses are host:port or tls://host:port, and `timeout` [s] bounds each call.

    `token` defaults to DEMIHULL_TOKEN, and `ca_file`, the certificates to trust, to DEMIHULL_TLS_CA.
    """

    def __init__(
        self,
        *,
        geometry_address: str,
        solver_address: str,
        analysis_address: str = "",
        acquisition_address: str = "",
        timeout: float | None = None,
        token: str | None = None,
        ca_file: str | os.PathLike[str] | None = None,
    ) -> None:
        connect = partial(Connection, timeout=timeout, credentials=Credentials.found(token, ca_file))
        geometry = connect("geometry", geometry_address)
        solver = connect("solver", solver_address)
        self._connections = (geometry, solver)
        self._analysis = connect("analysis", analysis_address) if analysis_address else None
        self._acquisition = connect("acquisition", acquisition_address) if acquisition_address else None
        self.geometry = GeometryClient(geometry)
        self.design = DesignClient(geometry)
        self.solver = SolverClient(solver)
        self.powering = PoweringClient(solver)
        self.series = SeriesClient(solver)
        self.wash = WashClient(solver)
        self.batches = BatchClient(solver)
        self.queue = QueueClient(solver)

    @property
    def analysis(self) -> AnalysisClient:
        return AnalysisClient(_present(self._analysis, "analysis"))

    @property
    def acquisition(self) -> AcquisitionClient:
        return AcquisitionClient(_present(self._acquisition, "acquisition"))

    @classmethod
    def from_profile(
        cls, path: str | os.PathLike[str] | None = None, *, timeout: float | None = None, token: str | None = None
    ) -> Self:
        """Uses the profile.toml that `demihull up` wrote, by default the data folder's or the computer's."""
        profile = Profile.read(default_profile() if path is None else Path(path))
        return cls(
            geometry_address=profile.geometry,
            solver_address=profile.solver,
            analysis_address=profile.analysis,
            acquisition_address=profile.acquisition,
            timeout=timeout,
            token=token,
            ca_file=profile.ca_file,
        )

    def close(self) -> None:
        for connection in filter(None, (*self._connections, self._analysis, self._acquisition)):
            connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _present(connection: Connection | None, service: str) -> Connection:
    if connection is None:
        message = f"The {service} service has no address here. Add {quoted(service)} to the profile."
        raise UnavailableError(message, reason="SERVICE_UNREACHABLE")
    return connection


def catamaran(hull: str, separation: float, stagger: float = 0.0) -> list[Placement]:
    """Two of `hull`, with `separation` [m] between centrelines and the port one `stagger` [m] ahead."""
    return [
        Placement(hull=hull, x_m=stagger / 2, y_m=separation / 2),
        Placement(hull=hull, x_m=0.0 - stagger / 2, y_m=-separation / 2),
    ]
