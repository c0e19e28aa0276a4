"""An optimisation's result, as text and as a table."""

from demihull.cases.batches.parameters import title_and_unit, with_keys
from demihull.cases.batches.study import VARIABLES
from demihull.notices import Notice
from demihull.reports.figures import prefixed
from demihull.reports.rounding import decimals_for
from demihull.runtime.notice_messages import notices_of, template_of
from demihull.tables.writing import Value
from demihull.v1.batch_pb2 import Optimisation
from demihull.wording import worded

_KEYS = {variable: key for key, variable in VARIABLES.items()}


def keys_of(optimisation: Optimisation) -> list[str]:
    return [_KEYS.get(variable.name, variable.name) for variable in optimisation.variables]


def history_table(optimisation: Optimisation) -> tuple[list[str], list[list[Value]]]:
    rows: list[list[Value]] = [
        [
            number,
            *each.values,
            each.objective_value if each.HasField("objective_value") else None,
            worded(with_keys(template_of(each.problem, each.mentions))),
        ]
        for number, each in enumerate(optimisation.history, 1)
    ]
    return ["evaluation", *keys_of(optimisation), "objective_value", "problem"], rows


def comparison(optimisation: Optimisation) -> list[list[str]]:
    """Rows of what, start, best and bounds. The first is the headings."""
    start, best = optimisation.start, optimisation.best
    rows = [["", "Start", "Best", "Bounds"]]
    for key, variable, *values in zip(
        keys_of(optimisation), optimisation.variables, start.values, best.values, strict=True
    ):
        title, unit = title_and_unit(key)
        places = decimals_for(variable.upper - variable.lower, 3)
        shown = [f"{value:z.{places}f}" for value in values]
        rows.append([f"{title} ({unit})" if unit else title, *shown, f"{variable.lower:g} to {variable.upper:g}"])
    unit, factor = prefixed(best.outcome.objective_unit, best.outcome.objective_value)
    outcomes = start.outcome, best.outcome
    for title, values, digits in (
        ("Waterline length (m)", [each.prediction.reference_length_m for each in outcomes], 4),
        ("Displacement (kg)", [each.prediction.displacement_kg for each in outcomes], 4),
        (f"Mean {best.outcome.objective_name} ({unit})", [each.objective_value * factor for each in outcomes], 5),
    ):
        rows.append(
            [
                title,
                *(f"{value:,.{decimals_for(values[1], digits)}f}" if value else "no answer" for value in values),
                "",
            ]
        )
    return rows


def gain_text(optimisation: Optimisation) -> str:
    if not optimisation.start.outcome.objective_value:
        return "not known"
    outcome = optimisation.best.outcome
    unit, factor = prefixed(outcome.objective_unit, outcome.objective_value)
    places = decimals_for(outcome.objective_value * factor, 5)
    gain, percent = f"{optimisation.gain * factor:z,.{places}f}", f"{optimisation.gain_percent:z.2f}"
    if optimisation.gain_uncertainty:
        gain += f" ± {optimisation.gain_uncertainty * factor:,.{places}f}"
        percent += f" ± {optimisation.gain_uncertainty_percent:.2f}"
    return f"{gain} {unit} ({percent} %)"


def optimum_warnings(optimisation: Optimisation) -> list[Notice]:
    return [Notice(each.code, with_keys(each.template)) for each in notices_of(optimisation.warnings)]
