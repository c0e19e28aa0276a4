"""`python -m validation` writes docs/theory/validation.md and the bands. `python -m validation fit` first refits."""

import argparse
import sys
from dataclasses import asdict

from demihull_solver.methods.free_running.evidence import EVIDENCE_FILE
from validation.bands import evidence_of
from validation.folds import fit_all, write_json
from validation.hulls import DTMB_FILE, tank_hulls
from validation.page import IMAGES, PAGE, write_section
from validation.plots import write_plots
from validation.resistance_section import resistance_section
from validation.results import Results
from validation.trials import tank_trials
from validation.wash_section import wash_section


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m validation", description=__doc__)
    parser.add_argument("step", nargs="?", choices=["fit"], help="fit the constants and the folds first")
    refits = parser.parse_args().step == "fit"
    if not DTMB_FILE.exists():
        _tell(f"{DTMB_FILE} is absent, so DTMB 5415 is left out. No constant or band depends on it.")
    trials = tank_trials(tank_hulls())
    if refits:
        fit_all(trials, _tell)
    _tell("Predicting each trial with constants that never saw it")
    results = Results.of(trials)
    evidence = evidence_of(results.by_transom_model)
    write_json(EVIDENCE_FILE, asdict(evidence))
    write_plots(results, IMAGES)
    write_section("resistance", resistance_section(results, evidence))
    write_section("wash", wash_section(results, IMAGES))
    _tell(f"Wrote {PAGE}")


def _tell(line: str) -> None:
    print(line, file=sys.stderr, flush=True)


if __name__ == "__main__":
    main()
