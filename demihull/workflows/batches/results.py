"""What the batch functions return."""

import json
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from demihull.cases.forms import PathLike
from demihull.cases.hulls import HeldHull, alone
from demihull.client import Client
from demihull.files import check_output, write_output
from demihull.hull_names import long_name
from demihull.notices import Notice, announce
from demihull.reports.batches import optimum, tables
from demihull.reports.batches.optimum_page import optimum_page
from demihull.reports.batches.page import batch_page
from demihull.reports.batches.progress import state_name, steps, submitted, summary
from demihull.reports.documents import Document, Sheet, as_document, sheet_of
from demihull.reports.page import Page
from demihull.reports.text import Block, Listing
from demihull.runtime.errors import FailedPreconditionError, InvalidInputError
from demihull.sessions import Session, current_session
from demihull.tables import xlsx_bytes
from demihull.v1 import batch_pb2 as pb
from demihull.v1.geometry_pb2 import ImportHullResponse
from demihull.wording import Style
from demihull.workflows.fields import Fields, arrays_of
from demihull.workflows.hull_results import Hull
from demihull.workflows.hulls import export_format
from demihull.workflows.result import ROWS_IN_A_NOTEBOOK, Result

_CSV_FIELDS = [field.name for field in pb.Batch.DESCRIPTOR.fields if not field.is_repeated]
FILES_OF_BATCHES: dict[str, list[str]] = {}
"""Of those that this process submitted, which their results must not overwrite."""


class Batch(Result):
    """How a batch or an optimisation stands: its `name`, `state`, `succeeded_count` and so on."""

    def __init__(self, message: pb.Batch) -> None:
        super().__init__(message.title, message)

    def _blocks(self) -> Sequence[Block]:
        batch = self.message
        facts = {"Name": batch.name, "Title": batch.title, "Owner": batch.owner, "Submitted": submitted(batch)}
        return [Listing(list((facts | {"State": state_name(batch.state), "Progress": summary(batch)}).items()))]

    def _sheet(self) -> Sheet:
        return sheet_of([self.to_dict()], _CSV_FIELDS)


class Batches(Result):
    """`name`, `state` and the rest are arrays over the batches, newest first."""

    def to_dict(self) -> Document:
        return {"batches": list(map(as_document, self.message.batches))}

    def _views(self) -> Sequence[object]:
        return [Fields(self.message).batches, Fields(self.message)]

    def _blocks(self) -> Sequence[Block]:
        rows = [
            [
                each.name,
                submitted(each),
                each.owner,
                state_name(each.state),
                "{:,} of {:,}".format(*steps(each)),
                each.title,
            ]
            for each in self.message.batches
        ]
        return [Listing([["Name", "Submitted", "Owner", "State", "Done", "Title"], *rows], (0, 1, 2, 3, 5))] * bool(
            rows
        )

    def _sheet(self) -> Sheet:
        return sheet_of(self.to_dict()["batches"], _CSV_FIELDS)


class Outcome(Result):
    """Of a batch or an optimisation. It has the fields of its Batch too."""

    def __init__(self, message: pb.Batch, session: Session | None = None) -> None:
        super().__init__(message.title or message.name, message)
        self._session = session or current_session()

    def save(self, path: PathLike) -> Path:
        """Writes its table as .csv or .xlsx, or all of it as .json."""
        check_table_path(path := Path(path))
        check_output(path, inputs=self._files())
        write_output(path, self._file(path.suffix.lower()))
        announce(f"Wrote {path}")
        return path

    def _files(self) -> list[str]:
        return [*super()._files(), *FILES_OF_BATCHES.get(self.message.name, ())]

    def _client(self) -> Client:
        return self._session.client("queue")

    def _file(self, suffix: str) -> Iterable[bytes]:
        return (
            [self._xlsx()] if suffix == ".xlsx" else map(str.encode, self._csv() if suffix == ".csv" else self._json())
        )

    def _xlsx(self) -> bytes:
        return xlsx_bytes(*self._sheet())


class BatchResults(Outcome):
    """Arrays with an entry for each case and speed: `case`, the fields of a Prediction, and the cases' parameters.

    A case that failed has NaN and its `error`, and a speed with no equilibrium has NaN. They are fetched on first use.
    """

    _gathered: list[Notice] | None = None
    _kept: list[pb.CaseResult] | None = None

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return (*self._of_cases(), *super().warnings)

    def to_dict(self) -> Document:
        return dict(json.loads("".join(self._json())))

    def _cases(self) -> Iterator[pb.CaseResult]:
        """A batch may be too large to hold, so its warnings are gathered while its cases pass."""
        remarks = tables.Remarks()
        yield from remarks.noting(self._kept or self._client().batches.results(self.message.name))
        self._gathered = remarks.warnings()

    def _of_cases(self) -> list[Notice]:
        for _ in self._cases() if self._gathered is None else ():
            pass
        return self._gathered or []

    @cached_property
    def _arrays(self) -> SimpleNamespace:
        self._kept = list(self._cases())
        return SimpleNamespace(**arrays_of(self._sheet()))

    def __getstate__(self) -> dict[str, Any]:
        """Another process may have no way to the batch."""
        return super().__getstate__() | {"_kept": list(self._cases())}

    def _views(self) -> Sequence[object]:
        return [self._arrays, Fields(self.message)]

    def _sheet(self) -> Sheet:
        return tables.header(self.message), tables.rows(self.message, self._cases())

    def _blocks(self) -> Sequence[Block]:
        rows = islice(tables.main_rows(self.message, self._cases()), ROWS_IN_A_NOTEBOOK)
        return [self.title, f"{summary(self.message)}. The first rows:", Listing(list(rows), ())]

    def _text(self, style: Style) -> Iterator[str]:
        return tables.as_text(self.message, self._cases())

    def _csv(self) -> Iterator[str]:
        return tables.as_csv(self.message, self._cases())

    def _json(self) -> Iterator[str]:
        return tables.as_json(self.message, self._cases())

    def _xlsx(self) -> bytes:
        return tables.as_xlsx(self.message, self._cases())

    def _page(self) -> Page:
        return batch_page(self.message, self._cases())

    def _html(self) -> bytes:
        page = self._page()
        return page.html(self._of_cases())


class Optimum(Outcome):
    """The `best` design, the `start`, the `gain` between them, and the `history` of every design tried."""

    def __init__(self, message: pb.Batch, session: Session | None = None) -> None:
        super().__init__(message, session)
        self._search = self._client().batches.optimisation(message.name)
        self._warnings = tuple(optimum.optimum_warnings(self._search))
        if not self._search.HasField("best"):
            tried = f"Its table has the {len(self._search.history):,} tried so far."
            self._warnings += (Notice("NO_BEST_DESIGN", f"{message.name} has no best design yet. {tried}"),)

    @property
    def best_values(self) -> dict[str, float]:
        """Under the study's keys."""
        return dict(zip(optimum.keys_of(self._search), self._best().values, strict=True))

    def best_hull(self) -> Hull:
        """One hull of the best design."""
        name = long_name(self._hull_name(), self._best().outcome.prediction.placements[0].label)
        fetch = partial(_fetched, name)
        return Hull(HeldHull(fetch(self._session), fetch))

    def save_best_hull(self, path: PathLike) -> Path:
        """Writes it as .stl, .csv or .mlt."""
        check_output(path := Path(path), inputs=self._files())
        write_output(
            path, self._client().geometry.export_hull(long_name(self._hull_name(), held=True), export_format(path))
        )
        return path

    def to_dict(self) -> Document:
        return as_document(self.message) | as_document(self._search)

    def _best(self) -> pb.Design:
        if not self._search.HasField("best"):
            cure = "Wait for it or, if it was cancelled, retry it."
            raise FailedPreconditionError(f"{self.message.name} has no best design yet. {cure}")
        return self._search.best

    def _hull_names(self) -> list[str]:
        return list(dict.fromkeys(place.hull for place in self._best().outcome.prediction.placements))

    def _hull_name(self) -> str:
        if len(names := self._hull_names()) > 1:
            raise InvalidInputError("The craft has different hulls, which did not change, so it has no best hull.")
        return names[0]

    def _views(self) -> Sequence[object]:
        return [Fields(self._search), Fields(self.message)]

    def _blocks(self) -> Sequence[Block]:
        if not self._search.HasField("best"):
            return []
        return [Listing(optimum.comparison(self._search), (0,)), "", f"Gain: {optimum.gain_text(self._search)}"]

    def _sheet(self) -> Sheet:
        return optimum.history_table(self._search)

    def _page(self) -> Page:
        self._best()
        return optimum_page(self._client(), self.message, self._search)


def outcome_of(batch: pb.Batch, session: Session | None = None) -> BatchResults | Optimum:
    return Optimum(batch, session) if batch.evaluation_limit else BatchResults(batch, session)


def check_table_path(path: Path) -> None:
    if path.suffix.lower() not in (".csv", ".xlsx", ".json"):
        raise InvalidInputError(f"{path}: the extension is not .csv, .xlsx or .json. Change it.")


def _fetched(name: str, session: Session) -> ImportHullResponse:
    return alone(session.client("geometry").geometry.get_hull(name))
