"""Design charts of a batch."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from demihull.arrays import Floats
from demihull.cases.batches.parameters import title_and_unit
from demihull.hydro.constants import KNOT
from demihull.reports.figures import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    RED,
    SKY,
    Figure,
    Properties,
    View,
    as_label,
    axis,
    prefixed,
    spread,
)

_COLOURS = (INK, BLUE, SKY, GREEN, ORANGE, RED, PURPLE, GREY)
_MOST_VIEWS = 60
_MOST_POINTS = 5000
_MOST_BARS = 15
_SEPARATIONS = ("separation", "separation_ratio")
# Blue where the hulls help each other, and red where they hinder.
_TAU_SCALE = [[0, BLUE], [0.5, "#ffffff"], [1, RED]]


@dataclass(frozen=True, slots=True)
class SolvedCase:
    label: str
    parameters: Mapping[str, float | str]
    objective: float | None
    uncertainty: float
    """Half the width of the band about the objective, or 0."""
    displacement: float
    separation: float | None
    """[m], of a pair."""
    length: float
    curves: Floats
    """Rows of Froude number, speed [m/s], total resistance [N] and τ, in order of speed. NaN is no equilibrium."""


def heading(name: str) -> str:
    title, unit = title_and_unit(name)
    return f"{title} ({unit})" if unit else title


def described(parameters: Mapping[str, float | str]) -> str:
    return ", ".join(
        value[:40] if isinstance(value, str) else "{0} {2:.5g} {1}".format(*title_and_unit(name), value).strip()
        for name, value in parameters.items()
    )


def interference_figures(cases: Sequence[SolvedCase], varied: Sequence[str]) -> list[Figure]:
    """τ over separation and speed, with a view for each set of cases that differ in nothing else."""
    pairs = [case for case in cases if case.separation and np.isfinite(case.curves[3]).any()]
    families: defaultdict[object, dict[float, SolvedCase]] = defaultdict(dict)
    for case in pairs:
        others = tuple(item for item in _among(case, varied).items() if item[0] not in _SEPARATIONS)
        families[others, case.curves[0].tobytes()][_separation_ratio(case)] = case
    charted = [[family[ratio] for ratio in sorted(family)] for family in families.values() if len(family) > 1]
    caption = "τ is the wave resistance over that of the hulls one at a time. Under 1 they help each other."
    if any(np.isnan(case.curves[3]).any() for case in cases if case.separation):
        caption += " A speed with no equilibrium has no τ, and is grey on the map."
    if not charted:
        scattered = len({_separation_ratio(case) for case in pairs}) > 1
        caption += " The cases differ in more than their separation."
        return [Figure("tau-map", "Interference τ", caption, [_scatter(pairs)], shape="wide")] if scattered else []
    if len(charted) > _MOST_VIEWS:
        caption += f" The first {_MOST_VIEWS} of {len(charted):,} sets of cases are drawn."
    others_varied = [name for name in varied if name not in _SEPARATIONS]
    labelled = [
        (described(_among(family[0], others_varied)) or f"From case {family[0].label}", family)
        for family in charted[:_MOST_VIEWS]
    ]
    maps = [_map(label, family) for label, family in labelled]
    curves = [_tau_curves(label, family) for label, family in labelled]
    return [
        Figure("tau-map", "Interference τ", caption, maps, menu="For"),
        Figure("tau-curves", "τ at each separation", f"Up to {len(_COLOURS)} of the separations.", curves, menu="For"),
    ]


def ranking_figures(ranked: Sequence[SolvedCase], varied: Sequence[str], name: str, unit: str) -> list[Figure]:
    """`ranked` are the cases that have an objective, best first, and `name` and `unit` are the objective's."""
    unit, factor = prefixed(unit, ranked[-1].objective or 0)
    title = f"Mean {name} ({unit})"
    values = np.array([case.objective for case in ranked]) * factor
    best = ranked[:_MOST_BARS]
    places = np.arange(len(best))
    dots = {
        "name": title,
        "x": values[: len(best)],
        "y": places,
        "mode": "markers",
        "marker": {"color": BLUE, "size": 9},
    }
    dots |= {"text": [as_label(described(_among(case, varied))) for case in best], "hoverinfo": "x+text"}
    caption = f"The {len(best)} with the least mean {name}."
    if (bands := np.array([case.uncertainty for case in best]) * factor).any():
        dots["error_x"] = {"array": bands, "color": GREY, "thickness": 1.2, "width": 3}
        caption += " The bars are the method's band."
    names = {"tickvals": places, "ticktext": [as_label(case.label[:24]) for case in best]}
    layout = {"xaxis": axis(title), "yaxis": axis("Case", autorange="reversed", zeroline=False, **names)}
    figures = [Figure("ranking", "The best cases", caption, [View([dots], layout)]), _resistance(ranked)]
    drawn = spread(range(len(ranked)), _MOST_POINTS)
    effects = [
        _effect(key, [ranked[index] for index in drawn], values[drawn], title) for key in varied if key != "note"
    ]
    if effects:
        caption = "A point for each case" if len(drawn) == len(ranked) else f"{len(drawn):,} of the cases"
        figures.append(
            Figure(
                "effects",
                "Effect of each parameter",
                f"{caption}. The best is red.",
                effects,
                menu="Against",
                shape="wide",
            )
        )
    return figures


def _among(case: SolvedCase, names: Sequence[str]) -> dict[str, float | str]:
    return {name: case.parameters[name] for name in names if name in case.parameters and name != "note"}


def _separation_ratio(case: SolvedCase) -> float:
    return round((case.separation or 0) / case.length, 6)


def _tau_colours(tau: Floats) -> tuple[float, float]:
    reach = max(float(np.nanquantile(np.abs(tau - 1), 0.99)), 0.01)
    return 1 - reach, 1 + reach


def _map(label: str, family: Sequence[SolvedCase]) -> View:
    family = spread(family, 100)
    speeds = spread(range(family[0].curves.shape[1]), 200)
    tau = np.array([case.curves[3, speeds] for case in family])
    low, high = _tau_colours(np.array([case.curves[3] for case in family]))
    trace = {
        "name": "τ",
        "type": "contour" if min(tau.shape) > 3 and np.isfinite(tau).all() else "heatmap",
        "x": family[0].curves[0, speeds],
        "y": [_separation_ratio(case) for case in family],
        "z": [[None if np.isnan(value) else value for value in row] for row in tau.round(5).tolist()],
        "hoverongaps": False,
        "colorscale": _TAU_SCALE,
        "zmin": low,
        "zmax": high,
        "ncontours": 20,
        "line": {"width": 0.3, "color": GREY},
        "colorbar": {"title": {"text": "τ"}, "thickness": 12, "outlinewidth": 0},
        "hovertemplate": "Fn %{x:.3f}, S/L %{y:.3f}: τ %{z:.3f}<extra></extra>",
    }
    axes = {
        "xaxis": axis("Froude number", showgrid=False),
        "yaxis": axis("Separation over length, S/L", showgrid=False),
    }
    # On white, a gap would read as τ = 1.
    return View([trace], axes | ({"plot_bgcolor": GREY} if np.isnan(tau).any() else {}), label)


def _tau_curves(label: str, family: Sequence[SolvedCase]) -> View:
    traces = [
        curve(f"S/L {_separation_ratio(case):.3g} ({case.separation:.3g} m)", case.curves[0], case.curves[3], colour)
        for case, colour in zip(spread(family, len(_COLOURS)), _COLOURS, strict=False)
    ]
    return View(traces, {"xaxis": axis("Froude number"), "yaxis": axis("τ"), "hovermode": "x unified"}, label)


def _scatter(pairs: Sequence[SolvedCase]) -> View:
    drawn = spread(pairs, max(2, _MOST_POINTS // pairs[0].curves.shape[1]))
    froude, _, _, tau = np.concatenate([case.curves for case in drawn], axis=1)
    ratios = np.concatenate([np.full(case.curves.shape[1], _separation_ratio(case)) for case in drawn])
    froude, ratios, tau = (values[np.isfinite(tau)] for values in (froude, ratios, tau))
    low, high = _tau_colours(tau)
    marker = {"color": tau, "colorscale": _TAU_SCALE, "cmin": low, "cmax": high, "size": 8}
    marker |= {"line": {"width": 0.4, "color": GREY}, "colorbar": {"title": {"text": "τ"}, "thickness": 12}}
    hover = "Fn %{x:.3f}, S/L %{y:.3f}: τ %{marker.color:.3f}<extra></extra>"
    trace = {"name": "τ", "x": froude, "y": ratios, "mode": "markers", "marker": marker, "hovertemplate": hover}
    return View([trace], {"xaxis": axis("Froude number"), "yaxis": axis("Separation over length, S/L")})


def _resistance(ranked: Sequence[SolvedCase]) -> Figure:
    drawn = [*ranked[:5], *ranked[5:][-1:]]
    unit, factor = prefixed("N", max(np.nanmax(case.curves[2]) for case in drawn))
    traces = [
        curve(as_label(f"Case {case.label[:24]}"), case.curves[1] / KNOT, case.curves[2] * factor, colour)
        for case, colour in zip(drawn, (*_COLOURS[:5], GREY), strict=False)
    ]
    layout = {"xaxis": axis("Speed (kn)"), "yaxis": axis(f"Total resistance ({unit})"), "showlegend": True}
    caption = "The five best cases and, in grey, the worst." if len(drawn) > 5 else "Every case that is ranked."
    return Figure("resistance", "Resistance", caption, [View(traces, layout)])


def _effect(name: str, cases: Sequence[SolvedCase], values: Floats, title: str) -> View:
    given = [case.parameters.get(name) for case in cases]
    is_text = any(isinstance(value, str) for value in given)
    x = [as_label(str(value or "not given")[:40]) for value in given] if is_text else given
    labels = [as_label(f"Case {case.label[:40]}") for case in cases]

    def dots(title: str, count: int, **marker: object) -> Properties:
        return {
            "name": title,
            "x": x[:count],
            "y": values[:count],
            "text": labels[:count],
            "mode": "markers",
            "marker": marker,
        }

    traces = [dots("Cases", len(cases), color=BLUE, size=6, opacity=0.6), dots("Best", 1, color=RED, size=10)]
    x_axis = axis(as_label(heading(name)), type="category" if is_text else "linear")
    return View(traces, {"xaxis": x_axis, "yaxis": axis(title), "showlegend": False}, heading(name))


def curve(name: str, x: Floats, y: Floats, colour: str) -> Properties:
    mode = "lines+markers" if len(x) <= 25 else "lines"
    return {"name": name, "x": x, "y": y, "mode": mode, "line": {"color": colour, "width": 2}, "marker": {"size": 5}}
