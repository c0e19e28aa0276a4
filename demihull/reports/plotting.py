"""A report's figure as Plotly's own, for Python."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go

from demihull.arrays import Floats
from demihull.cases.inputs import choice
from demihull.hydro.constants import KNOT
from demihull.reports.figures import GREY, Figure, as_label, axis
from demihull.runtime.errors import InvalidInputError
from demihull.wording import named

_SPEED_AXES = {
    "kn": ("speed_m_s", 1 / KNOT, "Speed (kn)"),
    "m/s": ("speed_m_s", 1.0, "Speed (m/s)"),
    "froude": ("froude", 1.0, "Froude number"),
}
# From the starboard bow. Plotly's own camera would leave a slender hull tiny.
_CAMERA, _SCENE_SCALE = {"eye": {"x": 4.4, "y": -7.2, "z": 1.4}, "projection": {"type": "orthographic"}}, 3.0


def plotly_figure(
    figure: Figure, columns: Mapping[str, Floats], *, view: int | None, against: str, subtitle: str
) -> Any:
    """Does what templates/page.js does in a report."""
    if view is not None and not -len(figure.views) <= view < len(figure.views):
        labels = "; ".join(f"{index} for {each.label or figure.title}" for index, each in enumerate(figure.views))
        raise InvalidInputError(f"{named('view')} is {view}. Give {labels}.")
    chosen = figure.views[figure.first_view if view is None else view]
    traces, layout = list(chosen.traces), dict(chosen.layout)
    if figure.against_speed:
        known = [name for name, (column, *_) in _SPEED_AXES.items() if column in columns]
        column, factor, title = _SPEED_AXES[choice(against, known, named("against"))]
        traces = [trace | {"x": columns[column] * factor, "y": _values(trace["y"], columns)} for trace in traces]
        layout |= {"xaxis": axis(title), "hovermode": "x unified"}
    if scene := layout.get("scene"):
        sizes = {key: _SCENE_SCALE * size for key, size in scene["aspectratio"].items()}
        layout |= {"scene": scene | {"camera": _CAMERA, "aspectratio": sizes}, "margin": layout["margin"] | {"t": 80}}
    heading = ", ".join(filter(None, (figure.title, chosen.label if len(figure.views) > 1 else "")))
    layout["title"] = {"text": as_label(heading), "subtitle": {"text": as_label(subtitle), "font": {"color": GREY}}}
    # A page's traces have some properties that plotly.js only ignores.
    return go.Figure(traces, layout | {"template": "plotly_white"}, skip_invalid=True)


def _values(y: Any, columns: Mapping[str, Floats]) -> Floats:
    return np.asarray(columns[y["column"]] * y["factor"] if isinstance(y, dict) else y)
