"""Batches and optimisations with no running system. tests/system/test_batches.py has them on one."""

import pickle

import numpy as np
import pytest

import demihull
from tests.library.conftest import COARSE

pytestmark = pytest.mark.usefixtures("in_folder")

SETTINGS = 'method = "linear"\nstations = 21\nwaterlines = 7\n'


@pytest.fixture
def write(folder):
    def written(name, text):
        (folder / name).write_text(text, encoding="utf-8")
        return name

    return written


@pytest.mark.parametrize(
    "hull", ['hull = "examples/catamaran.toml"\n[sweep]', '[sweep]\nhull = ["examples/catamaran.toml"]']
)
def test_a_study_whose_hull_is_a_case_takes_from_it_what_the_study_leaves_unsaid(hull, write, home):
    study = write("study.toml", f"speed = 12\n{SETTINGS}{hull}\ndepth = [10, 20]\n")
    results = demihull.batch.wait(demihull.batch.submit(study))
    direct = [demihull.predict("examples/catamaran.toml", speed=12, depth=depth, **COARSE) for depth in (10, 20)]
    assert results.total_resistance_n == pytest.approx([each.total_resistance_n[0] for each in direct], rel=1e-9)
    assert (results.wave_interference_factor != 1).all(), "the case's separation makes it a catamaran"
    assert results.to_dataframe().depth.tolist() == [10, 20]
    assert not home.exists()


def test_results_outlive_their_batch_and_never_overwrite_its_table(write):
    table = write("one.csv", "hull,froude,method\nexamples/wigley.csv,0.5,linear\n")
    results = demihull.batch.wait(batch := demihull.batch.submit(table), progress=lambda _: None)
    pickled, csv = pickle.dumps(results), results.to_csv()
    with pytest.raises(demihull.InvalidInputError, match="this is the input"):
        results.save(table)
    demihull.batch.delete(batch)
    assert pickle.loads(pickled).to_csv() == csv


def test_a_case_is_refused_where_only_a_hull_will_do():
    with pytest.raises(demihull.InvalidInputError, match="this is a case"):
        demihull.read_hull("examples/catamaran.toml")


def test_each_bad_row_is_a_detail_of_the_error(write):
    table = write("cases.csv", "hull,depth,frontal_area\nexamples/wigley.csv,-1,\nexamples/wigley.csv,,-2\n")
    with pytest.raises(demihull.InvalidInputError, match="2 of the 2 cases are bad") as refusal:
        demihull.batch.submit(table)
    assert [line.partition(", but")[0] for line in refusal.value.__notes__] == [
        'cases.csv: row 2: "depth" is -1',
        'cases.csv: row 3: "frontal_area" is -2',
    ]


def test_an_optimum_is_the_least_of_a_sweep_and_its_hull_can_be_used(write, folder):
    bounds = "[optimise]\nseparation = [0.3, 1.0]\nevaluations = 30\n"
    study = write("best.toml", f'hull = "examples/wigley.csv"\nfroude = 0.35\nseparation = 0.4\n{SETTINGS}{bounds}')
    seen = []
    optimum = demihull.optimise(study, progress=seen.append)
    hull = optimum.best_hull()

    def resistance(separation):
        return demihull.predict(hull, froude=0.35, separation=separation, **COARSE).total_resistance_n[0]

    assert resistance(**optimum.best_values) <= 1.0001 * min(map(resistance, np.linspace(0.3, 1.0, 8)))
    assert seen[-1].done
    assert len(optimum.to_dataframe()) == len(optimum.history)
    assert optimum.save("history.csv").read_text().startswith("evaluation,separation")
