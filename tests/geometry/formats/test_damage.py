import gzip
import random
import tracemalloc
import zlib

import numpy as np
import pytest

from demihull.runtime.errors import InvalidInputError
from demihull_geometry.formats import unpack
from demihull_geometry.formats.limits import MAX_FILE_BYTES
from tests.geometry.formats.samples import AREA, FILES, VOLUME, read, volume_and_area

pytestmark = [pytest.mark.filterwarnings("error"), pytest.mark.timeout(60)]

TRIALS = 300
SPLINTERS = [b"\0", b"\xff" * 4, b"\n", b" ", b"-", b"/", b"\\\n", b"nan", b"1e308", b"9" * 30, b"0", b",", b"\xff\xfe"]


def damage(data, chance):
    data = bytearray(data)
    for _ in range(chance.choice([1, 1, 2, 8])):
        start, source = chance.randrange(len(data) + 1), chance.randrange(len(data) + 1)
        patch = chance.choice([chance.randbytes(4), chance.choice(SPLINTERS), data[source : source + 60], b""])
        data[start : start + chance.choice([0, len(patch), len(patch), chance.randrange(40)])] = patch
    return bytes(data)


@pytest.mark.parametrize("name", FILES)
def test_damaged_bytes_give_sound_triangles_or_one_line(name):
    chance, refusals = random.Random(name), []
    for _ in range(TRIALS):
        try:
            surface = read(damage(FILES[name], chance), name)
        except InvalidInputError as error:
            refusals.append(error.message)
        else:
            assert np.isfinite(surface.vertices).all()
            assert 0 <= surface.faces.min() <= surface.faces.max() < len(surface.vertices)
    assert refusals
    for message in refusals:
        assert message.startswith(name.removesuffix(".gz"))
        assert message.isprintable()
        assert len(message) < 300


@pytest.mark.parametrize("name", [name for name in FILES if not name.endswith(".obj")])
def test_a_file_cut_off_at_any_byte_is_refused_unless_its_body_is_whole(name):
    for length in range(len(FILES[name])):
        try:
            surface = read(FILES[name][:length], name)
        except InvalidInputError:
            continue
        assert volume_and_area(surface) == pytest.approx((VOLUME, AREA), rel=1e-9), length


@pytest.mark.parametrize("name", FILES)
def test_half_a_file_is_called_cut_off(name):
    with pytest.raises(InvalidInputError, match="cut off"):
        read(FILES[name][: len(FILES[name]) // 2], name)


def test_an_obj_that_lost_faces_is_known_by_its_unused_vertices():
    whole = FILES["polygons.obj"]
    first_face = whole[: whole.index(b"f 6")]
    (warning,) = read(first_face, "a.obj").warnings
    assert "may be cut off: no face uses 5 of its 10 vertices" in warning.message
    with pytest.raises(InvalidInputError, match="cut off"):
        read(first_face + b"f 6 7 8", "a.obj")


def test_a_small_file_that_unpacks_to_four_times_the_limit_is_refused_at_once():
    packer = zlib.compressobj(wbits=31)
    start, repeat = (packer.compress(bytes(2**22)) + packer.flush(zlib.Z_FULL_FLUSH) for _ in range(2))
    bomb = gzip.compress(start + repeat * (4 * MAX_FILE_BYTES // 2**22))
    assert len(bomb) < 20_000
    tracemalloc.start()
    try:
        with pytest.raises(InvalidInputError, match="unpacks to more than the limit of 50 times its size"):
            unpack(bomb, "bomb.stl.gz")
        assert tracemalloc.get_traced_memory()[1] < 0.1 * MAX_FILE_BYTES
    finally:
        tracemalloc.stop()


def test_a_file_that_unpacks_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr("demihull_geometry.formats.unpacking.MAX_FILE_BYTES", 2**20)
    with pytest.raises(InvalidInputError, match="unpacks to more than the limit of 1 MiB"):
        unpack(gzip.compress(bytes(2**20 + 1)), "large.stl.gz")
