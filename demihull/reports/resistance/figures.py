"""Plots of a prediction: its curves against speed, and its wave spectra."""

from collections.abc import Sequence

import numpy as np

from demihull.arrays import Floats
from demihull.client import Prediction, Spectrum
from demihull.hydro.constants import KNOT
from demihull.reports.figures import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PALE_BLUE,
    PALE_GREY,
    PURPLE,
    RED,
    SKY,
    Figure,
    Properties,
    View,
    axis,
    prefixed,
)
from demihull.reports.rounding import rounded

_MOST_MARKERS = 50
# The first view of a channel's spectrum holds this share of it. The rest is a long, flat tail.
_SHARE_IN_VIEW = 0.99


def resistance_parts(prediction: Prediction) -> list[tuple[str, str, str]]:
    """Name, field and colour of each part of the resistance that this prediction has."""
    parts = [
        ("Friction", "friction_resistance_n", ORANGE),
        ("Form", "form_resistance_n", GREEN),
        ("Wave", "wave_resistance_n", BLUE),
        ("Transom", "transom_resistance_n", PURPLE),
        ("Spray", "spray_resistance_n", RED),
    ]
    return [part for part in parts if getattr(prediction, part[1]).any()]


def has_own_wave_pattern(prediction: Prediction) -> bool:
    return not np.array_equal(prediction.wave_pattern_resistance_n, prediction.wave_resistance_n)


def speed_figures(prediction: Prediction) -> list[Figure]:
    """Their traces refer to the page's columns, which are the prediction's fields in order of speed."""
    mode = "lines+markers" if len(prediction.froude) <= _MOST_MARKERS else "lines"

    def curve(name: str, column: str, colour: str, factor: float = 1.0, **line: object) -> Properties:
        return {
            "name": name,
            "y": {"column": column, "factor": factor},
            "mode": mode,
            "line": {"color": colour, "width": 2, **line},
            "marker": {"size": 4 if len(prediction.froude) > 20 else 6},
        }

    def band(middle: Floats, half_width: Floats) -> list[Properties]:
        if not half_width.any():
            return []
        order = np.argsort(prediction.speed_m_s, kind="stable")
        edge = {"mode": "lines", "line": {"width": 0}, "legendgroup": "band", "legendrank": 2000}
        return [
            edge | {"name": "Band, from", "y": (middle - half_width)[order], "showlegend": False},
            edge | {"name": "Band", "y": (middle + half_width)[order], "fill": "tonexty", "fillcolor": PALE_GREY},
        ]

    def figure(name: str, title: str, caption: str, traces: list[Properties], **layout: object) -> Figure:
        return Figure(name, title, caption, [View(traces, layout)], against_speed=True)

    force_unit, force = prefixed("N", prediction.total_resistance_n.max())
    power_unit, power = prefixed("W", prediction.effective_power_w.max())
    total, speed = prediction.total_resistance_n, prediction.speed_m_s
    doubt = (prediction.total_resistance_high_n - total).clip(0)
    forces = band(total * force, doubt * force)
    caption = "For the whole craft." + " Nine in ten tank results, left out of the fit, lay in the band." * bool(forces)
    forces.append(curve("Total", "total_resistance_n", INK, force, width=2.6))
    forces += [curve(*part, force) for part in resistance_parts(prediction)]
    if has_own_wave_pattern(prediction):
        forces.append(curve("Wave pattern", "wave_pattern_resistance_n", SKY, force, dash="dot"))
    figures = [
        figure(
            "resistance",
            "Resistance by component",
            caption,
            forces,
            yaxis=axis(f"Resistance ({force_unit})", rangemode="tozero"),
        ),
        figure(
            "power",
            "Effective power",
            "Total resistance times speed. The engines must also cover the losses of propulsion.",
            [
                *band(total * speed * power, doubt * speed * power),
                curve("Effective power", "effective_power_w", INK, power, width=2.6),
            ],
            yaxis=axis(f"Effective power ({power_unit})", rangemode="tozero"),
        ),
        figure(
            "coefficients",
            "Resistance coefficients",
            f"Resistance over ½ρU² and the wetted area at rest, {rounded(prediction.message.reference_area_m2)} m².",
            [
                curve("Total", "total_coefficient", INK, 1000, width=2.6),
                curve("Friction", "friction_coefficient", ORANGE, 1000),
                curve("Wave", "wave_coefficient", BLUE, 1000),
            ],
            yaxis=axis("Coefficient × 1000", rangemode="tozero"),
        ),
    ]
    if len(prediction.message.placements) > 1:
        unity = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": 1, "y1": 1, "layer": "below"}
        figures.append(
            figure(
                "interference",
                "Wave interference",
                "Wave resistance over that of the hulls one at a time. Below 1, their waves partly cancel.",
                [curve("τ", "wave_interference_factor", RED)],
                yaxis=axis("Interference factor τ"),
                shapes=[unity | {"line": {"color": GREY, "width": 1.2, "dash": "dash"}}],
            )
        )
    if prediction.sinkage_m.any():
        sinkage = band(prediction.sinkage_m * 1000, prediction.sinkage_uncertainty_m * 1000)
        sinkage.append(curve("Sinkage", "sinkage_m", GREEN, 1000))
        caption = "At the centre of gravity, positive down."
        figures.append(figure("sinkage", "Sinkage", caption, sinkage, yaxis=axis("Sinkage (mm)", rangemode="tozero")))
    if prediction.trim_deg.any():
        trim = [*band(prediction.trim_deg, prediction.trim_uncertainty_deg), curve("Trim", "trim_deg", PURPLE)]
        figures.append(figure("trim", "Trim", "Positive bow up.", trim, yaxis=axis("Trim (°)", rangemode="tozero")))
    return figures


def spectrum_figure(spectra: Sequence[Spectrum], *, in_channel: bool) -> Figure:
    """Opens at the speed nearest the main hump, Fn 0.5."""
    spectra = sorted(spectra, key=lambda spectrum: spectrum.speed_m_s)
    if in_channel:
        caption = "The bars add up to the wave-pattern resistance. Double-click for the higher modes."
    else:
        caption = "The area under the curve is the wave-pattern resistance. Waves at 0° are transverse."
    return Figure(
        "spectrum",
        "Wave spectrum",
        caption,
        [_by_mode(spectrum) if in_channel else _by_angle(spectrum) for spectrum in spectra],
        menu="Speed",
        first_view=int(np.argmin([abs(spectrum.froude - 0.5) for spectrum in spectra])),
    )


def _speed_label(spectrum: Spectrum) -> str:
    return f"Fn {spectrum.froude:.3f}, {rounded(spectrum.speed_m_s / KNOT, 3)} kn"


def _by_angle(spectrum: Spectrum) -> View:
    order = np.argsort(spectrum.angle_deg)
    per_degree = spectrum.resistance_n_rad[order] * np.pi / 180
    unit, factor = prefixed("N", per_degree.max(initial=0))
    trace = {
        "x": spectrum.angle_deg[order],
        "y": per_degree * factor,
        "mode": "lines",
        "line": {"color": BLUE, "width": 1.5},
        "fill": "tozeroy",
        "fillcolor": PALE_BLUE,
        "hoverinfo": "x+y",
    }
    layout = {
        "xaxis": axis("Wave angle θ, positive to port (°)", range=[-90, 90], dtick=30),
        "yaxis": axis(f"dR/dθ ({unit} per degree)", rangemode="tozero"),
    }
    return View([trace], layout, _speed_label(spectrum))


def _by_mode(spectrum: Spectrum) -> View:
    unit, factor = prefixed("N", spectrum.resistance_n.max(initial=0))
    traces = [
        {
            "type": "bar",
            "name": name,
            "x": spectrum.mode[chosen],
            "y": spectrum.resistance_n[chosen] * factor,
            "width": 0.85,
            "marker": {"color": colour},
        }
        for name, parity, colour in (("Symmetric", 0, BLUE), ("Antisymmetric", 1, ORANGE))
        if (chosen := spectrum.mode % 2 == parity).any()
    ]
    beyond = np.cumsum(spectrum.resistance_n) - spectrum.resistance_n > _SHARE_IN_VIEW * spectrum.resistance_n.sum()
    last = int(spectrum.mode[~beyond].max(initial=10))
    layout = {
        "xaxis": axis("Mode number m", range=[-1, last + 1], zeroline=False),
        "yaxis": axis(f"Resistance ({unit})"),
        "barmode": "overlay",
        "showlegend": True,
    }
    return View(traces, layout, _speed_label(spectrum))
