"""What the library's functions return."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from demihull.arrays import Floats
from demihull.cases.case_file import files_named
from demihull.cases.forms import PathLike
from demihull.cases.inputs import Values
from demihull.cases.vocabulary import in_own_words
from demihull.files import check_output, write_output
from demihull.notices import Notice, announce
from demihull.reports.documents import Document, Sheet, as_document
from demihull.reports.figures import Figure
from demihull.reports.page import Page, rendered
from demihull.reports.text import Block, lines_of
from demihull.runtime.errors import DemihullError, InvalidInputError
from demihull.sessions import current_session
from demihull.tables import csv_text
from demihull.wording import Style, named, plainly, worded
from demihull.workflows.fields import Fields, Rows

if TYPE_CHECKING:
    import pandas
    import plotly.graph_objects

Plot = tuple[Figure, Mapping[str, Floats]]
"""A figure, and the columns that it refers to."""

ROWS_IN_A_NOTEBOOK = 40


class Result:
    """Each field of the command's JSON is an attribute, and each field of its `points` is an array over them.

    Attributes:
        title: What it is about.
        warnings: Read them before you use the figures. Each has a `code` and a `message`.
        notes: What was understood or assumed.
        errors: Why a part of it is missing, if one is. They are among the warnings too.
        message: The service's own answer.
    """

    def __init__(self, title: str, message: Any, errors: Iterable[DemihullError] = ()) -> None:
        self.title, self.message, self.errors = title, message, tuple(errors)
        self.notes: tuple[Notice, ...] = ()
        self._warnings: tuple[Notice, ...] = ()
        self._given: Values = {}
        self._session = current_session()

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return (*self._warnings, *(Notice(error.reason, error.template) for error in self.errors))

    def to_dict(self) -> Document:
        """What the command prints as JSON."""
        return as_document(self.message)

    def to_csv(self) -> str:
        """What the command prints as CSV."""
        return "".join(self._csv())

    def to_dataframe(self, table: str | None = None) -> "pandas.DataFrame":
        """The rows of the command's CSV, or those of another `table`: a field that is a list, such as "cuts"."""
        import pandas

        if table is None:
            headings, rows = self._sheet()
            return pandas.DataFrame(rows, columns=headings)
        if not isinstance(found := getattr(self, table.replace("-", "_"), None), Rows):
            tables = [name for view in self._views() for name in dir(view) if isinstance(getattr(view, name), Rows)]
            raise InvalidInputError(f"{named('table')} is {table!r}. The tables are: {', '.join(tables) or 'none'}.")
        return pandas.DataFrame(found.columns())

    def plot(
        self, name: str | None = None, *, view: int | None = None, against: str = "kn"
    ) -> "plotly.graph_objects.Figure":
        """One of the report's plots. A notebook draws it, and its `show()` opens it in a browser.

        Args:
            name: Such as "power" or "trim". Default: the main one. A wrong name is told the right ones.
            view: For a plot with a menu in the report, the index in that menu.
            against: The measure of speed: "kn", "m/s" or "froude".
        """
        from demihull.reports.plotting import plotly_figure

        names: dict[str, None] = {}
        for figure, columns in self._plots() if self._has_page() else ():
            if name in (None, figure.id):
                codes = ", ".join(dict.fromkeys(each.code for each in self.warnings))
                subtitle = self.title + f". Warnings: {codes}" * bool(codes)
                return plotly_figure(figure, columns, view=view, against=against, subtitle=subtitle)
            names[figure.id] = None
        raise InvalidInputError(f"There is no plot {name or 'of this'}. The plots are: {', '.join(names) or 'none'}.")

    def report(self, path: PathLike) -> Path:
        """Writes the command's report: one HTML file with plots, which works offline."""
        if not self._has_page():
            raise self.errors[0]
        check_output(path := Path(path), inputs=self._files())
        write_output(path, self._html())
        announce(f"Wrote {path}")
        return path

    def __getattr__(self, name: str) -> Any:
        for view in () if name.startswith("_") else self._views():
            if name in dir(view):
                return getattr(view, name)
        if not name.startswith("_") and name in (document := self.to_dict()):
            return document[name]
        causes = "".join(f". {error}" for error in vars(self).get("errors", ()))
        raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}{causes}", name=name, obj=self)

    def __dir__(self) -> Iterable[str]:
        return {*super().__dir__(), *(name for view in self._views() for name in dir(view))}

    def __repr__(self) -> str:
        return "".join(self._text(plainly)) + "".join(f"\nwarning: {each}" for each in self.warnings)

    def _repr_html_(self) -> str:
        blocks = [worded(each) if isinstance(each, str) else each for each in self._whole()]
        warnings, notes = ([each.message for each in notices] for notices in (self.warnings, self.notes))
        return rendered("notebook.html", blocks=blocks, warnings=warnings, notes=notes, most_rows=ROWS_IN_A_NOTEBOOK)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_session"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _session=current_session())

    def _files(self) -> list[str]:
        """That it comes from."""
        return list(files_named(self._given))

    # Each kind of result has its own of these.

    def _views(self) -> Sequence[object]:
        """Where its attributes are looked for."""
        fields = Fields(self.message)
        return [fields.points, fields] if "points" in dir(fields) else [fields]

    def _blocks(self) -> Sequence[Block]:
        raise NotImplementedError

    def _sheet(self) -> Sheet:
        raise NotImplementedError

    def _remarks(self) -> Sequence[str]:
        """The last lines of its text, for which a CSV table has no place."""
        return ()

    def _has_page(self) -> bool:
        return True

    def _page(self) -> Page:
        raise InvalidInputError(f"This kind of result, {type(self).__name__}, has no plots and no report.")

    def _plots(self) -> Iterator[Plot]:
        page = self._page()
        return ((figure, page.columns) for figure in page.figures)

    # The front ends print these, piece by piece.

    def _whole(self) -> list[Block]:
        remarks = self._remarks()
        blocks = [*self._blocks(), *[""] * bool(remarks), *remarks]
        return [in_own_words(each) if isinstance(each, str) else each for each in blocks]

    def _text(self, style: Style) -> Iterator[str]:
        return (f"{line}\n" for line in lines_of(self._whole(), style))

    def _csv(self) -> Iterator[str]:
        headings, rows = self._sheet()
        yield csv_text(headings, rows) if headings else ""

    def _json(self) -> Iterator[str]:
        yield json.dumps(self.to_dict(), indent=2, allow_nan=False) + "\n"

    def _html(self) -> bytes:
        return self._page().html(self._warnings)
