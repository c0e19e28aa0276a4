"""A comparison gives what each method gives by itself, or its reason."""

import pytest

from demihull.client import DesignBrief, InvalidInputError, Particulars, Placement, PoweringOptions, Water, catamaran
from demihull.v1.series_pb2 import TableFile


@pytest.fixture(scope="module")
def hull(client):
    return client.design.make_npl("5b", length_m=40).name


def compare(client, **brief):
    methods = client.series.compare(DesignBrief(**brief)).methods
    assert all(bool(each.points) == each.applies != bool(each.reason) for each in methods)
    return {each.method: each for each in methods if each.applies}, {each.method: each.reason for each in methods}


def powers(result):
    return [point.brake_power_w for point in result.points]


def test_each_curve_is_the_methods_own(client, hull):
    brief = {
        "placements": catamaran(hull, 12),
        "froude_numbers": [0.5, 0.8],
        "powering": PoweringOptions(sea_allowance=0.1),
    }
    applied, reasons = compare(client, **brief)
    for method in ("free-running", "linear"):
        predicted = client.solver.predict(
            brief["placements"], froude_numbers=[0.5, 0.8], method=method.replace("-", "_")
        )
        assert powers(applied[method]) == pytest.approx(powers(client.powering.power(predicted, brief["powering"])))
    for method in ("southampton", "series64", "insel-theory"):
        assert powers(applied[method]) == pytest.approx(powers(client.series.estimate(method, DesignBrief(**brief))))
    assert "UNLIKE_THE_SERIES" in {warning.code for warning in applied["series64"].warnings}
    assert "monohulls" in reasons["holtrop-mennen"]
    assert "hard-chine" in reasons["vws89"]


def test_the_band_holds_the_series_own_model_and_the_ship_lies_between_its_two_extrapolations(client, hull):
    model = catamaran(client.design.make_npl("5b").name, 0.48)
    applied, _ = compare(client, placements=model, froude_numbers=[0.5, 0.8], water=Water(salinity_g_kg=0))
    for free, measured in zip(applied["free-running"].points, applied["southampton"].points, strict=True):
        assert free.total_resistance_low_n < measured.total_resistance_n < free.total_resistance_high_n

    ship = {"placements": catamaran(hull, 12), "froude_numbers": [0.8]}
    applied, _ = compare(client, **ship)
    by_froude = client.series.estimate("southampton", DesignBrief(**ship, form_factor=1))
    totals = [
        each.points[0].total_resistance_n for each in (applied["southampton"], applied["free-running"], by_froude)
    ]
    assert totals == sorted(totals)


def test_a_method_gives_the_speeds_that_it_covers(client, hull):
    applied, reasons = compare(client, placements=[Placement(hull=hull)], froude_numbers=[0.1, 0.3, 0.7])
    froude = {method: [point.froude for point in each.points] for method, each in applied.items()}
    assert (froude["southampton"], froude["holtrop-mennen"]) == ([0.3, 0.7], [0.1, 0.3])
    assert "SPEEDS_LEFT_OUT" in {warning.code for warning in applied["southampton"].warnings}
    assert "catamarans" in reasons["vws89"]


def test_without_lines_only_the_series_apply(client):
    design = Particulars(length_m=36, beam_m=3.3, draught_m=1.6, displacement_kg=160e3, separation_m=9, deadrise_deg=27)
    applied, reasons = compare(client, design=design)
    assert {"southampton", "insel-theory", "vws89"} <= set(applied)
    assert "needs the lines" in reasons["linear"]
    assert "Table 3" in reasons["vws89-conventional"]


@pytest.mark.parametrize(("stagger", "water", "words"), [(5, None, "abreast"), (0, Water(depth_m=9), "deep, open")])
def test_only_thin_ship_theory_takes_stagger_or_shallow_water(client, hull, stagger, water, words):
    applied, reasons = compare(client, placements=catamaran(hull, 12, stagger), froude_numbers=[0.7], water=water)
    assert "linear" in applied
    assert words in reasons["southampton"]


def test_a_bad_file_is_refused_and_not_given_as_a_reason(client, hull):
    with pytest.raises(InvalidInputError, match=r"mine\.csv"):
        compare(
            client, placements=catamaran(hull, 12), more_models=TableFile(file_name="mine.csv", content=b"a,b\n1,2")
        )
