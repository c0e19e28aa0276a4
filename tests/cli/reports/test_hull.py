import numpy as np
import pytest

from tests.browser import PHONE, axis_titles, resize, scrolls_sideways, traces
from tests.cli.wigley_files import DRAUGHT, HOSTILE, LENGTH, VOLUME, half_breadth, write_wigley

NEEDS_WEBGL = True


def points(trace, axes):
    values = np.array([trace[axis] for axis in axes], dtype=float)
    return values[:, np.isfinite(values).all(axis=0)]


def test_the_page_draws_the_wigley_hull_offline_with_its_name_as_text(demihull, open_page, tmp_path, monkeypatch):
    monkeypatch.setenv("DEMIHULL_HOME", str(tmp_path))
    source = write_wigley(tmp_path / f"{HOSTILE}.csv")
    shown = demihull("hull", "show", source, "-o", tmp_path / "hull.html")
    page = open_page(tmp_path / "hull.html")

    assert page.text_content("h1") == source.name
    assert page.locator("body img[src=x], body b").count() == 0
    told = [line.split(": ", 1)[1].replace("--", "") for line in shown.stderr.splitlines()]
    assert told
    assert sorted(page.locator("#understood li, #warnings li").all_text_contents()) == sorted(told)
    assert page.text_content(".hydrostatics tr:has-text('Waterline length') td") == "20.00"

    assert axis_titles(page, "area-curve") == ("x, forward of midships (m)", "Immersed area (m²)")
    x, area = points(traces(page, "area-curve")["Area"], "xy")
    assert np.trapezoid(area, x) == pytest.approx(VOLUME, rel=5e-3)

    x, y = points(traces(page, "half-breadth-plan")["Still water"], "xy")
    assert y == pytest.approx(half_breadth(x, 0), abs=2e-3)

    x, z = points(traces(page, "profile")["Outline"], "xy")
    assert (np.ptp(x), z.min(), z.max()) == pytest.approx((LENGTH, -DRAUGHT, DRAUGHT / 2), abs=0.01)

    body_plan = traces(page, "body-plan")
    assert points(body_plan["Afterbody"], "x").max() <= 0 <= points(body_plan["Forebody"], "x").min()
    across, up = page.evaluate(
        "['x', 'y'].map(axis => document.getElementById('body-plan')._fullLayout[axis + 'axis']._m)"
    )
    assert across == pytest.approx(-up), "a metre has the same length on both axes"

    perspective = traces(page, "perspective")
    for name in ("Hull", "Waterline"):
        x, y, z = points(perspective[name], "xyz")
        assert np.abs(y) == pytest.approx(half_breadth(x, z), abs=0.02)
        assert y.min() == pytest.approx(-y.max(), abs=0.02)
    assert not points(perspective["Waterline"], "z").any()
    assert page.locator("#perspective canvas").count() > 0
    assert page.locator(".no-webgl").count() == 0

    resize(page, PHONE)
    assert not scrolls_sideways(page)
