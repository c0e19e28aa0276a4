"""No column is misread for its heading, or passed over for a default without a word."""

import numpy as np
import pytest

from demihull.cases.inputs import Input
from demihull.cases.naming import input_named
from demihull.v1.analysis_series_pb2 import AnalyseResistanceRequest
from demihull_analysis.calls.waters import tank_water
from demihull_analysis.series.runs import read_runs
from tests.analysis.conftest import refused
from tests.analysis.loggers import F, T, V, hdf5, mat
from tests.analysis.test_loggers import Choice, columns_of

RUNS = ("0.8,0.45", "1.2,1.05", "1.6,2.10", "2.0,3.40")
DEGREES = {
    22: "T (°C)|T [degC]|T_degC|T °C|T/°C|Tw (℃)|T_water|Water (deg C)|Temp.|Wassertemperatur [°C]|θ (°C)|T (oC)",
    71.6: "T (°F)|T （°F）|temp_degF|Temperature (F)|Water temp F|T [deg F]|Temperature (Fahrenheit)|TempF",
    295.15: "T (K)|T/K|temperature_K|Water temperature [kelvin]|T_water_K|Kelvin",
}
DEGREES[22] += "|°C|degC|WT (C)|H2O (°C)"
DEGREES[71.6] += "|degF|(°F)|Fahrenheit|Tw_F"


def table(heading, value):
    return "\n".join([f"V (m/s),R (N),{heading}", *(f"{run},{value}" for run in RUNS)])


def water_of(content, **given):
    columns = columns_of(content)
    water = tank_water(AnalyseResistanceRequest(water=given).water, columns.findings, columns)
    return water, [each.message for each in columns.findings.warnings]


@pytest.mark.parametrize(
    ("heading", "value"), [(each, value) for value in DEGREES for each in DEGREES[value].split("|")]
)
def test_a_temperature_is_read_under_any_heading_and_in_any_scale(heading, value):
    water, warnings = water_of(table(heading, value))
    assert (water.temperature_c, warnings) == (pytest.approx(22), [])
    assert read_runs(columns_of(table(heading, value)), "", None, None).temperature == pytest.approx([22] * 4)


@pytest.mark.parametrize(
    "content",
    [
        *(
            f"{fact}\nV,R\n1.0,2.1\n2.0,7.2\n3.0,9.3"
            for fact in ("Temperature: 22 °C", "# T = 71.6 °F", "Water temp. (K),295.15")
        ),
        "V,R,T\nm/s,N,°F\n1,2,71.6\n2,7,71.6",
        "V,R,Air temp (°C),Temp 2,Water temp\n1,2,30,25,22\n2,7,30,25,22",
        hdf5(lambda root: root.update(time=T, drag=F) or root.attrs.update(water_temperature_degF=71.6)),
        hdf5(lambda root: root.update(time=T, drag=F, temperature=22.0)),
        mat({"time": T, "drag": F, "waterTemp": 22.0}),
    ],
    ids=range(8),
)
def test_a_temperature_is_read_wherever_it_is_stated(content):
    assert water_of(content)[0].temperature_c == pytest.approx(22)


@pytest.mark.parametrize(
    ("heading", "value", "field"),
    [
        ("T", 22, "temperature_c"),
        ("K", 295.15, "temperature_c"),
        ("Temp (V)", 2.2, "temperature_c"),
        ("Temperature", 71.6, "temperature_c"),
        ("Pt100 (°C)", 22, "temperature_c"),
        ("rho (kg/m3)", 1025, "density_kg_m3"),
        ("nu", 1e-6, "kinematic_viscosity_m2_s"),
        ("Water depth (m)", 0.4, "depth_m"),
    ],
)
def test_a_column_that_looks_like_the_waters_and_is_not_read_is_warned_of(heading, value, field):
    (warning,) = water_of(table(heading, value))[1]
    assert f"{heading!r} looks like the water's" in warning
    assert water_of(table(heading, value), **{field: 1})[1] == []


def test_the_air_and_the_draught_are_not_the_waters_temperature():
    for heading, value in (("Air temp (°C)", 22), ("T", 0.1), ("T_F (mm)", 100)):
        water, warnings = water_of(table(heading, value))
        assert (water.temperature_c, warnings) == (15, [])


def test_a_t_in_degrees_is_not_the_time():
    log = "\n".join(["T (°C),speed,drag", *(f"22,{v},{f}" for v, f in zip(V, F, strict=True))])
    assert not columns_of(log).has_times


@pytest.mark.parametrize("headings", ["T,Time,drag", "t,drag,T"])
def test_a_bare_t_beside_the_time_is_no_clock(headings):
    rows = (
        ",".join(str({"T": 22, "drag": f}.get(name, t)) for name in headings.split(","))
        for t, f in zip(T, F, strict=True)
    )
    columns = columns_of("\n".join([headings, *rows]))
    assert columns.times_of(columns.channels("resistance")[0]) == pytest.approx(T - T[0])


def test_the_advice_on_a_temperature_names_the_tanks_and_not_the_ships():
    inputs = {
        "ship_temperature": Input("Ship", "ship.water.temperature_c", ""),
        "temperature": Input("Tank", "water.temperature_c", ""),
    }
    assert input_named("water.temperature_c", inputs, ["ship_temperature"]) == "temperature"
    assert input_named("ship.water.temperature_c", inputs) == "ship_temperature"


def test_a_series_in_fahrenheit_with_no_unit_is_refused_by_row():
    with refused("UNIT_DOUBTFUL", "row 2: the water is at 71.6 °C"):
        read_runs(columns_of(table("Temperature", 71.6)), "", None, None)
    columns = columns_of(table("Temperature", 71.6), Choice("temperature", unit="degF"))
    assert read_runs(columns, "", None, None).temperature == pytest.approx([22] * 4)


THOUSANDS = "1000 CT|1000CT|1000*C_T|1000 x CT|CT*1000|CT x 1000|CTx1000|CT×10³|10^3 CT|10³·CT|CT (x10^-3)|CT [10-3]"
THOUSANDS += "|CT*1e3|CT_e3|CT_x1000|CT (‰)|CTm (x1000)|CT·10^3 [-]|CT/10^-3|CT 10**3|CT\n-;x1000|CT\n[-];[10^-3]"


@pytest.mark.parametrize(
    ("heading", "value"), [*((each, 4.1) for each in THOUSANDS.split("|")), ("100 CT", 0.41), ("CT*10^4", 41)]
)
def test_a_coefficient_is_read_with_its_power_of_ten(heading, value):
    runs = read_runs(columns_of(f"Fn;{heading}\n0.2;{value}\n0.3;{value}\n"), "", 1.6, 138.0)
    assert runs.resistance / (138 * runs.speed**2) == pytest.approx([0.0041] * 2)


@pytest.mark.parametrize("heading", ["CT", "1000 CT"])
def test_a_coefficient_is_never_taken_for_newtons(heading):
    with refused("UNIT_DOUBTFUL", "a coefficient, not a force"):
        read_runs(columns_of(f"Fn,{heading}\n0.2,4.1\n0.3,4.5\n", Choice("resistance", [heading])), "", 1.6, 138.0)


@pytest.mark.parametrize("heading", ["Drag*1000", "Drag (10^-3 N)", "R/100 (N)", "Rt/Disp"])
def test_a_force_that_is_scaled_is_not_taken_as_it_stands(heading):
    with pytest.raises(Exception, match=r"no known unit of force|no column is known to be the resistance"):
        read_runs(columns_of(f"V,{heading}\n1,410\n2,450\n"), "", 1.6, 138.0)


def test_the_ship_is_the_same_as_with_the_temperature_given_and_other_columns_are_told_of(command, save):
    def analysed(content, options=""):
        save(content)
        return command(f"resistance record.csv --length 1.6 --area 0.276 --ship-length 30 --json {options}")

    read, given = analysed(table("T (°F)", 71.6)), analysed(table("Studs", 1), "--temperature 22")
    ships = [[point["resistance_n"] for point in each["ship_points"]] for each in (read, given)]
    np.testing.assert_allclose(*ships)
    assert "Not used: 'Studs'." in str(given)
