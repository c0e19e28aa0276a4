"""Reads a study: a case file with [sweep] tables, or an [optimise] table. See docs/reference/batches.md, "A study"."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from demihull.cases.batches.parameters import KINDS, LISTS, VARIATIONS, Entry
from demihull.cases.batches.source import CaseSource
from demihull.cases.batches.sweeps import MOST_CASES, Sweep, read_sweep, study_refusal, too_many
from demihull.cases.case_file import TOP_KEYS, Case, beside, case_of, is_case_file, read_case
from demihull.cases.conditions import CONDITIONS, Conditions
from demihull.cases.craft import overridden
from demihull.cases.inputs import among
from demihull.cases.toml_tables import Keys, as_key, as_list_text, read_toml
from demihull.v1.batch_pb2 import OptimiseRequest
from demihull.wording import quoted

VARIABLES = {"separation": "separation_m", "stagger": "stagger_m", **VARIATIONS}
"""The name in an OptimiseRequest of each key that can be optimised."""

_LIMITS = {f"max_{size}": f"max_{size}_m" for size in ("overall_beam", "draught", "length")}
_OPTIMISE = Keys({"evaluations": int} | dict.fromkeys(_LIMITS, float) | dict.fromkeys(VARIABLES, object), TOP_KEYS)
# A case file has the conditions, and checks them itself.
_STUDY = Keys(KINDS | dict.fromkeys((*TOP_KEYS, "sweep", "optimise", "optimize", "weights"), object))


def read_study(path: Path) -> CaseSource:
    document = _STUDY.checked(read_toml(path), str(path))
    fixed = {name: document.pop(name) for name in list(document) if name in KINDS and name not in CONDITIONS}
    if "weights" in fixed:
        fixed["weights"] = as_list_text(fixed["weights"])
    optimise = document.pop("optimise", None) if "optimise" in document else document.pop("optimize", None)
    sweeps = _sweeps(document.pop("sweep", []), path)
    if sweeps and optimise is not None:
        raise study_refusal(f"{path}: the study has both [sweep] and [optimise]. Give each a file of its own.")
    if sum(sweep.count for sweep in sweeps) > MOST_CASES:
        raise too_many(f"{path}: the study")
    if "hull" not in document and sweeps and all("hull" in sweep.axes for sweep in sweeps):
        document["hull"] = next(iter(sweeps[0]))["hull"]
    if isinstance(document.get("hull"), str):
        document["hull"] = {"file": document["hull"]}
    base = case_of(document, path)
    base.conditions.request()
    base = replace(base, conditions=Conditions.given(base.conditions.values, lambda name: f"{quoted(name)}"))
    swept = list(dict.fromkeys(name for sweep in sweeps for name in sweep.axes))
    if "hull" in swept and len(base.hulls) > 1:
        raise study_refusal(
            f"{path}: {quoted('hull')} is swept, but the study has {len(base.hulls)} [[hull]] tables. Keep one."
        )
    parameters = [name for name in swept if name not in LISTS]
    swept_case = cache(lambda hull: _with_hull(base, path, beside(path, hull)))
    own_case = _with_hull(base, path, str(base.hulls[0].source)) if len(base.hulls) == 1 else base

    def entries() -> Iterator[Entry]:
        for number, values in enumerate((values for sweep in sweeps or [Sweep({})] for values in sweep), 1):
            place = ", ".join(f"{name} = {value}" for name, value in values.items())
            case = swept_case(values["hull"]) if "hull" in values else own_case
            known = {**case.conditions.values, **case.hulls[0].options, **fixed, **values}
            shown = {
                name: each.name if isinstance(each, Path) else each for name, each in among(known, parameters).items()
            }
            yield Entry(f"case {number} ({place})" if values else "", case, _over(fixed, values), shown=shown)

    request = None if optimise is None else _optimisation(optimise, f"{path}, [optimise]")
    return CaseSource(str(path), base.title, parameters, entries, request)


def _sweeps(tables: object, path: Path) -> list[Sweep]:
    if isinstance(tables, dict):
        return [read_sweep(tables, f"{path}, [sweep]")]
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise study_refusal(f"{path}: {quoted('sweep')} is not a table. Head it [sweep], or each of several [[sweep]].")
    return [read_sweep(table, f"{path}, sweep {number}") for number, table in enumerate(tables, 1)]


def _with_hull(base: Case, path: Path, source: str) -> Case:
    """The study with this hull. If that is a case file, it gives the hulls, and whatever the study leaves unsaid."""
    hull = replace(base.hulls[0], source=source)
    if not is_case_file(source):
        return replace(base, hulls=(hull,))
    if any((hull.x, hull.y, hull.sinkage, hull.trim)):
        raise study_refusal(f"{path}: {source} is a case, which places its own hulls. Give their places there.")
    case = overridden(read_case(source), base.conditions, hull.options)
    powering = {as_key(key): value for table in (case.powering, base.powering) for key, value in table.items()}
    return replace(case, title=base.title, powering=powering)


def _over(fixed: Mapping[str, Any], swept: Mapping[str, Any]) -> dict[str, Any]:
    """A swept value also replaces a fixed one that sets the same thing in another way."""
    alternatives = ({"separation", "separation_ratio"}, {"waterline", "draught", "displacement"})
    void = {name for names in alternatives if names & swept.keys() for name in names}
    return {name: value for name, value in fixed.items() if name not in void} | dict(swept)


def _optimisation(table: object, place: str) -> OptimiseRequest:
    values = _OPTIMISE.checked(table if isinstance(table, dict) else {}, place)
    request = OptimiseRequest(**{_LIMITS[name]: values.pop(name) for name in _LIMITS.keys() & values.keys()})
    if "evaluations" in values:
        if not 10 <= (limit := values.pop("evaluations")) <= 5000:
            raise study_refusal(f"{place}: {quoted('evaluations')} is {limit}. Give a number from 10 to 5,000.")
        request.evaluation_limit = limit
    for name, given in values.items():
        bounds: Any = [given.get("from"), given.get("to")] if isinstance(given, dict) and len(given) == 2 else given
        is_pair = isinstance(bounds, list) and len(bounds) == 2
        if not (is_pair and all(type(bound) in (int, float) and abs(bound) < 1e9 for bound in bounds)):
            raise study_refusal(
                f"{place}: {quoted(name)} is {str(given)[:40]!r}. Give its lower and upper bound, as [6, 12]."
            )
        request.variables.add(name=VARIABLES[name], lower=bounds[0], upper=bounds[1])
    if not values:
        raise study_refusal(f"{place}: nothing may change. Give bounds, as in separation = [6, 12].")
    return request
