"""Tables of cases and studies, as far as the requests that they make."""

import numpy as np
import pytest

from demihull.cases.batches.parameters import CaseMaker
from demihull.client import InvalidInputError
from demihull.hydro.constants import KNOT
from demihull.sessions import Session
from demihull.tables import xlsx_bytes
from demihull.v1.batch_pb2 import Objective
from demihull.workflows.batches.submitting import read_source
from tests.closed_forms import WIGLEY

CLEAN = 'hull,separation,depth,speed,length_beam\nw.csv,0.54,,"1.5,2.5",\nw.csv,0.7,1.25,2.5,11\n'


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return WIGLEY.write(tmp_path_factory.mktemp("cases") / "w.csv", 21, 9).parent


@pytest.fixture
def source(folder):
    def read(content, name="cases.csv"):
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_source(folder / name)

    return read


@pytest.fixture
def inputs(source, client):
    return lambda *given: [CaseMaker(Session(lambda: client)).inputs(entry) for entry in source(*given).entries()]


def test_a_row_means_what_the_flags_mean(inputs):
    first, second = inputs(CLEAN)
    assert [place.y_m for place in first.request.placements] == [0.27, -0.27]
    assert (first.request.speeds_m_s, first.request.water.HasField("depth_m")) == ([1.5, 2.5], False)
    assert (second.request.water.depth_m, second.variation.length_beam_ratio) == (1.25, 11)


@pytest.mark.parametrize(
    "content",
    [
        ("Night run\r\n\r\n" + CLEAN.replace("\n", "\r\n")).encode("utf-16"),
        "Hull;Separation (m);Depth [m];Speed [m/s];L/B\nw.csv;0,54;deep;1,5 2,5;\n;;;;\nw.csv;0,7;1,25;2,5;11\n",
        "file\tseparation_mm\tdepth_cm\tspeed\tlength-beam\n.\\w.csv\t540\t\t1.5; 2.5\t\nw.csv\t700\t125\t2.5\t11\n",
        xlsx_bytes(
            CLEAN.split()[0].split(","), [["w.csv", 0.54, None, "1.5, 2.5", None], ["w.csv", 0.7, 1.25, 2.5, 11]]
        ),
    ],
    ids=["utf-16 with a title", "decimal commas", "units", "xlsx"],
)
def test_a_table_as_people_save_it_gives_the_same_cases(inputs, content):
    assert inputs(content) == inputs(CLEAN)


@pytest.mark.parametrize(
    ("content", "speeds"),
    [
        ('hull,speed\nw.csv,"2,3"\n', [2, 3]),
        ("hull;speed\nw.csv;2,5\n", [2.5]),
        ("hull,speed\nw.csv,1 2 3 4\n", [1, 2, 3, 4]),
        ("hull;speed\nw.csv;1,5:2,5:0,5\n", [1.5, 2, 2.5]),
        ('hull,depth,speed\nw.csv,"1,5","2,5"\n', [2.5]),
        ("hull,speed_kn\nw.csv,4 2m/s\n", [4 * KNOT, 2]),
    ],
)
def test_a_comma_among_speeds_means_what_it_does_in_the_rest_of_the_table(inputs, content, speeds):
    assert inputs(content)[0].request.speeds_m_s == pytest.approx(speeds)


def test_a_ratio_of_separation_is_on_the_variants_length(inputs):
    [case] = inputs("hull,S/L,L/B\nw.csv,0.3,12.5\n")
    assert 2 * case.request.placements[0].y_m == pytest.approx(0.3 * 1.8 * 1.25 ** (2 / 3), rel=1e-4)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("hull,seperation\nw.csv,1\n", 'column 2.*Did you mean "separation"'),
        ("separation,froude\n1,0.5\n", "no column is named hull"),
        ("hull,Fn,froude\nw.csv,0.5,0.5\n", 'second column for "froude"'),
        ("hull,depth (kg)\nw.csv,1\n", "unit that does not suit"),
        ("hull,speed (furlongs)\nw.csv,1\n", "unit that does not suit"),
        ("hull,froude\n", "no rows"),
    ],
)
def test_a_bad_heading_is_refused(source, content, cause):
    with pytest.raises(InvalidInputError, match=cause):
        source(content)


def study(source, text):
    return list(source(f"hull = 'w.csv'\n{text}", "study.toml").entries())


def test_grids_follow_each_other_with_the_last_key_fastest(source):
    text = "depth = 3\n[[sweep]]\ndepth = [1, inf]\nseparation = '0.4:0.6:0.1'\n"
    text += "[[sweep]]\nseparation = {from = 1, to = 2, count = 2}"
    expected = [(depth, separation) for depth in (1, np.inf) for separation in (0.4, 0.5, 0.6)] + [(3, 1), (3, 2)]
    assert [(entry.shown["depth"], entry.shown["separation"]) for entry in study(source, text)] == expected


def test_a_latin_hypercube_has_one_case_in_each_slice_of_each_range(source):
    text = """[sweep]
        sampling = "latin-hypercube"
        samples = 20
        separation = {from = 1, to = 3}
        prismatic = {from = 0.6, to = 0.7}
        water = ["sea", "fresh"]"""
    values = [entry.values for entry in study(source, text)]
    slices = [
        [int((each[key] - low) / step) for each in values]
        for key, low, step in (("separation", 1, 0.1), ("prismatic", 0.6, 0.005))
    ]
    assert sorted(slices[0]) == sorted(slices[1]) == list(range(20))
    assert slices[0] != slices[1]
    assert [each["water"] for each in values].count("sea") == 10
    assert values == [entry.values for entry in study(source, text)]
    assert values != [entry.values for entry in study(source, text + "\nseed = 1")]


def test_a_study_carries_its_objective_and_a_swept_speed_replaces_its_own(inputs):
    text = "hull='w.csv'\nfroude=[0.3,0.5]\nweights=[1,3]\nobjective='effective-power'\n[sweep]\nspeed=[[1,2]]"
    [case] = inputs(text, "study.toml")
    assert (case.request.speeds_m_s, case.request.froude_numbers) == ([1, 2], [])
    assert case.objective == Objective(quantity=Objective.QUANTITY_EFFECTIVE_POWER, weights=[1, 3])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[sweep]\nseperation = [1]", 'Did you mean "separation"'),
        ("[sweep]\nseparation = 1", "Give a list"),
        ("[sweep]\nseparation = ['wide']", "Give a number"),
        ("[sweep]\nseparation = {from = 1, to = 2}", '"step"'),
        ("[sweep]\nseparation = {from = 2, to = 1, step = 1}", '"to" above it'),
        ("[sweep]\nseparation = '1:2:1e-300'", "more than 1,000,000"),
        ("[sweep]\nseparation = '1:2:1e-4'\ndepth = '1:2:1e-4'", "more than 1,000,000"),
        ("[sweep]\nsamples = 5\ndepth = [1]", "latin-hypercube"),
        ("[sweep]", "nothing is swept"),
        ("[sweep]\ndepth = [1]\n[optimise]\nlength = [1, 2]", "both"),
        ("[optimise]\nlength = 2", "lower and upper bound"),
        ("[optimise]\ndepth = [1, 2]", 'no key "depth"'),
    ],
)
def test_a_bad_study_is_refused_with_its_cause(source, text, cause):
    with pytest.raises(InvalidInputError, match=cause):
        study(source, text)
