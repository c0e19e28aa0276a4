"""The text and tables of docs/theory/validation.md's part on resistance."""

from collections.abc import Callable, Sequence

import numpy as np

from demihull_solver.methods.free_running.evidence import Evidence, band_name
from demihull_solver.methods.problem import TransomModel
from validation.bands import COVERAGE
from validation.hulls import WIGLEY_LENGTH
from validation.page import markdown_table, signed
from validation.results import Results
from validation.running import Outcome, pooled_errors
from validation.tables import read_rows
from validation.trials import ATHENA, DTMB, PATTERN, SERIES_64, SINKAGE, SOUTHAMPTON, TOTAL, TRIM, WIGLEY, Trial

SLOW, PAST_HOLLOWS = (0.0, 0.299), (0.4, 1.0)
_HEADINGS = ["Total", "Bias", "Worst", "Total, Fn < 0.3", "Trim", "Sinkage, of T", "Wave pattern"]
_Choice = Callable[[Trial], bool]


def resistance_section(results: Results, evidence: Evidence) -> str:
    models = list(dict.fromkeys(each.trial.model for each in results.model_out))
    by_model: dict[str, _Choice] = {
        "**All**": lambda trial: True,
        "Monohulls": lambda trial: not trial.separation,
        "Catamarans": lambda trial: bool(trial.separation),
        **{f"Model {model}": _having("model", model) for model in models},
        **{f"S/L {gap}": _having("separation", gap) for gap in (0.2, 0.3, 0.4, 0.5)},
    }
    by_family: dict[str, _Choice] = {
        SOUTHAMPTON: _having("family", SOUTHAMPTON),
        SERIES_64: _having("family", SERIES_64),
        "Athena, free": lambda trial: trial.family == ATHENA and not trial.fixed,
        "Athena, fixed": lambda trial: trial.family == ATHENA and trial.fixed,
        "Wigley, fixed": _having("family", WIGLEY),
        DTMB: _having("family", DTMB),
    }
    spans = [f"{name} {low:g} to {high:g}" for name, (low, high) in evidence.ranges.items() if name != "h/L"]
    return f"""
## Resistance, sinkage and trim

    python -m validation        # this page and the bands, in about a minute
    python -m validation fit    # the constants first, in about five minutes

The [default method](free-running.md) is run from the lines alone, with its own sinkage and trim, in each
test's water. **Every figure comes from constants fitted without the model or family in its row.** The form of the
equations was chosen with these tests in view, so expect somewhat larger errors on a new hull. No full-scale trial and
no test in shallow water was available.

The tables give mean absolute errors for Fn 0.3 to 1.0. Bias is the signed mean, positive where the prediction is high.
Sinkage is in per cent of the draught T. Wave-pattern errors are medians, at Fn 0.4 and above.

### One Southampton model left out

{_errors(results.model_out, by_model)}

The worst errors are at the hump of the beamiest hull at the closest separations, where the tank shows more trim than
theory does.

![The Southampton series: points are measured, and lines predicted](../images/validation-southampton.png)

{_interference(results)}

### One family left out

{_errors(results.family_out, by_family)}

DTMB 5415 is never fitted. Nor are Athena's sinkage and trim, because the scale of their table is unconfirmed.
The Wigley hull and DTMB 5415 show the method's weakness on a stern with little transom: its humps and hollows are
deeper than the tank's, so it is low near Fn 0.35.

![The other families: points are measured, and lines predicted](../images/validation-families.png)

### Transom models

These errors are for the Southampton series, left out of the fit. The constants are fitted with `hollow`.

{_transom_models(results)}

### The band

With their family left out, {100 * COVERAGE:.0f} % of the results lay within this uncertainty band. Each fitted family
has equal weight.

{_bands(evidence)}

The tests span {", ".join(spans)},
in water at least {evidence.ranges["h/L"][0]:g} lengths deep.

### The models

{_geometry(results)}

| Family | Source | Assumed here |
|---|---|---|
| Southampton | Molland, Wellicome and Couser (1994) | The stem's profile. Two sinkages of suspect sign are left out |
| Series 64 | Wellicome, Molland, Cic and Taunton (1999) | The lines, fitted to the particulars, and so the transom |
| Athena | Jenkins (1984) | The keel's height where the offsets do not give it |
| Wigley | Ju (1983) | A length of {WIGLEY_LENGTH} m, inferred from the table's C_T − C_W |
| DTMB 5415 | Olivieri and others | C_T is on the wetted area at rest. Runs under Fn 0.1 are left out |

The last three are run in deep, open water.
"""


def _having(name: str, value: object) -> _Choice:
    return lambda trial: bool(getattr(trial, name) == value)


def _cells(outcomes: Sequence[Outcome]) -> list[str]:
    total = pooled_errors(outcomes, TOTAL)
    figures = (
        (np.abs(total), np.mean, "{:.1f} %"),
        (total, np.mean, "{:+z.1f} %"),
        (total, lambda errors: errors[np.abs(errors).argmax()], "{:+.0f} %"),
        (np.abs(pooled_errors(outcomes, TOTAL, SLOW)), np.mean, "{:.1f} %"),
        (np.abs(pooled_errors(outcomes, TRIM)), np.mean, "{:.3f}°"),
        (np.abs(pooled_errors(outcomes, SINKAGE)), np.mean, "{:.1f} %"),
        (np.abs(pooled_errors(outcomes, PATTERN, PAST_HOLLOWS)), np.median, "{:.1f} %"),
    )
    return [form.format(summary(errors)).replace("-", "−") if len(errors) else "" for errors, summary, form in figures]


def _errors(outcomes: Sequence[Outcome], choices: dict[str, _Choice]) -> str:
    groups = {name: [each for each in outcomes if choice(each.trial)] for name, choice in choices.items()}
    rows = [[name, str(len(pooled_errors(group, TOTAL))), *_cells(group)] for name, group in groups.items() if group]
    return markdown_table(["", "Points", *_HEADINGS], rows)


def _transom_models(results: Results) -> str:
    runs = {f"`--transom {model.value}`": results.by_transom_model[model] for model in reversed(TransomModel)}
    rows = []
    for name, outcomes in (runs | {"`--method linear`": results.linear}).items():
        chosen = [each for each in outcomes if each.trial.family == SOUTHAMPTON]
        cells, bias = _cells(chosen), np.median(pooled_errors(chosen, PATTERN, PAST_HOLLOWS))
        rows.append([name, *cells[:2], cells[-1], f"{signed(bias, '.0f')} %"])
    return markdown_table(["", "Total", "Bias", "Wave pattern", "Its median bias"], rows)


def _interference(results: Results) -> str:
    pairs, rows = list(results.interference()), []
    for gap in sorted({each.trial.separation for each in pairs}):
        alike = [each for each in pairs if each.trial.separation == gap]
        froude = np.concatenate([each.froude for each in alike])
        tau, pattern = (np.hstack([getattr(each, name) for each in alike]) for name in ("tau", "pattern"))
        at_hump = [f"{np.nanmean(values[np.isclose(froude, 0.5)]):.2f}" for values in tau]
        misses = [f"{np.nanmean(np.abs(np.diff(both[:, froude > 0.299], axis=0))):.2f}" for both in (tau, pattern)]
        rows.append([f"{gap:g}", *at_hump, *misses])
    headings = ["S/L", "Mean τ at Fn 0.5, measured", "Predicted", "Error in τ", "Error in the ratio of C_WP"]
    return f"""Here τ is defined as in a tank: C_T − (1 + βk) C_F of the catamaran over that of the monohull,
with the report's form factors for both the measured and the predicted C_T.

{markdown_table(headings, rows)}"""


def _bands(evidence: Evidence) -> str:
    kinds: list[tuple[str, str | TransomModel, float, str]] = [
        ("Total", TransomModel.HOLLOW, 100, "{:.0f} %"),
        ("Sinkage, of T", "sinkage", 100, "{:.1f} %"),
        ("Trim", "trim", 180 / np.pi, "{:.2f}°"),
    ]
    rows = [
        [f"{title}, {craft}", *(form.format(factor * value) for value in evidence.bands[band_name(quantity, count)])]
        for title, quantity, factor, form in kinds
        for count, craft in ((1, "monohull"), (2, "multihull"))
    ]
    return markdown_table(["Fn", *(f"{froude:g}" for froude in evidence.froude)], rows)


def _geometry(results: Results) -> str:
    slenderness = {row["model"]: row["L_vol13"] for row in read_rows("southampton_models.csv")}
    slenderness["5s"] = next(
        row["value"] for row in read_rows("series64_5s_particulars.csv") if "vol" in row["quantity"]
    )
    rows = []
    for model, trial in {each.trial.model: each.trial for each in results.family_out}.items():
        hull, is_published = trial.hull, trial.family not in (WIGLEY, DTMB)
        areas = [f"{hull.wetted_area:.3f}", f"{trial.area:.3f}" if is_published else ""]
        rows.append(
            [
                model,
                f"{hull.length:.2f}",
                f"{hull.length / hull.volume ** (1 / 3):.2f}",
                slenderness.get(model, ""),
                *areas,
            ]
        )
    return markdown_table(["Model", "Length (m)", "L/∇^⅓", "Published", "Wetted area (m²)", "Published"], rows)
