"""Puts text, plots and plotly.js together in one file."""

import base64
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from markupsafe import Markup
from numpy.typing import NDArray

from demihull import __version__
from demihull.arrays import Floats
from demihull.cases.vocabulary import in_own_words
from demihull.notices import Notice
from demihull.reports.figures import Figure, View
from demihull.reports.text import Facts
from demihull.wording import Mention, pieces

if TYPE_CHECKING:
    import jinja2

_PLOTLY_TYPES = {"f": "f8", "i": "i4", "u": "i4"}


class Page:
    """A report. Its text may be templates (see wording.py), and `context` is for its own Jinja `template`."""

    def __init__(
        self,
        template: str,
        *,
        title: str,
        summary: Facts,
        figures: Sequence[Figure],
        columns: Mapping[str, Floats] | None = None,
        warnings: Iterable[str] = (),
        **context: Any,
    ) -> None:
        """`columns` are stored once, however many traces use them as {"column": name, "factor": number}."""
        self.figures, self.columns = figures, columns or {}
        self._template, self._warnings = template, warnings
        self._context = {"title": title, "summary": summary, "figures": figures, "columns": self.columns, **context}

    def html(self, warnings: Iterable[Notice]) -> bytes:
        """With the result's `warnings`, and then the page's own."""
        from plotly.offline import get_plotlyjs

        lines = list(dict.fromkeys([*(each.template for each in warnings), *self._warnings]))
        text = rendered(self._template, warnings=lines, version=__version__, plotly=get_plotlyjs(), **self._context)
        # A file's name need not be valid Unicode.
        return text.encode("utf-8", errors="replace")


def rendered(template: str, **context: Any) -> str:
    return _environment().get_template(template).render(**context)


def marked_up(value: object) -> object:
    """Jinja's `finalize`. A page has no options, so it calls an input by its words."""
    if not isinstance(value, str) or isinstance(value, Markup):
        return value
    return Markup().join(piece if isinstance(piece, str) else _tagged(piece) for piece in pieces(in_own_words(value)))


def is_page(path: Path) -> bool:
    """Whether this file is one of our reports."""
    try:
        with path.open("rb") as file:
            return b'<meta name="generator" content="demihull ' in file.read(1000)
    except OSError:
        return False


def _tagged(mention: Mention) -> Markup:
    kind, name, value = mention
    if kind == "field":
        return Markup("<i>{}</i>{}").format(name.replace("_", " "), value and f" = {value}")
    return Markup("<code>{}</code>").format(f"demihull {name}" if kind == "command" else name)


@cache
def _environment() -> "jinja2.Environment":
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("demihull.reports"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=marked_up,
    )
    environment.policies["json.dumps_kwargs"] = {"default": _as_json, "allow_nan": False, "separators": (",", ":")}
    return environment


def _as_json(value: Figure | View | NDArray[Any]) -> dict[str, Any]:
    if not isinstance(value, np.ndarray):
        return vars(value)
    dtype = _PLOTLY_TYPES[value.dtype.kind]
    return {"dtype": dtype, "bdata": base64.b64encode(value.astype(f"<{dtype}").tobytes()).decode()}
