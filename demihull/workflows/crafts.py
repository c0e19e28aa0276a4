"""What the functions that take a craft share."""

from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from demihull import client as rpc
from demihull.cases.case_file import Case
from demihull.cases.craft import LoadedCase, assemble
from demihull.cases.forms import Switch
from demihull.cases.hulls import load_hull
from demihull.cases.inputs import Input
from demihull.notices import announce
from demihull.reports.hulls.figures import Drawing
from demihull.reports.hulls.tables import title_of
from demihull.reports.text import Facts
from demihull.runtime.errors import DemihullError, InvalidInputError
from demihull.sessions import current_session
from demihull.v1.solver_pb2 import PredictRequest
from demihull.wording import command, named
from demihull.workflows.result import Result

Queue = Annotated[Switch, Input("Method", "queue", "Send even a light request to the system's workers.")]


class CraftResult(Result):
    def __init__(self, craft: LoadedCase, message: Any) -> None:
        super().__init__(craft_title(craft), message)
        self._craft = craft

    def _client(self) -> rpc.Client:
        """For more about the craft, whose hulls the service may have forgotten by now."""
        for held in self._craft.held:
            held.present_in(self._session)
        return self._session.client()

    def _drawings(self) -> list[Drawing]:
        geometry = self._client().geometry
        return [(hull, geometry.get_lines(hull.name)) for hull in self._craft.hulls]


def load_case(case: Case, *, queue: bool = False) -> LoadedCase:
    session = current_session()
    if queue and session.is_local:
        cure = f"Start one with {command('up')}, and connect to it by its {named('profile')}."
        raise InvalidInputError(f"{named('queue')} needs a running system. {cure}")
    craft = assemble(case, partial(load_hull, session))
    craft.request.queue = queue
    return craft


def craft_title(craft: LoadedCase) -> str:
    return craft.case.title or " and ".join(map(title_of, craft.hulls))


def asked_of(craft: LoadedCase, source: object) -> Facts:
    """What the user gave, for a report."""
    hulls = [
        (Path(str(hull.source)).name, ", ".join(f"{name} {value}" for name, value in hull.options.items()))
        for hull in craft.case.hulls
        if hull.options
    ]
    return [*([("File", Path(source).name)] if isinstance(source, str) else []), *hulls, *craft.conditions.described()]


def solve(client: rpc.Client, craft: LoadedCase, request: PredictRequest | None = None) -> rpc.Prediction:
    """The craft's own request, or another like it. Waits for the workers if they have it."""
    with craft.conditions.labelling():
        pending = client.solver.start_prediction(request or craft.request)
    if not pending.name:
        return pending.result()
    try:
        announce(f"Queued as {pending.name}. Waiting for a worker; Ctrl-C cancels it.")
        prediction = pending.result()
    except KeyboardInterrupt:
        with suppress(DemihullError):
            pending.cancel()
        raise
    announce(f"Solved by worker {pending.status().worker}.")
    return prediction
