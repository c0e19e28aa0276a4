"""The report of `compare`."""

from collections.abc import Mapping

from demihull.reports.figures import INK
from demihull.reports.page import Page
from demihull.reports.powering import tables
from demihull.reports.powering.figures import COLOURS, Plotter, thinned
from demihull.reports.powering.page import powering_page, water_rows
from demihull.reports.resistance.page import MOST_ROWS
from demihull.v1.series_pb2 import Comparison

_DASHES = ("solid", "dash", "dot")


def comparison_page(title: str, comparison: Comparison, available: float, reasons: Mapping[str, str]) -> Page:
    """`reasons` say why each of the other methods does not apply."""
    columns = tables.comparison_columns(comparison)
    names = {each.method: tables.METHOD_TITLES.get(each.method, each.method) for each in comparison.methods}
    applied = [each for each in comparison.methods if each.applies]
    colours = (INK, *COLOURS)
    styles = {
        names[each.method]: {
            "color": colours[index % len(colours)],
            "width": 2.2,
            "dash": _DASHES[index % len(_DASHES)],
        }
        for index, each in enumerate(applied)
    }

    def curves(field: str) -> dict[str, str]:
        return {names[each.method]: f"{each.method}.{field}" for each in applied}

    plot = Plotter(columns).figure
    caption = "On trials. The same allowances and propulsors are put on every method but the VWS short one."
    caption += " The band is the free-running method's." * ("free-running.brake_power_low_w" in columns)
    figures = plot(
        "power",
        "Brake power",
        caption,
        curves("brake_power_w"),
        "Power",
        "W",
        level=available,
        band=("free-running.brake_power_low_w", "free-running.brake_power_high_w"),
        shape="wide",
        styles=styles,
    )
    caption = "Before the allowances. Holtrop's holds his correlation allowance."
    figures += plot(
        "resistance",
        "Resistance in calm water",
        caption,
        curves("total_resistance_n"),
        "Resistance",
        "N",
        band=("free-running.total_resistance_low_n", "free-running.total_resistance_high_n"),
        shape="wide",
        styles=styles,
    )
    shown = thinned(columns, MOST_ROWS)
    results = {"Brake power": tables.comparison_table(shown, "brake_power_w", "W")}
    if len(figures) > 1:
        results["Resistance in calm water"] = tables.comparison_table(shown, "total_resistance_n", "N")
    facts = {"Design": [*tables.particulars(comparison.design), *water_rows(comparison.water)]}
    if reached := [each for each in applied if each.speed_reached.HasField("speed_m_s")]:
        facts[f"Speed on {tables.power_text(available)}"] = [
            (names[each.method], tables.reached_text(each.speed_reached)) for each in reached
        ]
    return powering_page(
        title=title,
        kind="Comparison of methods",
        summary=[("Methods that apply", f"{len(applied)} of {len(names)}")],
        columns=columns,
        figures=figures,
        results=results,
        facts=facts,
        reasons=[(names[method], reason) for method, reason in reasons.items()],
    )
