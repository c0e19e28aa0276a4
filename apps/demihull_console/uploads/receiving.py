"""Saves an upload's files in a private folder, under their own names."""

import errno
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from flask import request
from werkzeug.datastructures import FileStorage

from demihull.runtime.errors import InvalidInputError, ResourceExhaustedError
from demihull.wording import named
from demihull_console.uploads.naming import own_name

MOST_BYTES = 256 * 2**20
MOST_FILES = 200
MOST_BODY_BYTES = MOST_BYTES + 2**20
_LONGEST_NAME_BYTES = 200


def too_large() -> str:
    return (
        f"An upload may hold {MOST_FILES} files and {MOST_BYTES // 2**20} MiB in all, and this one has more. "
        "Upload the hulls one at a time, and give their names in the batch."
    )


@contextmanager
def received(field: str, others: str) -> Iterator[Path]:
    """The path of the one file in `field`. Those in `others` lie beside it, and nothing else does."""
    request.max_content_length, request.max_form_parts = MOST_BODY_BYTES, MOST_FILES + 20
    with tempfile.TemporaryDirectory(prefix="demihull-upload-") as folder:
        try:
            if not (chosen := request.files.get(field)):
                raise InvalidInputError("No file was chosen. Choose one.")
            path = _save(chosen, Path(folder))
            for upload in filter(None, request.files.getlist(others)):
                _save(upload, Path(folder), path)
        except OSError as error:
            if error.errno not in (errno.ENOSPC, errno.EDQUOT):
                raise
            raise ResourceExhaustedError("The console's temporary folder is full. Tell its operator.") from None
        yield path


def text_field(name: str, longest: int) -> str:
    text = request.form.get(name, "").strip()
    if len(text) > longest or not text.isprintable():
        raise InvalidInputError(f"{named(name)} must be printable text of up to {longest} characters. Change it.")
    return text


def _save(upload: FileStorage, folder: Path, main: Path | None = None) -> Path:
    name = own_name(upload.filename or "")
    if name in ("", ".", "..") or not name.isprintable() or len(name.encode()) > _LONGEST_NAME_BYTES:
        raise InvalidInputError(f"A file is called {name[:60]!r}. Give it a short, printable name.")
    path = folder / name
    if not path.exists():
        upload.save(path)
    # It is easy to choose every file in a folder, the main one among them.
    elif path != main or path.read_bytes() != upload.read():
        raise InvalidInputError(f"Two of the files are called {name}. Rename one.")
    return path
