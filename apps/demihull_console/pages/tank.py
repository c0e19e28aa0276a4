"""The tank's rigs, their live channels, and the runs. These pages only watch."""

from flask import Blueprint, Response, render_template, request

from demihull._rpc.acquisition import FORMAT_OF_SUFFIX, AcquisitionClient
from demihull.reports.rounding import decimals_for
from demihull.runtime.errors import NotFoundError
from demihull.v1.acquisition_pb2 import ListRunsRequest
from demihull.v1.acquisition_pb2_grpc import AcquisitionServiceStub
from demihull_console.downloads import send_download
from demihull_console.live import Trace, feed_of
from demihull_console.system import PAGE_TIMEOUT_S, UPLOAD_TIMEOUT_S
from demihull_console.visits import visit

pages = Blueprint("tank", __name__, url_prefix="/tank")

_SYMBOLS = {"degC": "°C", "deg": "°"}


@pages.get("")
def listing() -> str:
    if "acquisition" not in visit().system.addresses:
        return render_template("tank.html", rigs=[], page=None)
    gateway = visit().system.connection("acquisition")
    wanted = ListRunsRequest(page_token=request.args.get("page", ""))
    page = gateway.ask(AcquisitionServiceStub(gateway.channel).ListRuns, wanted)
    return render_template("tank.html", rigs=list(AcquisitionClient(gateway).list_rigs()), page=page)


@pages.get("/rigs/<name>")
def rig(name: str) -> str:
    gateway = _gateway()
    found = gateway.get_rig(name)
    feed = feed_of(visit().system, found) if found.watchable else None
    run = gateway.get_run(found.run) if found.run else None
    return render_template("rig.html", rig=found, feed=feed, run=run, reading_of=_reading)


@pages.get("/runs/<name>")
def run(name: str) -> str:
    return render_template("run.html", run=_gateway().get_run(name))


@pages.get("/runs/<name>/samples.<any(csv, h5, tdms):suffix>")
def download(name: str, suffix: str) -> Response:
    gateway, file_format = _gateway(UPLOAD_TIMEOUT_S), FORMAT_OF_SUFFIX[f".{suffix}"]
    title = f"{'simulated-' * gateway.get_run(name).simulated}run-{name}"
    return send_download(title, suffix, lambda: gateway.export_run(name, file_format))


def _gateway(timeout: float = PAGE_TIMEOUT_S) -> AcquisitionClient:
    if "acquisition" not in visit().system.addresses:
        raise NotFoundError("This system has no tank.")
    return visit().system.client(timeout).acquisition


def _reading(trace: Trace, unit: str) -> str:
    """To a thousandth of the chart's range, so that the digits hold still."""
    if trace.latest is None:
        return "no signal"
    places = min(9, decimals_for(trace.chart.y.high - trace.chart.y.low, 3))
    return f"{trace.latest:z,.{places}f} {_SYMBOLS.get(unit, unit)}"
