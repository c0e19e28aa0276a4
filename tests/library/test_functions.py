"""The library beside the command: the same names, inputs and answers, each in its own words."""

import ast
import inspect
import json
import re
from operator import attrgetter

import numpy as np
import pytest
import typer

import demihull
from demihull.cases.batches.parameters import KINDS
from demihull.cases.case_file import TOP_KEYS
from demihull.cases.conditions import CONDITIONS
from demihull.v1.solver_pb2 import PredictRequest
from demihull_cli.main import _COMMANDS, _app_for
from tests.cli.in_process import run
from tests.library.conftest import COARSE

__all__ = ["run"]
pytestmark = pytest.mark.usefixtures("in_folder")

OF_OUTPUT = {"as_json", "as_csv", "report", "profile", "table", "output", "best_hull"}
FERRY, FLAGS = "examples/ferry-demihull.csv", "--method linear --stations 21 --waterlines 7"
FLAG_OR_BACKTICK = re.compile(r"`|(?<![\w-])--[a-z]")


def commands(command=None, words=()):
    command = command or typer.main.get_command(_app_for([]))
    for name, each in getattr(command, "commands", {}).items():
        if words or name in (*_COMMANDS["Design"], "analyse"):
            yield from commands(each, (*words, name))
    if not hasattr(command, "commands"):
        yield ".".join(words).replace("-", "_"), command


def test_each_command_is_a_function_with_its_options_and_their_units():
    found = dict(commands())
    assert len(found) > 50
    for name, command in found.items():
        function = attrgetter(name)(demihull)
        parameters = inspect.signature(function).parameters
        assert {each.name for each in command.params} - OF_OUTPUT <= parameters.keys(), name
        for each in parameters:
            assert re.search(rf"^    {each} \(.+\)( \[.+\])?: \S", function.__doc__, re.MULTILINE), (name, each)
    for line in ("depth (float) [m]:", "frontal_area (float) [m²]:", "speed (ArrayLike | str) [m/s]:", "water (str):"):
        assert line in demihull.power.__doc__


def test_every_field_of_a_request_is_an_input_of_every_front_end():
    """So a new field fails here until it is declared, and then needs nothing more."""
    fields = {each.field.partition(".")[0] for each in CONDITIONS.values()} - {""}
    assert set(PredictRequest.DESCRIPTOR.fields_by_name) - fields == {
        "placements",
        "spectrum_count",
        "queue",
        "request_id",
    }
    options = {each.name for each in dict(commands())["wash"].params}
    assert CONDITIONS.keys() <= options & TOP_KEYS.keys() & KINDS.keys()


@pytest.mark.parametrize(
    ("line", "call"),
    [
        (
            f"predict {FERRY} --separation 8 --speed 10,12 --depth 12 {FLAGS}",
            lambda: demihull.predict(FERRY, separation=8, speed=np.array([10, 12]), depth=np.float32(12), **COARSE),
        ),
        (
            f"power examples/catamaran.toml --froude 0.6 --frontal-area 80 --brake-power 4e6 {FLAGS}",
            lambda: demihull.power("examples/catamaran.toml", froude=0.6, frontal_area=80, brake_power=4e6, **COARSE),
        ),
        (
            f"wash {FERRY} --speed 25ft/s --cut 50,90 --x=-300:-200:2 {FLAGS}",
            lambda: demihull.wash(FERRY, speed="25ft/s", cut=[50, 90], x=np.linspace(-300, -200, 51), **COARSE),
        ),
        (
            "series southampton --length 40 --displacement 190000 --beam-draught 2 --separation 10 --speed 12,14",
            lambda: demihull.series.southampton(
                length=40, displacement=190e3, beam_draught=2, separation=10, speed=(12, 14)
            ),
        ),
        (
            "analyse resistance examples/tank/5b-demihull.csv --length 1.6 --area 0.276 --tolerance speed=0.002",
            lambda: demihull.analyse.resistance(
                "examples/tank/5b-demihull.csv", length=1.6, area=0.276, tolerance={"speed": 0.002}
            ),
        ),
    ],
    ids=["predict", "power", "wash", "series", "analyse"],
)
def test_a_result_has_the_commands_json_as_arrays_and_its_csv_as_a_frame(line, call, run):
    result, document = call(), json.loads(run(f"{line} --json").out)
    assert result.to_dict() == document
    for name in document["points"][0]:
        assert isinstance(column := getattr(result, name), np.ndarray)
        assert column.tolist() == [point[name] for point in document["points"]]
    assert [each.code for each in result.warnings] == [each["code"] for each in document["warnings"]]
    assert result.to_csv() == (csv := run(f"{line} --csv").out)
    frame = result.to_dataframe()
    assert (",".join(frame.columns), len(frame)) == (csv.partition("\n")[0], csv.count("\n") - 1)


@pytest.mark.parametrize(
    ("given", "in_python", "flags", "in_the_command"),
    [
        ({"depth": -1}, "depth is -1", "--depth=-1", "--depth is -1"),
        ({"frontal_area": -1}, "frontal_area is -1", "--frontal-area=-1", "--frontal-area is -1"),
        (
            {"draught": 1, "waterline": 0},
            "waterline and draught each",
            "--draught 1 --waterline 0",
            "--waterline and --draught each",
        ),
        ({"length": 40}, "see demihull.series.", "--length 40", "see `demihull series`."),
    ],
)
def test_each_front_end_names_an_input_in_its_own_way(given, in_python, flags, in_the_command, run):
    with pytest.raises(demihull.InvalidInputError, match=re.escape(in_python)) as refusal:
        demihull.power(FERRY, speed=12, **COARSE, **given)
    assert not FLAG_OR_BACKTICK.search(str(refusal.value))
    assert in_the_command in run(f"power {FERRY} --speed 12 {FLAGS} {flags}", 2).err


def test_a_warning_names_an_input_in_the_words_of_python_the_command_and_a_page(run, folder):
    curve = demihull.power(FERRY, speed=12, **COARSE)
    assert any(each.message.endswith("Give frontal_area.") for each in curve.warnings)
    assert "Give --frontal-area." in run(f"power {FERRY} --speed 12 {FLAGS}").err
    page = curve.report("ferry.html").read_text(encoding="utf-8").partition("<body>")[2].partition("<script")[0]
    assert "Give <i>frontal area</i>." in page
    assert not FLAG_OR_BACKTICK.search(page)


def test_no_text_outside_the_command_has_a_flag_or_a_backtick(pytestconfig):
    root, found = pytestconfig.rootpath, []
    for path in (
        each for folder in ("demihull", "services", "apps/demihull_console") for each in (root / folder).rglob("*.py")
    ):
        tree = ast.parse(path.read_text(encoding="utf-8"))
        docstrings = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        texts = [node for node in ast.walk(tree) if isinstance(node, ast.Constant) and id(node) not in docstrings]
        # Patterns that read such text are no messages.
        messages = [
            node.value for node in texts if isinstance(node.value, str) and not re.search(r"\[\^|\\[sbw]", node.value)
        ]
        found += [(path.name, text) for text in messages if FLAG_OR_BACKTICK.search(text)]
    assert found == []


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"depth": "12"}, r"depth is '12'\. Give it as float, in m\."),
        ({"depth": True}, "depth is True"),
        ({"depth": np.nan}, "depth is not a number"),
        ({"stations": 21.5}, "Give it as int"),
        ({"speed": []}, "at least one"),
        ({"speed": np.ones((2, 2))}, "speed is a ndarray"),
        ({"speed": {10: 12}}, "speed is {10: 12}"),
        ({"speed": b"10"}, "speed is b"),
        ({"speed": [5, -1]}, "speed has '-1'"),
        ({"x": [-30, -20, -5]}, "evenly spaced"),
        ({"queue": True}, "needs a running system"),
    ],
)
def test_a_bad_value_is_refused_by_its_keyword(given, cause, wigley):
    with pytest.raises(ValueError, match=cause):
        demihull.wash(wigley, **given)


def test_a_misspelt_keyword_or_attribute_is_told(wigley):
    with pytest.raises(TypeError, match=r"'draft'\. Did you mean 'draught'"):
        demihull.predict(wigley, draft=1)
    with pytest.raises(TypeError, match="length"):
        demihull.hull.make.wigley()
    assert not hasattr(wigley, "length")
    assert "length_m" in dir(wigley)


def test_a_refused_file_is_an_error_of_the_result_and_holds_up_no_other(folder):
    (folder / "words.csv").write_text("no numbers here\n")
    one = demihull.analyse.run("examples/tank/run.csv")
    some = demihull.analyse.run([folder / "words.csv", "examples/tank/run.csv"])
    assert some.resistance_n.tolist() == [one.resistance_n]
    assert [error.message in str(some.warnings[-1]) for error in some.errors] == [True]
    assert demihull.analyse.show(one).resistance_n == demihull.analyse.show(some).resistance_n == one.resistance_n
    assert one.kind == "run"
    with pytest.raises(demihull.InvalidInputError, match="tables are: none"):
        some.to_dataframe("bulb")
