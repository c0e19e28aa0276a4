"""Plots, reports and notebooks."""

import re

import nbclient
import nbformat
import numpy as np
import pytest

import demihull
from demihull.hydro.constants import KNOT
from tests.cli.wigley_files import HOSTILE, write_wigley
from tests.library.conftest import COARSE
from tests.without_posix import run_python

pytestmark = pytest.mark.usefixtures("in_folder")


def examples_in(path):
    return re.findall(r"```python\n(.*?)```", path.read_text(encoding="utf-8"), re.DOTALL)


def test_a_plot_has_the_results_numbers_in_order_of_speed_and_names_its_warnings(wigley):
    curve = demihull.power(wigley, speed=[7, 5, 6], **COARSE)
    figure = curve.plot()
    [brake] = [trace for trace in figure.data if trace.name == "Brake power"]
    assert figure.layout.yaxis.title.text == "Power (kW)"
    assert brake.x * KNOT == pytest.approx([5, 6, 7])
    assert 1000 * brake.y == pytest.approx(curve.brake_power_w[[1, 2, 0]])
    assert curve.plot(against="froude").data[0].x == pytest.approx(np.sort(curve.froude))
    assert curve.warnings[0].code in figure.layout.title.subtitle.text


def test_every_plot_of_a_report_can_be_had_by_the_names_that_a_wrong_one_is_told(wigley):
    curve = demihull.predict(wigley, separation=6, speed=[5, 6], **COARSE)
    for result in (wigley, curve, demihull.analyse.run("examples/tank/run.csv")):
        with pytest.raises(demihull.InvalidInputError, match="The plots are") as refusal:
            result.plot("nothing")
        for name in refusal.value.message.removesuffix(".").rpartition(": ")[2].split(", "):
            assert len(result.plot(name).data[0].x) > 1
    assert "11.7 kn" in curve.plot("spectrum", view=-1).layout.title.text


def test_users_text_stays_text_in_a_notebook_and_a_long_table_is_cut(folder):
    curve = demihull.predict(write_wigley(folder / f"{HOSTILE}.csv"), speed=np.linspace(4, 8, 100), **COARSE)
    shown = curve._repr_html_()
    assert "&lt;img src=x" in shown
    assert "<img" not in shown + curve.plot().layout.title.subtitle.text
    assert "60 more rows" in shown
    assert f"{curve.speed_m_s[-1]:.3f}" in shown


def test_a_report_never_takes_the_place_of_a_file_that_the_case_names(folder):
    curve = demihull.predict("examples/catamaran.toml", speed=12, **COARSE)
    with pytest.raises(demihull.InvalidInputError, match="this is the input"):
        curve.report(folder / "examples" / "ferry-demihull.csv")


def test_the_guide_runs_with_no_server_and_no_posix(folder, pytestconfig):
    run_python("\n".join(examples_in(pytestconfig.rootpath / "docs/guides/python.md")), cwd=folder)
    assert (folder / "ferry.html").stat().st_size > 10_000


def test_the_notebook_finds_a_better_design_and_stores_nothing(folder, tmp_path, monkeypatch):
    monkeypatch.setenv("DEMIHULL_HOME", str(tmp_path / "data"))
    notebook = nbformat.read(folder / "examples/optimise-with-scipy.ipynb", 4)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": str(tmp_path)}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    printed = "".join(output.get("text", "") for output in outputs)
    start, best = map(float, re.search(r"([\d.]+) kN at the start, and ([\d.]+) kN now", printed).groups())
    assert best < 0.99 * start
    kinds = [kind for output in outputs for kind in output.get("data", {})]
    assert kinds.count("application/vnd.plotly.v1+json") == 2
    assert kinds.count("text/html") >= 3
    assert not list(tmp_path.iterdir())
