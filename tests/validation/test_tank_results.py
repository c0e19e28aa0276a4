"""A quick subset of docs/theory/validation.md, with the constants that were fitted without each model or family."""

import json
from dataclasses import fields

import numpy as np
import pytest

from demihull_solver.methods.free_running.constants import CONSTANTS_FILE, Constants, fitted_constants
from validation import page
from validation.fitting import FAMILY_WEIGHTS
from validation.folds import held_out
from validation.hulls import DTMB_FILE, tank_hulls
from validation.measured_waves import DTMB_CUTS, dtmb_cuts, insel_harmonics
from validation.running import Outcome, pooled_errors
from validation.tables import FOLDERS, ROOT
from validation.trials import ATHENA, DTMB, PATTERN, SERIES_64, SINKAGE, SOUTHAMPTON, TOTAL, TRIM, WIGLEY, tank_trials


@pytest.fixture(scope="module")
def trials():
    return tank_trials(tank_hulls())


def subset(trials, family, thinning=1):
    step = {SOUTHAMPTON: 4 * thinning, ATHENA: 1}.get(family, 2)
    return [trial.every(step, number % step) for number, trial in enumerate(trials) if trial.family == family]


def mean_error(outcomes, quantity, froude=(0.3, 1.0)):
    return np.abs(pooled_errors(outcomes, quantity, froude)).mean()


def test_a_southampton_model_left_out_meets_its_targets(trials):
    outcomes = held_out(subset(trials, SOUTHAMPTON), "model")
    assert mean_error([each for each in outcomes if each.trial.separation], TOTAL) < 4
    assert mean_error([each for each in outcomes if not each.trial.separation], TOTAL) < 4
    assert mean_error(outcomes, TRIM) < 0.25
    assert mean_error(outcomes, SINKAGE) < 2
    assert np.median(np.abs(pooled_errors(outcomes, PATTERN, (0.4, 1.0)))) < 12
    assert mean_error(outcomes, TOTAL, (0, 0.29)) < 10


@pytest.mark.parametrize("family", FAMILY_WEIGHTS)
def test_a_family_left_out_meets_its_targets(trials, family):
    outcomes = held_out(subset(trials, family, 2), "family")
    assert mean_error(outcomes, TOTAL) < 8
    assert mean_error(outcomes, TOTAL, (0, 0.29)) < 10
    if family == SERIES_64:
        assert mean_error(outcomes, TRIM) < 0.35


def test_the_shipped_constants_are_as_good_on_series_64(trials):
    outcomes = [Outcome.of(trial, fitted_constants()) for trial in subset(trials, SERIES_64)]
    assert mean_error(outcomes, TOTAL) < 4
    assert mean_error(outcomes, TRIM) < 0.35


def test_dtmb_5415_which_is_in_no_fit_is_within_ten_per_cent(trials, shared_file):
    shared_file("dtmb5415.stl")
    assert mean_error(held_out(subset(trials, DTMB), "family"), TOTAL, (0.1, 1.0)) < 10


def test_the_wave_pattern_behind_a_wet_transom_is_within_a_quarter_in_height(trials):
    slow = [trial.every(len(trial.froude), 2) for trial in trials if trial.family == SOUTHAMPTON]
    errors = pooled_errors(held_out(slow, "model"), PATTERN, (0.25, 0.35))
    assert len(errors) > 20
    assert np.median(np.sqrt(1 + errors / 100)) == pytest.approx(1, abs=0.25)


def test_both_methods_give_insels_harmonics():
    measured, predicted = insel_harmonics(tank_hulls({"C2"})["C2"])
    assert len(measured.amplitudes) == 29
    for each in predicted.values():
        assert each.angles == pytest.approx(measured.angles, abs=0.01)
        assert np.linalg.norm(each.amplitudes - measured.amplitudes) < 0.25 * np.linalg.norm(measured.amplitudes)


def test_the_waves_astern_of_dtmb_5415_are_in_phase_with_those_measured(trials, shared_file):
    for path in (DTMB_FILE, *DTMB_CUTS.values()):
        shared_file(path.name)
    hull = next(trial.hull for trial in trials if trial.family == DTMB)
    for match in dtmb_cuts(hull):
        assert match.correlation > 0.7
        assert abs(match.shift) < 0.05


def test_the_models_have_their_published_wetted_areas(trials):
    for trial in trials:
        if trial.family not in (WIGLEY, DTMB):
            assert trial.hull.wetted_area == pytest.approx(trial.area, rel=0.025 if trial.model == "5s" else 0.012)


def test_there_are_at_most_twelve_constants_in_the_one_file():
    names = [field.name for field in fields(Constants)]
    assert list(json.loads(CONSTANTS_FILE.read_text())["constants"]) == names
    assert len(names) <= 12


def test_the_committed_tables_are_the_published_ones():
    if not (originals := {path.name: path for path in (ROOT.parent / "shared" / "data").glob("ta*/*.csv")}):
        pytest.skip("../shared/data is absent")
    for copy in (path for folder in FOLDERS for path in folder.glob("*.csv")):
        assert copy.read_text().splitlines() == originals[copy.name].read_text().splitlines()


def test_writing_one_section_of_the_page_keeps_the_others(tmp_path, monkeypatch):
    monkeypatch.setattr(page, "PAGE", tmp_path / "validation.md")
    for name, text in (("resistance", "old"), ("wash", "waves"), ("resistance", r"new \1")):
        page.write_section(name, text)
    assert [line for line in page.PAGE.read_text().splitlines()[3:] if line[:1].isalpha()] == [r"new \1", "waves"]
