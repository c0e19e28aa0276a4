import os
import random
import re
import tempfile

import numpy as np
import pytest
import rhino3dm

from demihull.runtime.errors import FailedPreconditionError, InvalidInputError
from demihull.wording import command
from demihull_geometry.formats import isolation, native
from tests.geometry.formats.samples import AREA, VOLUME, read, require_cad, rhino_bytes, rhino_mesh, volume_and_area

RADIUS, LENGTH = 1.0, 12.0


@pytest.fixture(scope="module")
def cylinders(tmp_path_factory):
    """A solid cylinder, trimmed ends and all, as IGES in feet and as STEP in millimetres."""
    require_cad()
    from OCP.BRepPrimAPI import BRepPrimAPI_MakeCylinder
    from OCP.IGESControl import IGESControl_Writer
    from OCP.STEPControl import STEPControl_StepModelType, STEPControl_Writer

    folder = tmp_path_factory.mktemp("cad")
    shape = BRepPrimAPI_MakeCylinder(1000 * RADIUS, 1000 * LENGTH).Shape()
    iges, step = IGESControl_Writer("FT", 0), STEPControl_Writer()
    iges.AddShape(shape)
    iges.Write(str(folder / "a.igs"))
    step.Transfer(shape, STEPControl_StepModelType.STEPControl_AsIs)
    step.Write(str(folder / "a.stp"))
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(("name", "metres"), [("a.igs", 0.3048), ("a.stp", 0.001)])
def test_cad_agrees_with_a_cylinder_in_the_files_own_units(cylinders, name, metres):
    surface = read(cylinders[name].replace(b"\n", b"\r\n"), "no-extension")
    # IGES does not say which way surfaces face. The body is convex, so cones from its centre fill it.
    cones = surface.vertices[surface.faces] - surface.vertices.mean(axis=0)
    volume, area = np.abs(np.linalg.det(cones)).sum() / 6, volume_and_area(surface)[1]
    assert surface.metres_per_unit == pytest.approx(metres)
    assert volume * metres**3 == pytest.approx(np.pi * RADIUS**2 * LENGTH, rel=1e-3)
    assert area * metres**2 == pytest.approx(2 * np.pi * RADIUS * (RADIUS + LENGTH), rel=1e-3)
    assert not surface.warnings


@pytest.mark.parametrize("name", ["a.igs", "a.stp"])
def test_cad_that_is_cut_off_or_lacks_lines_does_not_pass_as_sound(cylinders, name):
    lines = cylinders[name].splitlines(keepends=True)
    with pytest.raises(InvalidInputError, match="cut off"):
        read(b"".join(lines[:-3]), name)
    del lines[len(lines) * 2 // 3 : len(lines) * 3 // 4]
    try:
        told = [warning.message for warning in read(b"".join(lines), name).warnings]
    except InvalidInputError as error:
        told = [error.message]
    assert told
    assert told[0].startswith(name)


def test_without_the_cad_extra_the_message_gives_the_install_command(monkeypatch):
    monkeypatch.setattr(native, "find_spec", lambda _: None)
    with pytest.raises(FailedPreconditionError, match=r'pip install "\.\[cad\]"'):
        read(b"ISO-10303-21;\nEND-ISO-10303-21;\n", "a.step")


def test_rhino_gives_visible_meshes_and_blocks_in_the_models_units(tmp_path):
    model = rhino3dm.File3dm()
    model.Settings.ModelUnitSystem = rhino3dm.UnitSystem.Feet
    model.Objects.AddMesh(rhino_mesh())
    model.Objects.AddLine(rhino3dm.Point3d(0, 0, 0), rhino3dm.Point3d(99, 0, 0))
    hidden = rhino3dm.ObjectAttributes()
    hidden.Visible = False
    model.Objects.AddMesh(rhino_mesh(), hidden)
    origin = rhino3dm.Point3d(0, 0, 0)
    block = model.InstanceDefinitions.Add("hull", "", "", "", origin, (rhino_mesh(),), (rhino3dm.ObjectAttributes(),))
    shift = rhino3dm.Transform.Translation(0, 8, 0)
    model.Objects.AddInstanceObject(rhino3dm.InstanceReference(model.InstanceDefinitions[block].Id, shift))

    surface = read(rhino_bytes(model, tmp_path), "pair.3dm")
    assert volume_and_area(surface) == pytest.approx((2 * VOLUME, 2 * AREA))
    assert surface.vertices.max(axis=0) == pytest.approx([5, 9.25, 0.5])
    assert (surface.metres_per_unit, surface.up) == (pytest.approx(0.3048), "z")
    assert [note.code for note in surface.notes] == ["HIDDEN_OBJECTS"]
    assert not surface.warnings


def test_rhino_blocks_that_multiply_are_refused(tmp_path):
    model, members = rhino3dm.File3dm(), (rhino_mesh(),)
    for level in range(6):
        attributes = (rhino3dm.ObjectAttributes(),) * len(members)
        block = model.InstanceDefinitions.Add(str(level), "", "", "", rhino3dm.Point3d(0, 0, 0), members, attributes)
        copy = rhino3dm.InstanceReference(model.InstanceDefinitions[block].Id, rhino3dm.Transform.Translation(0, 8, 0))
        members = (copy,) * 10
    model.Objects.AddInstanceObject(copy)
    with pytest.raises(InvalidInputError, match="more than the limit of 50 times"):
        read(rhino_bytes(model, tmp_path), "swollen.3dm")


def test_a_rhino_surface_with_no_mesh_agrees_with_a_sphere(tmp_path):
    model = rhino3dm.File3dm()
    model.Objects.AddBrep(rhino3dm.Sphere(rhino3dm.Point3d(0, 0, 0), 1).ToBrep())
    volume, area = volume_and_area(read(rhino_bytes(model, tmp_path), "ball.3dm"))
    assert (abs(volume), area) == pytest.approx((4 / 3 * np.pi, 4 * np.pi), rel=1e-3)


def test_a_damaged_rhino_file_is_refused_unless_it_is_sound_or_warned_of(tmp_path):
    model = rhino3dm.File3dm()
    for _ in range(2):
        model.Objects.AddMesh(rhino_mesh())
    whole = rhino_bytes(model, tmp_path)
    with pytest.raises(InvalidInputError, match="cut off"):
        read(whole[:-200], "a.3dm")
    chance, codes = random.Random(3), set()
    first, second = (found.start() for found in re.finditer(b"\x70\x80\x00\x20", whole))
    # The head of the second mesh's record, and then anywhere in the first mesh.
    for start in [second + 18, *chance.sample(range(first, second), 5)]:
        try:
            surface = read(whole[:start] + chance.randbytes(8) + whole[start + 8 :], "a.3dm")
        except InvalidInputError as error:
            codes.add(error.reason)
        else:
            codes.update(warning.code for warning in surface.warnings)
            assert surface.warnings or volume_and_area(surface) == pytest.approx((2 * VOLUME, 2 * AREA))
    assert codes >= {"DAMAGED_FILE", "SURFACES_LOST"}


@pytest.mark.parametrize(
    ("body", "seconds", "message"), [("os.abort()", 60, "reader failed"), ("time.sleep(60)", 1, "limit of 1 s")]
)
def test_a_reader_that_crashes_or_hangs_gives_a_refusal(tmp_path, monkeypatch, body, seconds, message):
    (tmp_path / "faulty.py").write_text(f"import os, time\ndef read(path, file_name): {body}\n")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setattr(isolation, "TIME_LIMIT_S", seconds)
    with pytest.raises(InvalidInputError, match=message):
        isolation.read_isolated("faulty:read", b"", "a.3dm")


def test_a_readers_refusal_keeps_its_template_and_outlives_a_file_that_stays_open(tmp_path, monkeypatch):
    def in_use(path, **_):
        raise PermissionError(13, "The file is being used by another process", path)

    template = f"See {command('hull show')}."
    source = "from demihull.runtime.errors import InvalidInputError as E\n"
    (tmp_path / "strict.py").write_text(f"{source}def read(path, file_name): raise E({template!a})\n")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(os, "unlink", in_use)
    with pytest.raises(InvalidInputError) as caught:
        isolation.read_isolated("strict:read", b"", "a.3dm")
    assert caught.value.template == template
