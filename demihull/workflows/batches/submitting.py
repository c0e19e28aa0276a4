"""Checks a file of cases from end to end, and queues it only if nothing is wrong."""

import math
from collections import defaultdict
from pathlib import Path

from demihull.cases.batches.case_table import read_case_table
from demihull.cases.batches.parameters import BAD_INPUT, CaseMaker, Entry, with_keys
from demihull.cases.batches.source import CaseSource, Unreadable
from demihull.cases.batches.study import read_study
from demihull.client import Client
from demihull.runtime.errors import InvalidInputError
from demihull.sessions import Session
from demihull.v1.batch_pb2 import Batch, BatchHeader, Case, OptimiseRequest
from demihull.wording import storable
from demihull.workflows.batches.spool import Spool

_LONGEST_TITLE = 200


def read_source(path: Path) -> CaseSource:
    return read_study(path) if path.suffix.lower() == ".toml" else read_case_table(path)


def submit(session: Session, source: CaseSource, header: BatchHeader, *, check_only: bool = False) -> Batch:
    """With `check_only` nothing is queued, and the answer has only its `case_count`."""
    header.title = storable(header.title or source.title)[:_LONGEST_TITLE]
    client, maker = session.client("queue"), CaseMaker(session.keeping_hulls())
    if source.optimisation is not None:
        source.optimisation.validate_only = check_only
        return _optimise(client, maker, source, source.optimisation, header)
    problems: dict[int, str] = {}
    with Spool() as spool:
        for position, entry in enumerate(source.entries()):
            if isinstance(entry, Unreadable):
                problems[position] = with_keys(entry.problem)
                continue
            try:
                spool.add(position, _case(entry, maker))
            except BAD_INPUT as error:
                problems[position] = with_keys(error.template)
        total, refusal = len(spool) + len(problems), None
        if not problems and not check_only:
            try:
                return client.batches.submit(
                    spool,
                    owner=header.owner,
                    title=header.title,
                    request_id=header.request_id,
                    parameters=source.parameters,
                )
            except InvalidInputError as error:
                if error.reason != "CASES_INVALID":
                    raise
                refusal = error
        found = client.batches.check(spool)
        problems |= {spool.positions[number - 1]: with_keys(error.template) for number, error in found.items()}
    if problems:
        raise _listed(source, problems, total)
    if refusal:
        raise refusal
    return Batch(case_count=total)


def _case(entry: Entry, maker: CaseMaker) -> Case:
    case = Case(label=entry.label, inputs=maker.inputs(entry))
    for name, value in entry.shown.items():
        if isinstance(value, str):
            case.texts[name] = value
        elif math.isfinite(value):
            case.numbers[name] = value
    return case


def _listed(source: CaseSource, problems: dict[int, str], total: int) -> InvalidInputError:
    """It has a detail for each problem, with every place that has it."""
    places = defaultdict(list)
    for position, entry in enumerate(source.entries()):
        if position in problems:
            places[problems[position]].append(entry.place)
    if total == 1:
        [(problem, [place])] = places.items()
        return InvalidInputError(": ".join(filter(None, (source.file_name, place, problem))), reason="CASES_INVALID")
    count = f"{len(problems):,} of the {total:,} cases {'is' if len(problems) == 1 else 'are'} bad"
    error = InvalidInputError(f"{source.file_name}: {count}, so nothing was queued.", reason="CASES_INVALID")
    return error.with_details(f"{source.file_name}: {_together(where)}: {problem}" for problem, where in places.items())


def _together(places: list[str]) -> str:
    """Such as "rows 2, 5-9"."""
    if len(places) == 1:
        return places[0]
    runs: list[list[int]] = []
    for number in (int(place.split()[1]) for place in places):
        if runs and runs[-1][1] == number - 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    spans = (f"{a}-{b}" if b > a + 1 else ", ".join(map(str, range(a, b + 1))) for a, b in runs)
    return f"{places[0].split()[0]}s {', '.join(spans)}"


def _optimise(
    client: Client, maker: CaseMaker, source: CaseSource, request: OptimiseRequest, header: BatchHeader
) -> Batch:
    [entry] = source.entries()
    assert isinstance(entry, Entry)
    request.header.CopyFrom(header)
    try:
        request.start.CopyFrom(maker.inputs(entry))
        return client.batches.optimise(request)
    except BAD_INPUT as error:
        raise InvalidInputError(f"{source.file_name}: {with_keys(error.template)}", reason=error.reason) from None
