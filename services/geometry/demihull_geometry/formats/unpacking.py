"""Undoes gzip, without ever holding more than the size limit."""

import gzip
import io
import zlib

from demihull.runtime.errors import InvalidInputError
from demihull_geometry.formats.faults import cut_off, damaged
from demihull_geometry.formats.limits import MAX_FILE_BYTES

_GZIP_MAGIC = b"\x1f\x8b\x08"
_STEP_BYTES = 4 * 2**20
# A browser or a mail server may pack a .gz file a second time.
_MAX_LAYERS = 2
# Text meshes pack 5 to 20 times. What packs far better is one thing repeated, and only takes time.
_MAX_RATIO, _AT_ANY_RATIO = 50, 2 * 2**20


def unpack(data: bytes, file_name: str) -> tuple[bytes, str]:
    """The file's content, and its name without ".gz". The content decides: a browser may unpack and keep the name."""
    inner_name, most = file_name, max(_MAX_RATIO * len(data), _AT_ANY_RATIO)
    for _ in range(_MAX_LAYERS):
        if data.startswith(_GZIP_MAGIC):
            data = _gunzip(data, file_name, most)
        if inner_name.lower().endswith(".gz"):
            inner_name = inner_name[:-3]
    if data.startswith(_GZIP_MAGIC):
        raise damaged(file_name, f"it is gzipped more than {_MAX_LAYERS} times over", "Unpack it first.")
    return data, inner_name


def _gunzip(data: bytes, file_name: str, most: int) -> bytes:
    # The length in gzip's trailer can be wrong or wrap round, so count what really comes out.
    content = io.BytesIO()
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as packed:
            while step := packed.read(_STEP_BYTES):
                if content.tell() + len(step) > MAX_FILE_BYTES:
                    raise InvalidInputError(
                        f"{file_name}: it unpacks to more than the limit of {MAX_FILE_BYTES // 2**20} MiB. "
                        "Export a coarser mesh, or a binary one.",
                        reason="FILE_TOO_LARGE",
                    )
                if content.tell() + len(step) > most:
                    raise InvalidInputError(
                        f"{file_name}: it unpacks to more than the limit of {_MAX_RATIO} times its size, which no "
                        "hull does. If it is one, unpack it first.",
                        reason="FILE_TOO_LARGE",
                    )
                content.write(step)
    except EOFError:
        raise cut_off(file_name, "its gzip stream has no end") from None
    except (OSError, zlib.error):
        raise damaged(file_name, "its gzip stream is damaged", "Pack or copy it again.") from None
    return content.getvalue()
