"""Abdul Ghani's four bulbs on model 5b, beside his measurements. Prints the tables of docs/theory/validation.md."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from demihull.client import Client, Water, catamaran
from demihull.v1.solver_pb2 import PredictRequest
from demihull.v1.wash_pb2 import BulbEffect, CompareBulbsRequest
from demihull_cli.session import connect

LENGTH, DIAMETER, SEPARATION = 1.6, 0.048, 0.32
PROTRUSIONS = {"bulb01": 0.020, "bulb02": 0.045, "bulb03": 0.070, "bulb04": 0.100}
GKN_TANK = Water(depth_m=0.4, width_m=4.6, salinity_g_kg=0)
SIHE_TANK = Water(depth_m=1.8, width_m=3.7, salinity_g_kg=0)
LAMONT_TANK = Water(depth_m=1.2, width_m=2.4, salinity_g_kg=0)
SPEEDS = (1, 2, 3, 4)
# Per cent, from Table 3.5 of the thesis. Its coefficients are on these areas.
MORE_AREA = (18.0, 19.5, 21.0, 22.5)


class Study:
    def __init__(self, client: Client) -> None:
        self._client = client
        self._plain = client.design.make_npl("5b").name
        self._bulbs = [
            client.design.add_bulb(self._plain, protruding_length_m=length, breadth_m=DIAMETER).name
            for length in PROTRUSIONS.values()
        ]

    def shallow_water(self) -> None:
        craft = self._craft(GKN_TANK, speeds_m_s=SPEEDS)
        plain, effects = self._client.solver.start_prediction(craft).result(), self._compare(craft, 0.89 * LENGTH)
        force = 100 + _column(effects, "resistance_change_percent")
        areas = 1 + np.array([[effect.wetted_area_change_percent / 100] for effect in effects])
        predicted = {
            "total_resistance": ("C_T", force / areas),
            "residuary_resistance": ("C_R", 100 - _column(effects, "residuary_efficiency_percent")),
            "sinkage": ("Sinkage", 100 + 100 * _column(effects, "sinkage_change_m") / plain.sinkage_m),
            "trim": ("Trim", 100 + 100 * _column(effects, "trim_change_deg") / plain.trim_deg),
        }
        _head("In 0.4 m of water, in per cent of the plain hull: predicted (measured)")
        lines = Path(__file__).with_name("bulbs-measured.csv").read_text(encoding="utf-8").splitlines()
        rows = list(csv.DictReader(line for line in lines if not line.startswith("#")))
        for row in rows:
            (name, values), index = predicted[row["quantity"]], SPEEDS.index(int(row["speed_m_s"]))
            title = f"{name} at depth Fn {plain.depth_froude[index]:.1f}, Table {row['table']}"
            _row(title, values[:, index], [row[bulb] for bulb in PROTRUSIONS])
        for index, row in enumerate(row for row in rows if row["quantity"] == "total_resistance"):
            measured = [
                f"{float(row[bulb]) * (1 + more / 100):.1f}" for bulb, more in zip(PROTRUSIONS, MORE_AREA, strict=True)
            ]
            _row(f"Total force at depth Fn {plain.depth_froude[index]:.1f}", force[:, index], measured)

    def deep_water(self) -> None:
        _head("In deep water, change in per cent: predicted (measured)")
        hump = self._compare(self._craft(SIHE_TANK, froude_numbers=[0.5]), 0.89 * LENGTH)
        volumes = np.array([effect.displacement_change_percent for effect in hump])
        force = _column(hump, "resistance_change_percent")[:, 0]
        _row("Displacement, Table 3.5", volumes, ["4.8", "5.5", "6.2", "7.1"])
        _row("Wetted area, Table 3.5", [each.wetted_area_change_percent for each in hump], list(map(str, MORE_AREA)))
        _row("Total force at Fn 0.5", force)
        _row("R/Δ at Fn 0.5", 100 * ((100 + force) / (100 + volumes) - 1), ["-9", "-8.5", "-11.8", "-11.9"])
        _row("C_R at Fn 0.5", -_column(hump, "residuary_efficiency_percent")[:, 0], ["-34", "-30", "-40", "-38"])
        _row("K_BB at Fn 0.5", _column(hump, "efficiency_percent")[:, 0])
        near = self._compare(self._craft(LAMONT_TANK, froude_numbers=[0.42, 0.48, 0.54, 0.57]), 0.47 * LENGTH)
        wash = _column(near, "height_change_percent").mean(axis=1)
        _row("Wash at y/L 0.47, mean of Fn 0.42 to 0.57", wash, ["-20 to -64"] * 4)

    def _craft(self, water: Water, **speeds: Sequence[float]) -> PredictRequest:
        return PredictRequest(placements=catamaran(self._plain, SEPARATION), water=water, **speeds)

    def _compare(self, craft: PredictRequest, y: float) -> Sequence[BulbEffect]:
        return self._client.wash.compare_bulbs(
            CompareBulbsRequest(craft=craft, bulb_hulls=self._bulbs, cut_y_m=y)
        ).bulbs


def _column(effects: Sequence[BulbEffect], field: str) -> np.ndarray:
    """[bulb, speed]"""
    return np.array([[getattr(point, field) for point in effect.points] for effect in effects])


def _head(title: str) -> None:
    print(f"\n| {title} | {' | '.join(PROTRUSIONS)} |\n|---|---|---|---|---|")


def _row(title: str, predicted: Iterable[float], measured: Sequence[str] = ("",) * 4) -> None:
    cells = [f"{ours:z.1f}" + f" ({theirs})" * bool(theirs) for ours, theirs in zip(predicted, measured, strict=True)]
    print(f"| {title} | {' | '.join(cells)} |")


if __name__ == "__main__":
    with connect(None, solver=True) as connected:
        study = Study(connected)
        study.deep_water()
        study.shallow_water()
