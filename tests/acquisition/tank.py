"""Rig files, a gateway over real gRPC, and what its runs hold."""

import io
from contextlib import contextmanager

import h5py
import numpy as np
import tomli_w

from demihull.client import Client
from demihull.runtime.serving import serving
from demihull.runtime.settings import Settings
from demihull.v1.acquisition_pb2 import TankRun
from demihull_acquisition.service import open_service
from tests.conftest import ROOT
from tests.running_system import eventually

EXAMPLES = ROOT / "examples"
_NOWHERE = "127.0.0.1:0"


def write_rig(folder, device=None, channels=None, *, run=None, name="rig", **tables):
    """With one device, "daq". Its channels are of kind "other" unless they say otherwise."""
    channels = channels or {"count": {"input": "count"}}
    document = {
        "tank": {"water_temperature_c": 15.0},
        "devices": {"daq": device or {"driver": "bench", "rate_hz": 1000}} | tables.pop("devices", {}),
        "channels": {key: {"device": "daq", "kind": "other"} | keys for key, keys in channels.items()},
        "run": {"zero_s": 0.03, "before_s": 0.0, "longest_s": 86_400} | (run or {}),
    }
    (path := folder / f"{name}.toml").write_text(tomli_w.dumps(document | tables))
    return path


def client_at(address, token=None):
    return Client(geometry_address=_NOWHERE, solver_address=_NOWHERE, acquisition_address=address, token=token)


@contextmanager
def gateway_on(rig, **settings):
    """Its data folder is that of the rig file, unless another is given."""
    with (
        serving(open_service, Settings(**{"home": str(rig.parent), "rigs": str(rig)} | settings)) as address,
        client_at(address) as client,
    ):
        yield client.acquisition


def run_when(gateway, run, condition):
    return eventually(lambda: condition(found := gateway.get_run(run.name)) and found)


def goes_on(gateway, run):
    """Waits for more samples."""
    so_far = gateway.get_run(run.name).samples
    return run_when(gateway, run, lambda found: found.samples > so_far + 20)


def ended(gateway, run):
    return run_when(gateway, run, lambda found: found.state > TankRun.STATE_RECORDING)


def analysed(gateway, run):
    return run_when(gateway, run, lambda found: found.delivery > TankRun.DELIVERY_WAITING)


def recorded(gateway, seconds, rig="rig"):
    with gateway.hold(rig) as held:
        return ended(gateway, held.arm(start=True, duration_s=seconds))


def sampled(gateway):
    """A run that lasts until it has samples."""
    with gateway.hold("rig") as held:
        return held.stop(run_when(gateway, held.arm(start=True), lambda found: found.samples > 5).name)


def samples(gateway, run, group="daq"):
    """By channel, with "time", from the HDF5 export."""
    with h5py.File(io.BytesIO(b"".join(gateway.export_run(run.name, "hdf5")))) as file:
        return {name: dataset[:] for name, dataset in file[group].items()}


def codes(message):
    return {notice.code for notice in message.warnings}


def assert_gaps_account_for(run, counts, times, channels=1):
    """The run's gaps are exactly the places where the counter jumps, with as many samples as it jumps by."""
    jumps = np.flatnonzero(np.diff(counts) != 1)
    assert [(gap.start_s, gap.end_s) for gap in run.gaps] == list(zip(times[jumps], times[jumps + 1], strict=True))
    assert run.lost_samples == channels * (np.diff(counts)[jumps] - 1).sum()
