"""Puts the geometry service together."""

from collections.abc import Iterator
from contextlib import contextmanager

import grpc

from demihull.runtime.serving import Service
from demihull.runtime.settings import Settings
from demihull.v1 import design_pb2_grpc, geometry_pb2_grpc
from demihull_geometry.rpc.design import DesignServicer
from demihull_geometry.rpc.geometry import GeometryServicer
from demihull_geometry.store.hulls import HullStore


@contextmanager
def open_service(settings: Settings, *, create_database: bool = False, in_process: bool = False) -> Iterator[Service]:
    """It fails at once on a bad database. One that is not there yet waits for a hull, unless `create_database`.

    The jobs of a service `in_process` end with it, so their hulls are held in memory.
    """
    store = HullStore(settings, create_database=create_database, in_process=in_process)

    def register(server: grpc.Server) -> None:
        geometry_pb2_grpc.add_GeometryServiceServicer_to_server(GeometryServicer(store), server)
        design_pb2_grpc.add_HullDesignServiceServicer_to_server(DesignServicer(store), server)

    try:
        yield Service(("demihull.v1.GeometryService", "demihull.v1.HullDesignService"), register)
    finally:
        store.close()
