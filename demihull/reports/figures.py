"""Plots as the plain data that plotly.js takes. templates/page.js draws them and holds their common style."""

import html
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

Properties = dict[str, Any]
_Item = TypeVar("_Item")

# Okabe and Ito's colours, which stay apart for colour-blind readers.
INK = "#16283a"
BLUE = "#0072b2"
SKY = "#56b4e9"
GREEN = "#009e73"
ORANGE = "#e69f00"
RED = "#d55e00"
PURPLE = "#cc79a7"
GREY = "#8795a3"
PALE_GREY = "rgba(135, 149, 163, 0.22)"
PALE_BLUE = "rgba(0, 114, 178, 0.12)"


@dataclass(frozen=True)
class View:
    """One state of a plot. `label` names it in the plot's menu."""

    traces: Sequence[Properties]
    layout: Properties
    label: str = ""


@dataclass(frozen=True)
class Figure:
    """A plot with a heading and, if it has several views, a menu called `menu`."""

    id: str
    title: str
    caption: str
    views: Sequence[View]
    menu: str = ""
    first_view: int = 0
    shape: str = "half"
    """A class of page.css: "half" of the page's width, or all of it as a "strip" or "wide"."""
    against_speed: bool = False
    """The page supplies x, in the measure of speed that the reader chooses."""


def axis(title: str, **properties: Any) -> Properties:
    return {"title": {"text": title}, **properties}


def as_label(text: str) -> str:
    """Users' text for Plotly, which would obey tags in it. Never put it in a hovertemplate."""
    return html.escape(text, quote=False)


def prefixed(unit: str, largest: float) -> tuple[str, float]:
    """The multiple of `unit` that suits values up to `largest`, and the factor that converts to it."""
    if largest >= 1e7:
        return f"M{unit}", 1e-6
    if largest >= 1e4:
        return f"k{unit}", 1e-3
    return unit, 1.0


def spread(items: Sequence[_Item], most: int) -> list[_Item]:
    """No more than `most` of them, evenly from the first to the last."""
    return [items[index] for index in np.linspace(0, len(items) - 1, min(len(items), most)).round().astype(int)]
