import csv
import json
import math
import subprocess
import sys
from pathlib import Path

import pytest
import trimesh

import demihull
from demihull.reports.hulls.tables import hydrostatics_groups
from demihull.reports.rounding import rounded
from demihull.v1.geometry_pb2 import Hydrostatics
from tests.cli.in_process import run_main
from tests.cli.wigley_files import BEAM, DRAUGHT, HOSTILE, LENGTH, VOLUME, WETTED_AREA, write_wigley


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """An empty store, and a current folder that holds wigley.csv."""
    monkeypatch.setenv("DEMIHULL_HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)
    write_wigley(tmp_path / "wigley.csv")


@pytest.fixture
def hull(monkeypatch, capsys):
    """Runs `demihull hull` from its entry point in this process, which spares each call a second of imports."""

    def run(*arguments, status=0):
        return run_main(["hull", *arguments], status, monkeypatch, capsys)

    return run


@pytest.fixture
def info(hull):
    return lambda *arguments: json.loads(hull("info", *arguments, "--json").out)


def wigley_volume(draught):
    return 2 / 3 * LENGTH * BEAM * (draught**2 / DRAUGHT - draught**3 / (3 * DRAUGHT**2))


def test_info_agrees_with_the_wigley_hull_in_json_and_csv(demihull):
    document = json.loads(demihull("hull", "info", "wigley.csv", "--json").stdout)
    expected = {"length_m": LENGTH, "beam_m": BEAM, "draught_m": DRAUGHT, "volume_m3": VOLUME}
    expected |= {"wetted_area_m2": WETTED_AREA, "lcb_m": 0, "transom_area_m2": 0, "displacement_kg": 1026.02 * VOLUME}
    assert {field: document[field] for field in expected} == pytest.approx(expected, rel=2e-3, abs=1e-3)
    assert {field.name for field in Hydrostatics.DESCRIPTOR.fields} | {"warnings", "notes"} <= set(document)

    (row,) = csv.DictReader(demihull("hull", "info", "wigley.csv", "--csv").stdout.splitlines())
    assert {field: float(row[field]) for field in expected} == {field: document[field] for field in expected}


def test_the_table_gives_every_hydrostatic_quantity(hull):
    lines = [line.split() for line in hull("info", "wigley.csv").out.splitlines()]
    assert ["Waterline", "length,", "L", "20.00", "m"] in lines

    fields = [field for field in Hydrostatics.DESCRIPTOR.fields if field.message_type is None]
    groups = hydrostatics_groups(Hydrostatics(**{field.name: field.number for field in fields}))
    shown = [float(value) for rows in groups.values() for _, value, _ in rows]
    assert sorted(shown) == sorted(field.number for field in fields)


@pytest.mark.parametrize(
    ("value", "text"), [(0, "0"), (0.00276889, "0.002769"), (9.99996, "10.00"), (-1.25, "-1.250"), (92312.4, "92,312")]
)
def test_figures_are_rounded_without_an_exponent(value, text):
    assert rounded(value) == text


@pytest.mark.parametrize(
    "options",
    [
        ["--draught", 1.0],
        ["--waterline", 1.0 - DRAUGHT],
        ["--displacement", 1000 * wigley_volume(1.0), "--density", 1000],
    ],
)
def test_each_way_to_float_the_hull_agrees_with_the_closed_form(info, options):
    document = info("wigley.csv", *options)
    assert (document["draught_m"], document["volume_m3"]) == pytest.approx((1.0, wigley_volume(1.0)), rel=2e-3)


def test_trim_for_an_lcg_agrees_with_the_metacentric_height(info):
    document = info("wigley.csv", "--lcg", -0.1, "--vcg", 3)
    metacentric_height = 5 / 8 * DRAUGHT + 3 * LENGTH**2 / (40 * DRAUGHT) - 3
    assert document["trim_deg"] == pytest.approx(math.degrees(0.1 / metacentric_height), rel=0.01)
    assert document["volume_m3"] == pytest.approx(VOLUME, rel=2e-3)


def test_units_and_scale_multiply(info):
    assert info("wigley.csv", "--units", "ft", "--scale", 2)["length_m"] == pytest.approx(LENGTH * 0.3048 * 2)


def test_a_name_works_like_the_file_until_it_is_deleted(hull, info):
    name = json.loads(hull("name", "wigley.csv", "my ferry", "--json").out)["name"]
    from_file = info("wigley.csv")
    Path("wigley.csv").unlink()
    assert info("my ferry") == info(name) == from_file
    assert info("my ferry", "--scale", 2, "--draught", 2)["volume_m3"] == pytest.approx(8 * wigley_volume(1), rel=2e-3)
    assert "Leave out --units" in hull("info", "my ferry", "--units", "mm", status=2).err

    assert "my fery: no stored hull" in hull("delete", "my ferry", "my fery", status=2).err
    assert "my ferry" in hull("list").out
    hull("delete", "my ferry")
    assert name not in [stored["name"] for stored in json.loads(hull("list", "--json").out)["hulls"]]
    assert "no such file or stored hull" in hull("info", "my ferry", status=2).err


def test_names_stay_text_in_tables_and_csv(hull):
    write_wigley(Path("\x1b[2J.csv"))
    hull("name", "\x1b[2J.csv", HOSTILE)
    assert HOSTILE in hull("info", HOSTILE).out
    listing = hull("list").out
    assert HOSTILE in listing
    assert "\x1b" not in listing
    (row,) = csv.DictReader(hull("list", "--csv").out.splitlines())
    assert row["alias"] == f"'{HOSTILE}"


@pytest.mark.parametrize("output", [["out.STL"], ["out.csv"], ["in.mlt"], ["out.txt", "--format", "csv"]])
def test_an_exported_hull_reads_back_the_same(hull, info, output):
    assert hull("export", "wigley.csv", "--draught", 1, "-o", *output).out == f"{output[0]}\n"
    document = info(output[0])
    assert (document["length_m"], document["volume_m3"]) == pytest.approx((LENGTH, wigley_volume(1)), rel=5e-3)


def test_a_file_of_both_demihulls_gives_one_hull_and_the_separation(hull, info):
    hull("export", "wigley.csv", "-o", "one.stl")
    one = trimesh.load_mesh("one.stl")
    trimesh.util.concatenate([one.copy().apply_translation([0, y, 0]) for y in (-3, 3)]).export("both.stl")
    document = info("both.stl", "--displacement", 40_000, "--density", 1000)
    expected = {"hull_count": 2, "separation_m": 6, "volume_m3": 20, "craft_displacement_kg": 40_000}
    assert {field: document[field] for field in expected} == pytest.approx(expected, rel=1e-4)
    assert "6.000 m apart" in hull("name", "both.stl", "demihull", "--waterline", 0).err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["info", "no/such.stl"], "No such file"),
        (["info", "."], "folder"),
        (["info", "wigley.csv", "--draught", 1, "--waterline", 0], "--waterline and --draught"),
        (["info", "wigley.csv", "--draught", "nan"], "--draught is nan"),
        (["info", "wigley.csv", "--scale", 0], "--scale is 0"),
        (["info", "wigley.csv", "--density", 1.025], "kg/m³"),
        (["info", "wigley.csv", "--bow", "left"], "--bow is 'left'"),
        (["info", "wigley.csv", "--vcg", 1], "Give --lcg"),
        (["info", "wigley.csv", "--profile", "gone.toml"], "demihull up"),
        (["name", "wigley.csv", "a/b"], "without a slash"),
        (["export", "wigley.csv", "-o", "out.obj"], "add --format"),
        (["export", "wigley.csv", "-o", "./wigley.csv"], "this is the input"),
        (["show", "wigley.csv", "-o", "wigley.csv"], "this is the input"),
        (["show", "wigley.csv", "-o", "no/page.html"], "no folder"),
    ],
)
def test_bad_input_gets_one_line_and_leaves_the_file_alone(hull, arguments, message):
    before = Path("wigley.csv").read_bytes()
    printed = hull(*arguments, status=2)
    (line,) = printed.err.splitlines()
    assert message in line
    assert not printed.out
    assert Path("wigley.csv").read_bytes() == before


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("wigley --length 18 --beam 2", {"length_m": 18, "draught_m": 1.25, "volume_m3": 20}),
        ("npl 4b --length 27", {"length_m": 27, "beam_m": 3, "draught_m": 1.5}),
        (
            "round-bilge --length 20 --beam 2 --draught 1 --block 0.5 --prismatic 0.65 --lcb-percent -5",
            {"volume_m3": 20, "prismatic_coefficient": 0.65, "lcb_m": -1},
        ),
        (
            "hard-chine --length 20 --beam 2 --draught 1.5 --deadrise 45 --transom-draught 1.25",
            {"max_section_area_m2": 2, "transom_area_m2": 1.5},
        ),
        ("variant wigley.csv --scale 2", {"length_m": 2 * LENGTH, "volume_m3": 8 * VOLUME}),
        ("variant wigley.csv --scale 2 --to-lcb-percent 0", {"length_m": 2 * LENGTH, "lcb_m": 0}),
        ("variant wigley.csv --to-beam 3 --to-prismatic 0.7", {"beam_m": 3, "prismatic_coefficient": 0.7}),
    ],
)
def test_a_made_hull_has_its_sizes_in_print_by_name_and_in_its_file(hull, info, arguments, expected):
    made = json.loads(hull("make", *arguments.split(), "--name", "new", "-o", "new.stl", "--json").out)
    for document in (made, info("new"), info("new.stl")):
        assert {field: document[field] for field in expected} == pytest.approx(expected, rel=2e-3, abs=1e-3)


def test_a_bulb_measures_what_it_was_made_with_after_export(hull):
    hull("make", "bulb", "wigley.csv", "--protruding-length", 1, "--breadth", 0.5, "-o", "bulb.stl")
    (row,) = csv.DictReader(hull("measure-bulb", "bulb.stl", "--csv").out.splitlines())
    expected = {"breadth_parameter": 0.5 / BEAM, "length_parameter": 1 / LENGTH, "depth_parameter": 0.25 / DRAUGHT}
    assert {field: float(row[field]) for field in expected} == pytest.approx(expected, rel=2e-3)


def test_a_size_out_of_range_is_refused_by_its_flag(hull):
    assert hull("make", "wigley", "--length", -1, status=2).err.startswith("error: --length is -1")


def test_show_replaces_its_own_page_but_not_a_users(hull):
    assert hull("show", "wigley.csv").out == hull("show", "wigley.csv").out == "wigley-hull.html\n"
    Path("wigley-hull.html").write_text("my notes")
    assert "--output" in hull("show", "wigley.csv", status=2).err
    assert Path("wigley-hull.html").read_text() == "my notes"


def test_the_command_starts_without_the_pages_libraries():
    code = "import sys, demihull_cli.main as m; m._app_for([]); print(*{'plotly', 'jinja2'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout.strip() == b""


def listed(hull):
    return [(each["alias"], each["display_name"]) for each in json.loads(hull("list", "--json").out)["hulls"]]


def test_one_shape_keeps_every_name_that_it_is_given(hull):
    Path("south.csv").write_bytes(Path("wigley.csv").read_bytes())
    for file, name in (("wigley.csv", "North"), ("south.csv", "South"), ("wigley.csv", "East")):
        hull("name", file, name)
    assert listed(hull) == [("East", "wigley.csv"), ("South", "south.csv"), ("North", "wigley.csv")]
    assert "was called South" in hull("name", "South", "West").err
    assert "give it in place of the file" in hull("name", "wigley.csv", "", status=2).err
    hull("delete", "North")
    assert listed(hull) == [("East", "wigley.csv"), ("West", "south.csv")]
    assert hull("info", "West").out.startswith("West (")
    hull("delete", "East", "West")
    assert listed(hull) == []


def test_nothing_is_called_by_another_uploads_name(hull, monkeypatch, capsys):
    hull("name", "wigley.csv", "Client A", "--scale", 0.01)
    Path("ours.csv").write_bytes(Path("wigley.csv").read_bytes())
    # So shallow that the solver warns of the hull by name.
    predict = ["--scale", 0.01, "--froude", 0.3, "--depth", 0.021, "--method", "linear", "--report", "page.html"]
    for file in ("wigley.csv", "ours.csv"):
        told = run_main(["predict", file, *predict], 0, monkeypatch, capsys)
        assert f"{file} has" in told.err
        assert "Client A" not in told.out + told.err + Path("page.html").read_text(encoding="utf-8")
        assert demihull.read_hull(file, scale=0.01).title == file
    hull("make", "variant", "ours.csv", "--scale", 0.01, "--beam-factor", 1.1, "--name", "wider")
    assert listed(hull)[0] == ("wider", "ours.csv, varied")


@pytest.mark.parametrize(
    "refused", ["name wigley.csv taken --scale 2", "make variant wigley.csv --to-length 9 --name taken"]
)
def test_a_hull_that_is_refused_its_name_is_not_stored(hull, refused):
    hull("make", "wigley", "--length", 3, "--name", "taken")
    assert "another hull has this name" in hull(*refused.split(), status=2).err
    assert listed(hull) == [("taken", "Wigley")]
