"""What the analysis functions return."""

from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

from demihull.client import AnalysisClient
from demihull.notices import Notice, notify
from demihull.reports.analysis import tables
from demihull.reports.analysis.page import analysis_page
from demihull.reports.documents import Document, Sheet, cells_of, sheet_of
from demihull.reports.page import Page
from demihull.reports.text import Block, Table
from demihull.runtime.errors import DemihullError, InvalidInputError
from demihull.runtime.notice_messages import notices_of
from demihull.sessions import current_session
from demihull.v1 import analysis_pb2 as pb
from demihull.wording import named
from demihull.workflows.fields import Fields, Rows, arrays_of
from demihull.workflows.result import Result

if TYPE_CHECKING:
    import pandas

_ONE_ROW_EACH = ("run", "wave_cut", "seakeeping", "wake")


def analysis_client() -> AnalysisClient:
    return current_session().client("analysis").analysis


class Analysis(Result):
    """Of one file, it has that result's fields, such as `resistance_n`. Of a list, each is an array over `results`.

    A file that is refused does not hold up the others. It is left out, and is among the `errors`.
    """

    def __init__(
        self,
        results: Sequence[pb.Result],
        refused: Mapping[str, DemihullError] | None = None,
        *,
        listed: bool = False,
    ) -> None:
        """The `results` are of one kind. `listed` is whether a list was asked for, however short."""
        title = tables.subject_of(results[0]) if len(results) == 1 else results[0].campaign if results else "No result"
        super().__init__(title, pb.ListResultsResponse(results=results), (refused or {}).values())
        self._refused, self._listed = list(refused or ()), listed
        self._several = len(results) + len(self._refused) > 1
        self._table: str | None = None
        for result in results:
            place = f"{tables.subject_of(result)}: " * self._several
            notify("note", *notices_of(() if self._several else result.notes))
            notify("warning", *(Notice(each.code, place + each.template) for each in notices_of(result.warnings)))

    def to_dict(self) -> Document:
        documents = [tables.document_of(result) for result in self.message.results]
        refusals = [
            {"file": file, "reason": error.reason, "message": error.message}
            for file, error in zip(self._refused, self.errors, strict=True)
        ]
        return {"results": documents, "refusals": refusals} if self._several else documents[0]

    def to_dataframe(self, table: str | None = None) -> "pandas.DataFrame":
        """The rows of the command's CSV, or those of another `table`, such as "ship_points"."""
        chosen = copy(self)
        if table is not None:
            chosen._choose(table)
        return Result.to_dataframe(chosen)

    def _choose(self, table: str) -> None:
        """The one for its text and its CSV."""
        self._table = table.replace("-", "_")
        for names in map(tables.table_names, self._outcomes()):
            if self._table not in names:
                known = ", ".join(names).replace("_", "-") or "none"
                raise InvalidInputError(f"{named('table')} is {table[:40]!r}, and this result's tables are: {known}.")

    def _outcomes(self) -> list[Any]:
        return [tables.outcome_of(result) for result in self.message.results]

    def _views(self) -> Sequence[object]:
        outcomes, whole = self._outcomes(), Fields(self.message)
        if self._listed:
            return [*(Rows(outcomes, each.DESCRIPTOR) for each in outcomes[:1]), whole.results, whole]
        own = Fields(outcomes[0])
        return [
            *([own.points] if "points" in dir(own) and not self._has_one_row() else []),
            own,
            whole.results[0],
            whole,
        ]

    def _has_one_row(self) -> bool:
        return all(tables.kind_of(result) in _ONE_ROW_EACH for result in self.message.results)

    def _is_one_table(self) -> bool:
        return len(self.message.results) > 1 and self._has_one_row() and not self._table

    def _blocks(self) -> Sequence[Block]:
        results, blocks = self.message.results, list[Block]()
        if self._is_one_table():
            files = [f"{tables.subject_of(result)}{' (simulated)' * result.simulated}" for result in results]
            return [Table([("File", "", files), *tables.columns(self._outcomes())], narrow=True)]
        for result in results:
            blocks += [tables.heading_of(result), *tables.blocks_of(tables.outcome_of(result), self._table)]
            blocks.append(f"Stored as {result.name} in the campaign {result.campaign}.")
        return blocks

    def _tables_left_out(self) -> list[str]:
        """Of its text."""
        return (
            []
            if self._table or self._is_one_table()
            else [n for each in self._outcomes()[:1] for n in tables.long_tables(each)]
        )

    def _rows(self) -> Iterator[Document]:
        for result, outcome in zip(self.message.results, self._outcomes(), strict=True):
            names = tables.table_names(outcome)
            name = self._table or (None if self._has_one_row() else "points" if "points" in names else names[0])
            about = {"file_name": result.records[0].file_name if tables.has_own_file(result) else ""}
            about |= {"variant": result.condition.variant, "simulated": result.simulated, "name": result.name}
            for own in map(cells_of, getattr(outcome, name) if name else [outcome]):
                yield own | {key: value for key, value in about.items() if key not in own}

    def _sheet(self) -> Sheet:
        return sheet_of(self._rows())

    def _has_page(self) -> bool:
        return bool(self.message.results)

    def _page(self) -> Page:
        return analysis_page(self.title, self.message.results)

    def _html(self) -> bytes:
        return self._page().html(())


class ProbeAdvice(Result):
    """`probe_y_m`, and for each of the `speeds` how long to record."""

    def _blocks(self) -> Sequence[Block]:
        return tables.blocks_of(self.message)

    def _sheet(self) -> Sheet:
        return sheet_of(map(cells_of, self.message.speeds))


class Contents(Result):
    """The campaigns, or the results of one. Each column is an array."""

    def __init__(self, title: str, document: Document, rows: Sequence[Document]) -> None:
        super().__init__(title, document)
        self._rows = rows

    def to_dict(self) -> Document:
        return dict(self.message)

    def _views(self) -> Sequence[object]:
        return [SimpleNamespace(**arrays_of(self._sheet()))]

    def _blocks(self) -> Sequence[Block]:
        columns = [
            (key.replace("_m_s", "").replace("_", " ").capitalize(), "", [_cell(key, row[key]) for row in self._rows])
            for key in self._sheet()[0]
        ]
        return [Table(columns, narrow=True)] if columns else []

    def _sheet(self) -> Sheet:
        return sheet_of(self._rows)


def _cell(key: str, value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else ""
    if key == "update_time":
        return f"{str(value)[:16].replace('T', ' ')} UTC"
    return "" if value is None else f"{value:.3f}" if isinstance(value, float) else str(value)
