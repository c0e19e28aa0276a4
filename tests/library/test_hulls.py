"""Hulls made in Python, which are held in memory alone."""

import os
import pickle

import numpy as np
import pytest
import trimesh

import demihull
from demihull.sessions import current_session
from demihull_geometry.store import temporary
from tests.cli.wigley_files import VOLUME, half_breadth, write_wigley
from tests.closed_forms import CHECK_FROUDE, CHECK_VALUES, WIGLEY
from tests.library.conftest import COARSE, X, Z

pytestmark = pytest.mark.usefixtures("in_folder")


def test_offsets_give_the_closed_form_alone_in_shallow_water_and_as_a_pair():
    x, z, beam = WIGLEY.table(21, 9)
    hull = demihull.hull_from_offsets(x, z, beam / 2)
    for name, craft, water in (
        ("deep", hull, {}),
        ("shallow", hull, {"depth": 0.4}),
        ("catamaran", [hull.at(y=0.27), hull.at(y=-0.27)], {}),
    ):
        curve = demihull.predict(craft, froude=CHECK_FROUDE, method="linear", **water)
        assert 1000 * curve.wave_coefficient == pytest.approx(CHECK_VALUES[name][3], rel=5e-3)


def test_a_mesh_floats_at_zero_or_where_it_is_told():
    box = trimesh.creation.box((10, 2, 3))
    assert demihull.hull_from_mesh(box.vertices, box.faces).volume_m3 == pytest.approx(30)
    light = demihull.hull_from_mesh(1000 * box.vertices, box.faces, units="mm", displacement=10_000, density=1000)
    assert (light.draught_m, light.displacement_kg) == pytest.approx((0.5, 10_000))


def test_a_hull_is_floated_again_by_what_predict_is_given(wigley):
    curve = demihull.predict(wigley, displacement=15_000, water="fresh", speed=5, **COARSE)
    assert curve.displacement_kg == pytest.approx(15_000, rel=1e-3)
    assert wigley.volume_m3 == pytest.approx(VOLUME, rel=1e-3)


def test_trial_hulls_leave_nothing_and_one_that_was_dropped_still_serves(monkeypatch, tmp_path):
    monkeypatch.setattr(temporary, "MAX_BYTES", 1)
    monkeypatch.setenv("DEMIHULL_HOME", str(tmp_path / "data"))
    with demihull.Session() as session:
        y = half_breadth(X[:, None], Z)
        first = demihull.hull.make.variant(demihull.hull_from_offsets(X, Z, y), length_factor=1.1)
        curve = demihull.predict(first, speed=5, **COARSE)
        y *= 2
        for length in (20, 21, 22):
            demihull.predict(demihull.hull.make.wigley(length=length), speed=5, **COARSE)
        with pytest.raises(demihull.NotFoundError):
            session.client().geometry.get_hull(first.name)
        assert demihull.predict(first, speed=5, **COARSE).total_resistance_n == curve.total_resistance_n
        assert not (tmp_path / "data").exists()
    # Its services have gone too by now.
    assert curve.plot("body-plan").data
    session.close()


def test_only_a_named_hull_is_stored(wigley):
    demihull.hull.make.wigley(length=3)
    demihull.hull.name(wigley, "kept")
    assert list(demihull.hull.list().alias) == ["kept"]
    assert demihull.read_hull("kept").volume_m3 == wigley.volume_m3
    demihull.hull.delete("kept")
    assert not demihull.hull.list().hulls


def test_a_dropped_hull_whose_file_has_changed_is_refused(tmp_path):
    hull = demihull.read_hull(write_wigley(tmp_path / "hull.csv"))
    write_wigley(tmp_path / "hull.csv", scale=2)
    with demihull.Session(), pytest.raises(demihull.NotFoundError, match="its file has changed"):
        demihull.predict(hull, speed=5)


def test_hulls_and_results_can_be_pickled_for_another_process(wigley):
    curve = demihull.predict(wigley, speed=[4, 5], **COARSE)
    pickled = pickle.dumps((wigley, curve))
    with demihull.Session():
        hull, copy = pickle.loads(pickled)
        assert np.array_equal(
            demihull.predict(hull, speed=[4, 5], **COARSE).total_resistance_n, copy.total_resistance_n
        )


def test_a_forked_process_is_told_and_does_not_hang(wigley, monkeypatch):
    current_session().client()
    monkeypatch.setattr(os, "getpid", lambda: 1)
    with pytest.raises(demihull.DemihullError, match="spawn"):
        demihull.predict(wigley, speed=5)


def test_no_output_takes_the_place_of_the_file_that_a_hull_came_from(tmp_path):
    source = write_wigley(tmp_path / "lines.csv")
    hull, lines = demihull.read_hull(source, scale=0.5), source.read_bytes()
    variant = demihull.hull.make.variant(hull, length_factor=1.1)
    for write in (
        lambda: demihull.hull.export(variant, output=source),
        lambda: demihull.hull.make.variant(hull, length_factor=2, output=source),
        lambda: demihull.predict([hull.at(y=np.array([2.0])), hull], speed=4, **COARSE).report(source),
    ):
        with pytest.raises(demihull.InvalidInputError, match="this is the input"):
            write()
    assert source.read_bytes() == lines
    assert "lines.csv" in demihull.hull.show(hull, output=tmp_path / "page.html").read_text(encoding="utf-8")


def test_a_hull_keeps_the_water_that_it_was_given(wigley):
    fresh = demihull.read_hull(wigley, density=1000)
    longer = demihull.hull.make.variant(fresh, length_factor=1.1, keep_volume=True)
    assert longer.displacement_kg == pytest.approx(1000 * VOLUME, rel=1e-3)
    assert demihull.hull.info(fresh, displacement=15_000).volume_m3 == pytest.approx(15)


def test_what_only_a_file_can_mean_is_refused_for_a_hull(wigley):
    with pytest.raises(demihull.InvalidInputError, match="waterline is in the file's own z"):
        demihull.predict(wigley, waterline=0)
    with pytest.raises(demihull.InvalidInputError, match="Read it as a Hull too"):
        demihull.bulbs(wigley, "examples/wigley.csv")
