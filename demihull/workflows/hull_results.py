"""A hull as Python holds it, and what the hull functions return."""

import os
from collections.abc import Sequence
from types import SimpleNamespace
from typing import Annotated, Any

from demihull.arrangement import unlabelled
from demihull.cases.case_file import CaseHull, checked_place
from demihull.cases.forms import Form, PathLike, as_number
from demihull.cases.hulls import HeldHull, Source
from demihull.cases.inputs import Input
from demihull.hydro.water import water_properties
from demihull.notices import notify
from demihull.reports.documents import Document, Sheet, as_document, cells_of, sheet_of
from demihull.reports.hulls import tables
from demihull.reports.hulls.page import hull_page
from demihull.reports.page import Page
from demihull.reports.text import Block
from demihull.runtime.notice_messages import notices_of
from demihull.v1 import geometry_pb2
from demihull.wording import command
from demihull.workflows.fields import Fields, Rows
from demihull.workflows.result import Result


class Hydrostatics(Result):
    """Such as `length_m`, `volume_m3` and `displacement_kg`. They are for one hull, and of several for the first."""

    def __init__(self, held: HeldHull, trimmed: geometry_pb2.FloatHullResponse | None = None) -> None:
        hulls = held.loaded.hulls
        super().__init__(", ".join(dict.fromkeys(map(tables.title_of, hulls))), held.loaded)
        self._held, self._density = held, held.density or water_properties().density
        as_stored = [
            geometry_pb2.FloatHullResponse(
                hydrostatics=hull.hydrostatics,
                displacement_kg=self._density * hull.hydrostatics.volume_m3,
                warnings=hull.warnings,
            )
            for hull in hulls
        ]
        self._afloat = [trimmed] if trimmed else as_stored
        for state in self._afloat:
            notify("warning", *notices_of(state.warnings))

    def to_dict(self) -> Document:
        """The first hull is at the top level. A file of different hulls has them all under `hulls` too."""
        hulls, placements = self._documents(), [as_document(place) for place in unlabelled(self.message.placements)]
        return hulls[0] | {"placements": placements} | ({"hulls": hulls} if len(hulls) > 1 else {})

    def _documents(self) -> list[Document]:
        documents = tables.hull_documents(self.message, self._afloat, self._density)
        return [each | {"alias": self._held.aliases.get(each["name"], each["alias"])} for each in documents]

    def _views(self) -> Sequence[object]:
        return [Fields(self._afloat[0].hydrostatics), SimpleNamespace(**self._documents()[0]), Fields(self.message)]

    def _blocks(self) -> Sequence[Block]:
        return tables.hull_blocks(self.message, self._afloat, self._density)

    def _sheet(self) -> Sheet:
        hulls = self._documents()
        for hull in hulls:
            del hull["area_curve"]
            hull |= {kind: " ".join(each["message"] for each in hull[kind]) for kind in ("warnings", "notes")}
        return sheet_of(hulls)


class Hull(Hydrostatics):
    """A hull with its hydrostatics, which functions take in place of a file. It is stored only if you name it."""

    def at(self, x: float = 0.0, y: float = 0.0, *, sinkage: float = 0.0, trim: float = 0.0) -> CaseHull:
        """The hull in its place in a craft, such as `[main, side.at(-5, 6), side.at(-5, -6)]`.

        Args:
            x (float) [m]: Of its midships, forward.
            y (float) [m]: Of its centreline, to port.
            sinkage (float) [m]: Its own, positive down.
            trim (float) [°]: Its own, positive bow up.
        """
        place = {"x": x, "y": y, "sinkage": sinkage, "trim": trim}
        return CaseHull(self._held, **checked_place({key: as_number(each) for key, each in place.items()}, self.title))

    def _page(self) -> Page:
        return hull_page(self._session.client("geometry"), self._held.present_in(self._session))


class StoredHulls(Result):
    """`name`, `alias` and the rest are arrays over the hulls, and `hydrostatics.length_m` is one too."""

    def __init__(self, hulls: Sequence[geometry_pb2.Hull], *, single: bool = False) -> None:
        super().__init__("Stored hulls", geometry_pb2.ListHullsResponse(hulls=hulls))
        self._single = single

    def to_dict(self) -> Document:
        documents = [as_document(hull) for hull in self.message.hulls]
        return documents[0] if self._single else {"hulls": documents}

    def _views(self) -> Sequence[object]:
        hulls: Rows = Fields(self.message).hulls
        return [hulls[0] if self._single else hulls, SimpleNamespace(hulls=hulls)]

    def _blocks(self) -> Sequence[Block]:
        hulls = self.message.hulls
        return [tables.hull_list(hulls) if hulls else f"No hulls are stored. Keep one with {command('hull name')}."]

    def _sheet(self) -> Sheet:
        rows = (as_document(hull) | as_document(hull.hydrostatics) for hull in self.message.hulls)
        return sheet_of(rows, ["name", "alias", "display_name", *tables.LISTED, "create_time"])


class BulbParameters(Result):
    """Kracht's parameters, and the sizes that they come from."""

    def _blocks(self) -> Sequence[Block]:
        return [tables.quantities(tables.bulb_groups(self.message))]

    def _sheet(self) -> Sheet:
        return sheet_of([cells_of(self.message)])


def _source(value: Any) -> Source:
    if isinstance(value, Hull):
        return value._held
    return str(os.fspath(value.name if isinstance(value, StoredHulls) else value))


def _sources(value: Any) -> list[Source]:
    return [_source(each) for each in (value if isinstance(value, list | tuple) else [value])]


def _craft(value: Any) -> str | tuple[CaseHull, ...]:
    if isinstance(value, str | os.PathLike):
        return str(os.fspath(value))
    if not (hulls := value if isinstance(value, list | tuple) else [value]):
        raise ValueError
    return tuple(each if isinstance(each, CaseHull) else CaseHull(_source(each)) for each in hulls)


# A workflow gets these as a Source, a list of them, and what `given_case` takes.
OneHull = Annotated[Hull | PathLike, Form(str, "Hull | str | Path", _source)]
HullArgument = Annotated[OneHull, Input("", "", "A hull file, or the name of a stored hull.", "FILE")]
SomeHulls = Annotated[OneHull | Sequence[Hull | PathLike], Form(list[str], "Hull | str | Path | list", _sources)]
CRAFT_FORM = Form(str, "Hull | str | Path | list", _craft)
HullLike = Hull | PathLike | CaseHull | Sequence[Hull | PathLike | CaseHull]
CraftArgument = Annotated[HullLike, CRAFT_FORM, Input("", "", "A hull file, a stored hull, or a case in TOML.", "FILE")]
