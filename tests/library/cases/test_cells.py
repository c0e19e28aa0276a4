import os

import pytest

from demihull.cases.batches.case_table import read_case_table
from demihull.cases.batches.source import Unreadable
from demihull.cases.design_table import read_designs
from demihull.runtime.errors import InvalidInputError
from tests.running_system import EXAMPLES

HULL = EXAMPLES / "wigley.csv"


def as_design(path):
    return next(read_designs(path))[1]


def as_case(path):
    entry = next(iter(read_case_table(path).entries()))
    if isinstance(entry, Unreadable):
        raise InvalidInputError(str(entry))
    return entry.values


@pytest.fixture(params=[(as_design, "method", "southampton"), (as_case, "hull", HULL)], ids=["designs", "cases"])
def read(request, tmp_path):
    reader, heading, cell = request.param

    def read_text(text):
        (path := tmp_path / "table.csv").write_text(text.format(heading, cell), encoding="utf-8")
        return reader(path)

    return read_text


@pytest.mark.parametrize(
    ("text", "power"),
    [
        ("{},brake_power (kW)\n{},3600\n", "3600kw"),
        ("{},brake_power （kW）\n{},3600\n", "3600kw"),
        ("{},brake_power (kW)\n-,-\n{},3600\n", "3600kw"),
        ("{},separation,brake_power (kW)\n,m,\n{},9,3600\n", "3600kw"),
        ("{},brake_power\n-,kW\n{},3600\n", "3600kw"),
        ('{},separation,brake_power (kW)\n{},9.5,"2x1,800"\n', "2x1800kw"),
        ("{};separation;brake_power (kW)\n{};9,5;3 600\n", "3600kw"),
        ("{};separation;brake_power\n{};9,5;3,625 MW\n", "3.625 MW"),
        ("{},brake_power (MW)\n{},3.625\n", "3.625mw"),
    ],
)
def test_a_power_keeps_its_size_and_its_unit(read, text, power):
    assert read(text)["brake_power"] == power


@pytest.mark.parametrize("text", ["{};brake_power (kW)\n{};3.600\n", "{};separation;brake_power (kW)\n{};9,5;3.600\n"])
def test_a_power_that_may_be_thousands_is_refused(read, text):
    with pytest.raises(InvalidInputError, match=r"could be 3\.600 or 3600"):
        read(text)


@pytest.mark.parametrize(
    ("text", "speeds"),
    [
        ('{},speed (kn)\n{},"26,30"\n', "26kn,30kn"),
        ("{};separation;speed [knots]\n{};9,5;26,5\n", "26.5kn"),
        ("{};speed (kn)\n{};26,5:30:0,5\n", "26.5:30:0.5kn"),
    ],
)
def test_a_list_of_speeds_is_not_taken_for_a_decimal(read, text, speeds):
    assert read(text)["speed"] == speeds


def test_a_list_of_speeds_does_not_turn_thousands_into_decimals(read):
    assert read('{},length,displacement,speed\n{},9.5,"1,200","20,24"\n')["displacement"] == 1200


def test_a_decimal_comma_among_the_speeds_casts_doubt_on_a_point(read):
    with pytest.raises(InvalidInputError, match=r"could be 190\.000 or 190000"):
        read("{};displacement;speed\n{};190.000;18,5\n")


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_a_pipe_gets_utf8_in_any_locale(demihull, encoding):
    arguments = ("predict", HULL, "--froude=0.5", "--separation=0.54", "--method=linear")
    assert "τ" in demihull(*arguments, env=os.environ | {"PYTHONIOENCODING": encoding}, encoding="utf-8").stdout
