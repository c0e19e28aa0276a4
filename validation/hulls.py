"""The tank models' hulls, made and gridded by the geometry service as a user's would be."""

import tempfile
from contextlib import closing
from pathlib import Path

import numpy as np

from demihull.client import Client
from demihull.runtime.serving import serving
from demihull.runtime.settings import Settings
from demihull.v1.common_pb2 import Placement
from demihull.v1.geometry_pb2 import ImportOptions
from demihull.v1.solver_pb2 import PredictRequest
from demihull_geometry.service import open_service
from demihull_solver.methods.problem import Hull
from demihull_solver.rpc.hull_source import HullSource
from validation.tables import ROOT, column, read_rows

ATHENA_LENGTH, ATHENA_DRAUGHT, _ATHENA_HALF_BEAM = 5.69, 0.183, 0.418
# Station, and the keel's height over the draught. That at 18.5 is interpolated.
_ATHENA_KEEL = {18.0: 0.482, 18.5: 0.5235, 19.0: 0.565, 19.5: 0.613, 20.0: 0.638}
WIGLEY_LENGTH = 3.15
"""[m]. The table does not give it. C_T − C_W there is a multiple of Schoenherr's line for this length."""
_INSEL_WIGLEY_LENGTH = 1.8
DTMB_LENGTH, _DTMB_SHIP_LENGTH, _DTMB_WATERLINE = 5.72, 142.0, 6.15
DTMB_FILE = ROOT.parent / "shared" / "data" / "files" / "dtmb5415.stl"
"""Not ours to commit. Without it, DTMB 5415 is left out."""


def tank_hulls(only: set[str] | None = None) -> dict[str, Hull]:
    """By the model's name: those that are named, or else all that have trials of resistance."""
    with (
        tempfile.TemporaryDirectory(prefix="demihull-validation-") as folder,
        serving(open_service, Settings(home=folder)) as address,
        Client(geometry_address=address, solver_address=address) as client,
        closing(HullSource(address)) as source,
    ):
        models = [row["model"] for row in read_rows("southampton_models.csv")] + ["5s", "Athena", "Wigley"]
        hulls = {}
        for model in models + ["5415"] * DTMB_FILE.exists() if only is None else sorted(only):
            name = _stored(client, model, Path(folder))
            hulls[model] = source.hulls_of(PredictRequest(placements=[Placement(hull=name)]))[name]
        return hulls


def _stored(client: Client, model: str, folder: Path) -> str:
    match model:
        case "5s":
            given = {row["quantity"]: float(row["value"]) for row in read_rows("series64_5s_particulars.csv")}
            beam = given["L"] / given["L/B"]
            return client.design.make_round_bilge(
                length_m=given["L"],
                beam_m=beam,
                draught_m=beam / given["B/T"],
                block_coefficient=given["CB"],
                prismatic_coefficient=given["CP"],
                lcb_percent=given["LCB"],
            ).name
        case "Athena":
            (path := folder / "athena.csv").write_text(_athena_offsets(), encoding="ascii")
            return client.geometry.import_hull(path, ImportOptions(waterline=ATHENA_DRAUGHT)).hulls[0].name
        case "Wigley":
            return client.design.make_wigley(length_m=WIGLEY_LENGTH).name
        case "C2":
            return client.design.make_wigley(length_m=_INSEL_WIGLEY_LENGTH).name
        case "5415":
            options = ImportOptions(scale=DTMB_LENGTH / _DTMB_SHIP_LENGTH, waterline=_DTMB_WATERLINE)
            return client.geometry.import_hull(DTMB_FILE, options).hulls[0].name
    return client.design.make_npl(model=model).name


def _athena_offsets() -> str:
    greatest, *stations = read_rows("athena_offsets.csv")
    names = list(greatest)[1:]
    heights = np.array(names, dtype=np.float64)
    table = np.column_stack([column(stations, name) * float(greatest[name]) for name in names]) * _ATHENA_HALF_BEAM
    lines = ["x,z,y"]
    for station, y in zip(column(stations, "station"), table, strict=True):
        first = int(np.argmax(y > 0))
        # Where the keel's height is not given, the section runs on straight, but not past a waterline that is empty.
        reached = heights[first] - y[first] * (heights[first + 1] - heights[first]) / (y[first + 1] - y[first])
        keel = _ATHENA_KEEL.get(station, max(reached, heights[first - 1] if first else 0.0))
        x = ATHENA_LENGTH * (1 - station / 20)
        lines += [
            f"{x},{z * ATHENA_DRAUGHT},{each}"
            for z, each in [(keel, 0.0), *zip(heights[first:], y[first:], strict=True)]
        ]
    return "\n".join(lines)
