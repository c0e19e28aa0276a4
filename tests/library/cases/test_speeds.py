import pytest

from demihull.cases.speeds import parse_froude_numbers, parse_speeds
from demihull.runtime.errors import InvalidInputError


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0.3, 0.5", [0.3, 0.5]),
        ("0.2:0.5:0.1", [0.2, 0.3, 0.4, 0.5]),
        ("0.2:0.45:0.1", [0.2, 0.3, 0.4, 0.45]),
        ("1:2:0.3333", [1, 1.3333, 1.6666, 2]),
        ("0.4:0.4:0.1,.9", [0.4, 0.9]),
    ],
)
def test_a_range_holds_both_its_ends(text, expected):
    assert parse_froude_numbers(text, "--froude") == expected


def test_a_knot_is_1852_metres_an_hour():
    assert parse_speeds("36kn, 18:36:18 KTS, 36 km/h, 7", "--speed") == pytest.approx([18.52, 9.26, 18.52, 10, 7])


@pytest.mark.parametrize(
    "text",
    ["", "nan", "inf", "1e999", "0", "-1", "1,,2", "1:2", "2:1:1", "1:2:0", "3furlongs", "1kn:9mph:1", "1:2:1e-12"],
)
def test_what_is_no_list_of_speeds_is_refused_by_its_flag(text):
    with pytest.raises(InvalidInputError, match=r"^--speed "):
        parse_speeds(text, "--speed")
