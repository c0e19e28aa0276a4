"""The constants fitted with each model and each family left out, and the predictions made with them."""

import json
from collections.abc import Callable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any, Literal

from demihull_solver.methods.free_running.constants import CONSTANTS_FILE, Constants, fitted_constants
from validation.fitting import FAMILY_WEIGHTS, Fit
from validation.running import Outcome
from validation.trials import SOUTHAMPTON, Trial

FOLDS_FILE = Path(__file__).with_name("folds.json")


def fit_all(trials: Sequence[Trial], tell: Callable[[str], None]) -> None:
    """Writes the product's constants and the folds'."""
    fit, folds = Fit(trials, tell), {}
    for name in [*FAMILY_WEIGHTS, *dict.fromkeys(trial.model for trial in trials if trial.family == SOUTHAMPTON)]:
        tell(f"Fitting without {name}")
        folds[name] = _rounded(fit.without(name))
    write_json(CONSTANTS_FILE, {"constants": _rounded(fit.constants)})
    write_json(FOLDS_FILE, {"without": folds})
    fitted_constants.cache_clear()


def held_out(trials: Sequence[Trial], leave_out: Literal["model", "family"]) -> list[Outcome]:
    """Each trial by constants that never saw its model, or its family."""
    return [Outcome.of(trial, fold_constants(trial, leave_out)) for trial in trials]


def fold_constants(trial: Trial, leave_out: Literal["model", "family"]) -> Constants:
    if trial.family not in FAMILY_WEIGHTS:
        return fitted_constants()
    name = trial.model if leave_out == "model" and trial.family == SOUTHAMPTON else trial.family
    return constants_without(name)


def constants_without(name: str) -> Constants:
    """Of a Southampton model, or of a family."""
    return Constants(**json.loads(FOLDS_FILE.read_text(encoding="utf-8"))["without"][name])


def write_json(path: Path, content: dict[str, Any]) -> None:
    path.write_text(json.dumps({"format_version": 1} | content, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")


def _rounded(constants: Constants) -> dict[str, float]:
    return {name: float(f"{value:.4g}") for name, value in asdict(constants).items()}
