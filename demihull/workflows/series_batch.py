"""Estimates a table of designs."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from types import SimpleNamespace
from typing import Annotated

from demihull.cases.design_table import COLUMNS, read_designs
from demihull.cases.designs import brief_of_particulars
from demihull.cases.forms import File
from demihull.cases.inputs import Input
from demihull.cases.naming import as_keys
from demihull.notices import warn
from demihull.reports.documents import Document, Sheet, as_document, sheet_of
from demihull.reports.text import Block, Listing
from demihull.runtime.errors import InvalidInputError
from demihull.runtime.notice_messages import notices_of
from demihull.sessions import current_session
from demihull.v1.series_pb2 import EstimatePoint
from demihull.wording import worded
from demihull.workflows.declaring import workflow
from demihull.workflows.fields import arrays_of
from demihull.workflows.result import Result

_FIELDS = ["case", "method", *EstimatePoint.DESCRIPTOR.fields_by_name, "speed_reached_m_s", "warnings", "error"]


class Estimates(Result):
    """Arrays with an entry for each design and speed. A design that was refused has one entry, with its `error`."""

    def to_dict(self) -> Document:
        return {"cases": self.message}

    def _rows(self) -> Iterator[Document]:
        for case in self.message:
            if estimate := case.get("estimate"):
                shared = {
                    "speed_reached_m_s": estimate.get("speed_reached", {}).get("speed_m_s"),
                    "warnings": " ".join(dict.fromkeys(warning["code"] for warning in estimate["warnings"])),
                }
                yield from (case | point | shared for point in estimate["points"])
            else:
                yield case

    def _sheet(self) -> Sheet:
        return sheet_of(self._rows(), _FIELDS)

    def _views(self) -> Sequence[object]:
        return [SimpleNamespace(**arrays_of(self._sheet()))]

    def _blocks(self) -> Sequence[Block]:
        rows = [(each["case"], each["method"], each.get("error", "estimated")) for each in self.message]
        return [self.title, Listing(rows, left=(0, 1, 2))]


@workflow()
def batch(file: Annotated[File, Input("", "", "A design a row: its method, and inputs as columns.")]) -> Estimates:
    """Estimate a table of designs at once, as CSV. A design that is refused gets its reason in the column error."""
    designs = list(read_designs(path := Path(str(file))))
    series, cases = current_session().client().series, []
    warnings: dict[str, str] = {}
    for row, values in designs:
        case = {"case": values.get("case", row), "method": values.get("method", "").lower().replace("_", "-")}
        try:
            estimate = series.estimate(case["method"], brief_of_particulars(values))
        except InvalidInputError as error:
            reason = as_keys(error.template, COLUMNS)
            warn(error.reason, f"{path}: row {row}: {reason}")
            cases.append(case | {"error": worded(reason)})
        else:
            cases.append(case | {"estimate": as_document(estimate)})
            for each in notices_of(estimate.warnings):
                warnings.setdefault(each.code, f"{each.code}, first in row {row}: {as_keys(each.template, COLUMNS)}")
    for code, template in warnings.items():
        warn(code, template)
    refused = InvalidInputError(f"{path}: every design was refused.")
    return Estimates(path.stem, cases, [refused] if all("error" in case for case in cases) else [])
