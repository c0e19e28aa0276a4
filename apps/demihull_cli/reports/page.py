"""Puts text, plots and plotly.js together in one file."""

import base64
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
from numpy.typing import NDArray
from plotly.offline import get_plotlyjs

from demihull import __version__
from demihull.arrays import Floats
from demihull.files import write_output
from demihull_cli.reports.figures import Figure, View

_PLOTLY_TYPES = {"f": "f8", "i": "i4", "u": "i4"}


def write_page(
    path: Path,
    template: str,
    *,
    title: str,
    figures: Sequence[Figure],
    columns: Mapping[str, Floats] | None = None,
    **context: Any,
) -> None:
    """`columns` are stored once, however many traces use them as {"column": name, "factor": number}."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("demihull_cli.reports"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"default": _as_json, "allow_nan": False, "separators": (",", ":")}
    text = environment.get_template(template).render(
        title=title,
        figures=figures,
        columns=columns or {},
        version=__version__,
        plotly=get_plotlyjs(),
        **context,
    )
    # A file's name need not be valid Unicode.
    write_output(path, text.encode("utf-8", errors="replace"))


def is_page(path: Path) -> bool:
    """Whether `write_page` wrote this file."""
    try:
        with path.open("rb") as file:
            return b'<meta name="generator" content="demihull ' in file.read(1000)
    except OSError:
        return False


def _as_json(value: Figure | View | NDArray[Any]) -> dict[str, Any]:
    if not isinstance(value, np.ndarray):
        return vars(value)
    dtype = _PLOTLY_TYPES[value.dtype.kind]
    return {"dtype": dtype, "bdata": base64.b64encode(value.astype(f"<{dtype}").tobytes()).decode()}
