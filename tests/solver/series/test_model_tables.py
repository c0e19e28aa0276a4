import pytest

from demihull.hydro.water import water_properties
from demihull.runtime.errors import InvalidInputError
from demihull_solver.series.model_tables import read_demihull_test

WARM = water_properties(22, 0).kinematic_viscosity


def read(heading, value, coefficient="CT", scale=1):
    rows = [f"1.6,0.276,{froude},{0.006 * scale},{value}" for froude in (0.3, 0.4, 0.5)]
    return read_demihull_test("\n".join([f"length,wetted_area_m2,Fn,{coefficient},{heading}", *rows]).encode(), "t.csv")


@pytest.mark.parametrize(
    ("heading", "value"),
    [("temperature_c", 22), ("T (°C)", 22), ("Temperature (°F)", 71.6), ("temp_K", 295.15), ("nu (m2/s)", WARM)],
)
def test_the_tanks_water_is_read_under_any_heading(heading, value):
    assert read(heading, value).viscosity == pytest.approx(WARM)


def test_a_coefficient_is_read_with_its_power_of_ten():
    assert read("note", "a", "1000 CT", 1000).total == pytest.approx([0.006] * 3)


@pytest.mark.parametrize(("heading", "words"), [("Pt100 (°C)", "looks like a temperature"), ("S/L", "catamaran")])
def test_a_column_that_would_change_the_result_is_not_passed_over(heading, words):
    with pytest.raises(InvalidInputError, match=words):
        read(heading, 0.3)
