"""Puts the gateway together."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager

import grpc

from demihull.runtime.database import open_database
from demihull.runtime.serving import Service
from demihull.runtime.settings import Settings, make_data_dir
from demihull.v1 import acquisition_pb2_grpc
from demihull_acquisition.calibration_store import CalibrationStore
from demihull_acquisition.delivery import Sender
from demihull_acquisition.numbering import SCHEMA
from demihull_acquisition.rig.reading import rigs_in
from demihull_acquisition.run_store import RunStore
from demihull_acquisition.servicer import AcquisitionServicer
from demihull_acquisition.station import Station

_TENDING_S = 0.25


@contextmanager
def open_service(settings: Settings, *, sends: bool = True) -> Iterator[Service]:
    """Unless it `sends`, the runs that wait for analysis are left to another gateway on the same data folder."""
    rigs = rigs_in(settings.rigs)
    with ExitStack() as stack:
        # Always SQLite, beside the samples: a recording must not depend on a server.
        engine = open_database(settings, SCHEMA)
        stack.callback(engine.dispose)
        folder = make_data_dir(settings.database_file(SCHEMA.service).with_name("runs"))
        runs = RunStore(engine, folder)
        runs.recover()
        stack.callback(runs.save_ended)
        sender = stack.enter_context(closing(Sender(runs, settings.analysis_address)))
        if sends:
            sender.start()
        stations = {rig.name: Station(rig, settings, folder) for rig in rigs}
        stopping = threading.Event()

        def tend() -> None:
            while not stopping.wait(_TENDING_S):
                for station in stations.values():
                    station.tend()

        def stop() -> None:
            stopping.set()
            for station in stations.values():
                station.close()

        def register(server: grpc.Server) -> None:
            servicer = AcquisitionServicer(stations, runs, CalibrationStore(engine), sender)
            acquisition_pb2_grpc.add_AcquisitionServiceServicer_to_server(servicer, server)

        threading.Thread(target=tend, name="tending", daemon=True).start()
        stack.callback(stop)
        yield Service(("demihull.v1.AcquisitionService",), register, on_stopping=stop)
