"""The report of an optimisation."""

import numpy as np

from demihull.arrays import Floats
from demihull.client import Client
from demihull.hull_names import long_name
from demihull.hydro.constants import KNOT
from demihull.method_names import method_name
from demihull.reports.batches import optimum
from demihull.reports.batches.figures import curve, heading
from demihull.reports.figures import BLUE, GREY, INK, RED, Figure, Properties, View, axis, prefixed
from demihull.reports.hulls.figures import arrangement, body_plan
from demihull.reports.page import Page
from demihull.v1.batch_pb2 import Batch, Optimisation
from demihull.v1.solver_pb2 import Prediction


def optimum_page(client: Client, batch: Batch, optimisation: Optimisation) -> Page:
    best = optimisation.best.outcome.prediction
    names = {place.hull: long_name(place.hull, place.label, held=True) for place in best.placements}.values()
    hulls = [(client.geometry.get_hull(name), client.geometry.get_lines(name)) for name in names]
    headings, *rows = optimum.comparison(optimisation)
    ruled_out = sum(bool(evaluation.problem) for evaluation in optimisation.history)
    return Page(
        "optimisation.html",
        title=batch.title or batch.name,
        figures=[
            *_search_figures(optimisation),
            _resistance(optimisation),
            body_plan(hulls),
            arrangement(hulls, best.placements, best.water.width_m),
        ],
        summary=[
            (f"Gain in mean {optimisation.best.outcome.objective_name}", optimum.gain_text(optimisation)),
            ("Designs tried", f"{len(optimisation.history):,}" + f", {ruled_out:,} ruled out" * bool(ruled_out)),
            ("Method", method_name(best.method)),
        ],
        comparison=[(title, "", [row[index] for row in rows]) for index, title in enumerate(headings)],
        name=batch.name,
    )


def _search_figures(optimisation: Optimisation) -> list[Figure]:
    start, best = optimisation.start, optimisation.best
    unit, factor = prefixed(best.outcome.objective_unit, best.outcome.objective_value)
    y_axis = axis(f"Mean {best.outcome.objective_name} ({unit})")
    allowed = [(number, each) for number, each in enumerate(optimisation.history, 1) if not each.problem]
    numbers = np.array([number for number, _ in allowed])
    values = np.array([each.objective_value for _, each in allowed]) * factor

    def dots(name: str, x: object, y: object, colour: str, size: int) -> Properties:
        return {"name": name, "x": x, "y": y, "mode": "markers", "marker": {"color": colour, "size": size}}

    so_far = curve("Best so far", numbers, np.minimum.accumulate(values), RED)
    so_far |= {"mode": "lines", "line": so_far["line"] | {"shape": "hv"}}
    history = View([dots("Designs", numbers, values, BLUE, 5), so_far], {"xaxis": axis("Design"), "yaxis": y_axis})
    effects = []
    for index, key in enumerate(optimum.keys_of(optimisation)):
        traces = [dots("Designs", [each.values[index] for _, each in allowed], values, BLUE, 5)]
        for name, design, colour in (("Start", start, INK), ("Best", best, RED)):
            if design.outcome.HasField("objective_value"):
                traces.append(dots(name, [design.values[index]], [design.outcome.objective_value * factor], colour, 11))
        effects.append(View(traces, {"xaxis": axis(heading(key)), "yaxis": y_axis}, heading(key)))
    return [
        Figure(
            "history", "History", "A survey of the bounds, then a descent into each of its best hollows.", [history]
        ),
        Figure("effects", "Effect of each variable", "Every design that was allowed.", effects, menu="Against"),
    ]


def _resistance(optimisation: Optimisation) -> Figure:
    designs = (("Start", optimisation.start, GREY), ("Best", optimisation.best, RED))
    curves = [_totals(design.outcome.prediction) for _, design, _ in designs]
    unit, factor = prefixed("N", np.nanmax(curves[1][1]))
    traces = [
        curve(name, speeds / KNOT, totals * factor, colour)
        for (name, _, colour), (speeds, totals) in zip(designs, curves, strict=True)
    ]
    layout = {"xaxis": axis("Speed (kn)"), "yaxis": axis(f"Total resistance ({unit})")}
    return Figure("resistance", "Resistance", "At the speeds of the profile.", [View(traces, layout)])


def _totals(prediction: Prediction) -> Floats:
    """Rows of rising speed and of resistance, which is NaN where there is no equilibrium."""
    pairs = ((each.speed_m_s, np.nan if each.no_equilibrium else each.total_resistance_n) for each in prediction.points)
    return np.array(sorted(pairs)).T
