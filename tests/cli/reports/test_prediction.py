import csv
import json

import numpy as np
import pytest

from demihull.client import Placement, Water, catamaran
from demihull.reports.resistance.page import MOST_ROWS, prediction_page
from demihull_cli.session import connect
from tests.browser import PHONE, axis_titles, resize, scrolls_sideways, traces
from tests.cli.wigley_files import BEAM, HOSTILE, LENGTH, write_wigley


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DEMIHULL_HOME", str(tmp_path_factory.mktemp("home")))
        with connect(None, solver=True) as client:
            yield client


@pytest.fixture(scope="module")
def wigley(client, tmp_path_factory):
    return client.geometry.import_hull(write_wigley(tmp_path_factory.mktemp("hull") / "wigley.csv")).hulls[0].name


@pytest.fixture
def report(client, open_page, tmp_path):
    def open_report(prediction, text="Ferry"):
        names = dict.fromkeys(place.hull for place in prediction.message.placements)
        hulls = [(client.geometry.get_hull(name), client.geometry.get_lines(name)) for name in names]
        path = tmp_path / "report.html"
        path.write_bytes(prediction_page(text, prediction, hulls, [("File", text)]).html(prediction.warnings))
        return open_page(path)

    return open_report


def table_column(page, heading):
    number = page.locator("#results th").all_text_contents().index(heading) + 1
    return [
        float(text.replace(",", "")) for text in page.locator(f"#results td:nth-child({number})").all_text_contents()
    ]


def test_a_catamarans_report_agrees_with_the_commands_json(demihull, open_page, tmp_path):
    source, path = write_wigley(tmp_path / "wigley.csv"), tmp_path / "report.html"
    options = ["--froude", "0.7,0.3,1.0,0.5", "--separation", 6, "--depth", 5, "--method", "linear"]
    document = json.loads(demihull("predict", source, *options, "--json", "--report", path).stdout)
    points = sorted(document["points"], key=lambda point: point["froude"])
    fields = {field: np.array([point[field] for point in points]) for field in points[0]}
    page = open_page(path)

    assert document["warnings"], "Fn 0.5 is the critical speed"
    assert page.locator("#warnings li").all_text_contents() == [warning["message"] for warning in document["warnings"]]
    assert page.locator("#warnings").bounding_box()["y"] < page.locator("#resistance").bounding_box()["y"]
    for plot, label, name, values in [
        ("resistance", "Resistance (kN)", "Total", fields["total_resistance_n"] / 1000),
        ("resistance", "Resistance (kN)", "Friction", fields["friction_resistance_n"] / 1000),
        ("resistance", "Resistance (kN)", "Wave", fields["wave_resistance_n"] / 1000),
        ("power", "Effective power (kW)", "Effective power", fields["effective_power_w"] / 1000),
        ("coefficients", "Coefficient × 1000", "Wave", fields["wave_coefficient"] * 1000),
        ("interference", "Interference factor τ", "τ", fields["wave_interference_factor"]),
    ]:
        assert axis_titles(page, plot) == ("Froude number", label)
        assert traces(page, plot)[name]["x"] == pytest.approx([0.3, 0.5, 0.7, 1.0])
        assert traces(page, plot)[name]["y"] == pytest.approx(values)
    assert page.locator("#resistance .scatterlayer .js-line").count() == 3
    assert page.locator("#sinkage, #trim").count() == 0
    assert table_column(page, "TotalkN") == pytest.approx(fields["total_resistance_n"] / 1000, abs=5e-4)
    assert document["version"] in page.text_content("#method")

    page.select_option("#speed-measure", label="Speed (kn)")
    assert axis_titles(page, "power")[0] == "Speed (kn)"
    assert traces(page, "power")["Effective power"]["x"] == pytest.approx(fields["speed_m_s"] * 3600 / 1852)

    assert axis_titles(page, "spectrum") == ("Wave angle θ, positive to port (°)", "dR/dθ (N per degree)")
    for index in (0, 2):
        page.select_option("#spectrum-menu", index=index)
        (spectrum,) = traces(page, "spectrum").values()
        area = np.trapezoid(spectrum["y"], spectrum["x"])
        assert area == pytest.approx(fields["wave_pattern_resistance_n"][index], rel=0.02)

    port = traces(page, "arrangement")["1: wigley.csv"]
    extent = np.nanmin(port["y"]), np.nanmax(port["y"]), np.nanmax(port["x"])
    assert extent == pytest.approx((3 - BEAM / 2, 3 + BEAM / 2, LENGTH / 2), abs=0.01)

    buttons = {button.get_attribute("data-title") for button in page.locator("#power .modebar-btn").all()}
    assert buttons == {"Zoom", "Pan", "Reset axes", "Download plot as a PNG"}, "none of them uploads anything"

    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.evaluate("document.getElementById('power')._fullLayout.width") < 90 / 25.4 * 96
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    resize(page, PHONE)
    assert not scrolls_sideways(page)


def test_one_speed_of_one_hull_in_a_channel_shows_its_modes_and_attitude(client, wigley, report):
    water = Water(depth_m=10, width_m=40)
    place = [Placement(hull=wigley, y_m=5)]
    prediction = client.solver.predict(
        place, froude_numbers=[0.4], water=water, method="linear", sinkage_m=0.05, trim_deg=0.5, spectrum_count=1
    )
    page = report(prediction)

    assert page.locator("#interference").count() == 0
    assert page.locator("#power .point").count() == 1
    assert traces(page, "sinkage")["Sinkage"]["y"] == pytest.approx([50])
    assert traces(page, "trim")["Trim"]["y"] == pytest.approx([0.5])
    assert axis_titles(page, "spectrum") == ("Mode number m", "Resistance (N)")
    modes = traces(page, "spectrum")
    assert {mode % 2 for mode in modes["Antisymmetric"]["x"]} == {1}
    total = sum(modes["Symmetric"]["y"]) + sum(modes["Antisymmetric"]["y"])
    assert total == pytest.approx(prediction.wave_pattern_resistance_n[0], rel=0.01)
    assert page.locator("#arrangement .shapelayer path").count() == 2


def test_the_most_speeds_are_all_plotted_and_saved_under_a_short_table(client, wigley, report):
    froude = np.random.default_rng(1).permutation(np.linspace(0.2, 1.0, 50_000))
    prediction = client.solver.predict(catamaran(wigley, 6), froude_numbers=froude, method="linear")
    page = report(prediction)

    assert page.evaluate("document.getElementById('power')._fullData[0].y.length") == 50_000
    assert table_column(page, "Fn") == pytest.approx(np.linspace(0.2, 1.0, MOST_ROWS), abs=5e-4)
    assert "of the 50,000 speeds" in page.text_content("#results")
    with page.expect_download() as download:
        page.click("#save-csv")
    with download.value.path().open() as file:
        saved = [float(row["total_resistance_n"]) for row in csv.DictReader(file)]
    assert saved == prediction.total_resistance_n[np.argsort(froude)].tolist()


def test_the_most_hulls_are_all_drawn_and_their_names_stay_text(client, wigley, report, tmp_path):
    small = client.geometry.import_hull(write_wigley(tmp_path / f"{HOSTILE}.csv", scale=0.5)).hulls[0].name
    places = [Placement(hull=(small, wigley)[n % 2], x_m=25 * (n // 8), y_m=5 * (n % 8)) for n in range(32)]
    page = report(client.solver.predict(places, froude_numbers=[0.5, 0.6], method="linear"), f"</script>{HOSTILE}")

    assert page.text_content("h1") == page.text_content("#inputs td") == f"</script>{HOSTILE}"
    assert page.locator("body img, body b").count() == 0
    assert page.locator("#arrangement .js-fill").count() == page.locator("#placements tbody tr").count() == 32
    assert page.locator("#body-plan-menu option").all_text_contents() == [f"{HOSTILE}.csv", "wigley.csv"]
    for index, scale in enumerate([0.5, 1]):
        page.select_option("#body-plan-menu", index=index)
        assert np.nanmax(traces(page, "body-plan")["Forebody"]["x"]) == pytest.approx(scale * BEAM / 2, rel=0.02)

    page.locator("#arrangement .js-fill").first.hover(force=True)
    assert page.text_content("#arrangement .hovertext") == f"1: {HOSTILE}.csv"
    resize(page, PHONE)
    assert not scrolls_sideways(page)
