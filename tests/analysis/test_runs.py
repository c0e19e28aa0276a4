import math

import numpy as np
import pytest

from demihull.runtime.notice_messages import notices_of
from demihull.wording import named
from demihull_analysis.signals.means import steady_mean
from demihull_analysis.signals.signal import Signal
from tests.analysis import made_up
from tests.analysis.conftest import codes, refused


def tow(**options):
    return {name: values for name, values in made_up.tow(**options).items() if name.endswith(("_s", "_n"))}


def test_a_tow_gives_its_known_means_and_leaves_out_the_ramps(run_of):
    result = run_of(made_up.tow())
    run = result.run
    assert (run.speed_m_s, run.resistance_n) == pytest.approx((2, 5), rel=2e-3)
    assert (run.sinkage_m, run.trim_deg) == pytest.approx((0.004, 0.9), rel=5e-3)
    assert run.surge_period_s == pytest.approx(1 / 1.3, rel=0.01)
    assert 4.9 < run.window_start_s < 6
    assert 12 < run.window_end_s < 13.1
    assert 0 < run.resistance_uncertainty_n < 0.02
    assert run.sinkage_uncertainty_m
    assert run.trim_uncertainty_deg
    assert not codes(result)


def test_a_real_log_gives_what_its_owner_found(command, shared_file):
    run = command(f"run {shared_file('slepelog.csv')} --json")
    assert run["resistance_n"] == pytest.approx(1.536, rel=0.04)
    assert abs(run["resistance_n"] - 1.536) < run["resistance_uncertainty_n"]
    assert run["speed_m_s"] == pytest.approx(1, abs=0.005)


def test_drag_is_positive_whichever_way_the_gauge_and_the_carriage_count(run_of):
    record = tow()
    result = run_of(record | {"drag_n": -record["drag_n"], "speed_m_s": -record["speed_m_s"]})
    assert (result.run.speed_m_s, result.run.resistance_n) == pytest.approx((2, 5), rel=2e-3)
    assert "SIGN_REVERSED" in {note.code for note in result.notes}


def test_a_surge_does_not_bias_a_window_that_holds_no_whole_number_of_periods(run_of):
    record = tow(surge=1.0, noise=0.005, seed=1)
    inside = (record["time_s"] >= 5) & (record["time_s"] <= 6.9)
    assert abs(record["drag_n"][inside].mean() - 5.7) > 0.25
    run = run_of(record, {"window": {"start": 5, "end": 6.9}}).run
    assert (run.window_start_s, run.window_end_s) == (5, 6.9)
    assert run.resistance_n == pytest.approx(5, rel=2e-3)


@pytest.mark.parametrize("memory", [0.0, 0.9])
def test_intervals_cover_the_true_mean_95_times_in_100_though_the_noise_has_memory(memory):
    time, rng = np.arange(800) / 100, np.random.default_rng(0)
    means = [steady_mean(Signal("", time, made_up.red_noise(rng, 800, memory))).mean for _ in range(120)]
    assert 0.90 <= np.mean([abs(mean.value) <= mean.uncertainty for mean in means]) <= 0.99
    # Student's factor lies between these for four degrees of freedom or more.
    standard_error = math.sqrt((1 + memory) / (1 - memory) / 800)
    assert 1.96 < np.mean([mean.uncertainty for mean in means]) / standard_error < 2.78


def test_two_posts_give_the_sinkage_at_the_centre_of_gravity_and_the_trim(run_of):
    record = tow()
    moving = (record["speed_m_s"] / 2) ** 2
    record |= {"fore sinkage (mm)": 3 - 10 * moving, "aft sinkage (mm)": 14 * moving, "Fy": -1.5 * moving}
    record["Mz (N cm)"] = 40 * moving
    run = run_of(record, fore_post_x_m=0.7, aft_post_x_m=-0.5).run
    assert (run.sinkage_m, run.trim_deg) == pytest.approx((0.004, math.degrees(math.atan(0.024 / 1.2))), rel=2e-3)
    assert (run.side_force_n, run.yaw_moment_n_m) == pytest.approx((-1.5, 0.4), rel=2e-3)
    assert "POSTS_UNPLACED" in codes(run_of(record))


def uneven(record):
    kept = np.random.default_rng(0).random(len(record["time_s"])) < 0.4
    return {name: values[kept] for name, values in record.items()}


def by_position(record):
    return record | {"position_m": np.cumsum(record.pop("speed_m_s")) / 100}


def with_a_return(record):
    back = tow(speed=-0.8, drag=-1, steady=20, seed=1)
    back["time_s"] += 18
    return {name: np.r_[record[name], back[name]] for name in record}


def late_speed(record):
    """Ramps with corners, and a speed that is read four times a second and so lags the braking."""
    time = record["time_s"]
    speed = np.interp(time, [2, 5, 13.02, 16], [0, 2, 2, 0])
    swing = 1.5 * (time > 5) * np.exp(-0.1 * time) * np.cos(5 * time)
    force = 1.25 * speed**2 + 25 * np.gradient(speed, time) + swing + np.random.default_rng(0).normal(0, 0.1, 1800)
    return record | {"speed_m_s": speed[np.arange(1800) // 25 * 25], "drag_n": force}


def changed(change):
    return lambda record: record | {"drag_n": change(record["time_s"], record["drag_n"])}


@pytest.mark.parametrize(
    ("alter", "warnings"),
    [
        (uneven, set()),
        (by_position, set()),
        (late_speed, set()),
        (with_a_return, {"OTHER_SPEEDS"}),
        (lambda record: record | {"speed_m_s": np.full(1800, 2.0)}, {"WINDOW_FROM_FORCE"}),
        (lambda record: {name: values[300:] for name, values in record.items()}, {"ZERO_AFTER_RUN"}),
        (changed(lambda t, f: f + 40 * (np.arange(1800) % 211 == 7)), {"SPIKES"}),
        (changed(lambda t, f: np.where(abs(t - 9) < 0.1, -9999, f)), {"SPIKES", "GAPS"}),
        (changed(lambda t, f: np.where(abs(t - 9) < 0.5, np.nan, f)), {"GAPS"}),
        (changed(lambda t, f: f + 0.3 * np.sin(120 * np.pi * t)), {"MAINS_HUM"}),
        (changed(lambda t, f: f + 0.03 * t), {"ZERO_DRIFT", "DRIFT"}),
    ],
)
def test_a_fault_is_flagged_and_does_not_move_the_mean(run_of, alter, warnings):
    result = run_of(alter(tow()))
    assert (result.run.speed_m_s, result.run.resistance_n) == pytest.approx((2, 5), rel=5e-3)
    assert codes(result) == warnings


@pytest.mark.parametrize(
    ("alter", "warning"),
    [
        (changed(lambda t, f: np.minimum(f, 6.0)), "CLIPPING"),
        (changed(lambda t, f: np.where(t < 14, f + 0.04 * t, np.nan)), "DRIFT"),
    ],
)
def test_a_fault_that_biases_the_mean_widens_its_interval_to_the_truth(run_of, alter, warning):
    result = run_of(alter(tow()))
    assert warning in codes(result)
    assert 0.05 < abs(result.run.resistance_n - 5) < result.run.resistance_uncertainty_n < 0.6


def test_with_no_record_of_the_speed_the_force_shows_the_window(run_of):
    record = tow()
    del record["speed_m_s"]
    assert run_of(record, speed_m_s=2).run.resistance_n == pytest.approx(5, rel=5e-3)
    with refused("MISSING_SPEED", "Give speed_m_s") as refusal:
        run_of(record)
    assert named("column", "speed=NAME") in refusal.value.template


def test_a_stored_warning_keeps_what_the_refusal_behind_it_names(run_of, analysis):
    record = tow()
    stored = analysis.get_result(run_of(record | {"sinkage": 400 * record["speed_m_s"]}).name)
    (warning,) = (each for each in notices_of(stored.warnings) if each.code == "CHANNEL_LEFT_OUT")
    assert named("unit", "sinkage=mm") in warning.template


def test_a_given_speed_picks_among_several_and_a_given_zero_is_used(run_of):
    assert run_of(with_a_return(tow()), speed_m_s=0.8).run.resistance_n == pytest.approx(1, rel=0.01)
    assert run_of(tow(), {"zeroed": True}).run.resistance_n == pytest.approx(5.7, rel=2e-3)
    shifted = changed(lambda t, f: f + (t < 0.8))(tow())
    assert run_of(shifted, {"zero_window": {"start": 0, "end": 0.7}}).run.resistance_n == pytest.approx(4, rel=5e-3)


@pytest.mark.parametrize(
    ("record", "reason", "words"),
    [
        (tow(steady=0), "NO_STEADY_PART", "no steady part"),
        ({name: values[:450] for name, values in tow().items()}, "NO_STEADY_PART", "no steady part"),
        (changed(lambda t, f: f * np.interp(t, [5, 13], [1, 2]))(tow()), "NO_STEADY_PART", "resistance changes"),
        ({name: values[600:660] for name, values in tow().items()}, "RECORD_TOO_SHORT", "too short"),
        ({name: values[600:605] for name, values in tow().items()}, "RECORD_TOO_SHORT", "too short"),
        (tow() | {"Drag 2 (N)": np.zeros(1800)}, "AMBIGUOUS_COLUMN", "ambiguous.*'drag_n', 'Drag 2"),
        (changed(lambda t, f: np.minimum(f, 4.0))(tow()), "CLIPPED", "clipped"),
        (changed(lambda t, f: 0 * f + 0.7)(tow()), "NO_LOAD", "cannot be told from its zero"),
        (tow(speed=2000), "SPEED_IMPLAUSIBLE", 'unit="position=mm"'),
        ({name: np.tile(values, 2) for name, values in tow().items()}, "TIME_NOT_RISING", "several runs"),
    ],
)
def test_a_run_that_cannot_give_a_number_is_refused_with_its_cause(run_of, record, reason, words):
    with refused(reason, words):
        run_of(record)
