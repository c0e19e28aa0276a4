"""The prediction that a report lays under a campaign's measurements."""

import math
from collections.abc import Sequence
from typing import Annotated

import numpy as np

from demihull.cases.case_file import Case
from demihull.cases.conditions import Conditions
from demihull.cases.craft import given_case, overridden
from demihull.cases.forms import Number, Text
from demihull.cases.hulls import ImportInputs
from demihull.cases.inputs import Input, Values, refuse_any
from demihull.client import Prediction
from demihull.notices import Notice
from demihull.reports.analysis.tables import kind_of, outcome_of
from demihull.runtime.errors import InvalidInputError
from demihull.sessions import current_session
from demihull.v1.analysis_pb2 import Result
from demihull.wording import named
from demihull.workflows.crafts import load_case, solve
from demihull.workflows.hull_results import CRAFT_FORM, HullLike

# The curve has a speed every 2 %, up to this many, and the measured speeds too if they are no more.
_MOST_SPEEDS = 60


class OverlayInputs(ImportInputs, total=False):
    hull: Annotated[
        HullLike | None, CRAFT_FORM, Input("Hull", "", "The model, at its own size: a hull, or a case in TOML.", "FILE")
    ]
    separation: Annotated[Number, Input("Hull", "", "Make a catamaran, with this between centrelines.", unit="m")]
    method: Annotated[Text, Input("Hull", "method", "As for a prediction.")]


def overlaid_case(values: Values) -> Case | None:
    if "hull" in values:
        return given_case(values["hull"], values)
    refuse_any(values, values, f"is for the prediction. Give its {named('hull')} too")
    return None


def predict_over(case: Case, results: Sequence[Result]) -> tuple[Prediction, list[Notice]]:
    """At the speeds that were measured and between them, in the tank's own water."""
    measured = [each for each in results if kind_of(each) in ("run", "wave_cut", "resistance")]
    speeds = [row.speed_m_s for each in measured for row in getattr(outcome_of(each), "points", [outcome_of(each)])]
    if not speeds:
        cause = "The campaign has no runs or wave cuts to lay a prediction over"
        raise InvalidInputError(f"{cause}. Leave out {named('hull')}.")
    slowest, fastest, own = 0.95 * min(speeds), 1.05 * max(speeds), np.unique(np.round(speeds, 3))
    curve = np.geomspace(slowest, fastest, min(math.ceil(math.log(fastest / slowest) / 0.02), _MOST_SPEEDS))
    speeds = np.union1d(curve, own if len(own) <= _MOST_SPEEDS else []).tolist()
    # A resistance test knows its water best.
    waters = [each.water for each in sorted(measured, key=lambda each: kind_of(each) != "resistance")]
    tank = {
        name: next(filter(None, (getattr(water, f"{name}_m") for water in waters)), None) for name in ("width", "depth")
    }
    values = {
        "speed": ",".join(map(repr, speeds)),
        "density": waters[0].density_kg_m3,
        "viscosity": waters[0].kinematic_viscosity_m2_s,
    }
    conditions = Conditions.given(values | tank, lambda name: f"The campaign's {name}")
    prediction = solve(current_session().client(), load_case(overridden(case, conditions, {})))
    warnings = [Notice(each.code, f"Prediction: {each.template}") for each in prediction.warnings]
    length = prediction.message.reference_length_m
    for tested in {each.resistance_settings.length_m for each in measured} - {0.0}:
        if abs(tested / length - 1) > 0.02:
            text = f"The hull is {length:.4g} m long, and the model {tested:g} m. See {named('scale')}."
            warnings.append(Notice("HULL_NOT_THE_MODEL", text))
    return prediction, warnings
