"""Reads users' files within a limit, and writes them without ever losing one."""

import errno
import os
import secrets
import shutil
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import BinaryIO

from demihull.runtime.errors import DemihullError, InvalidInputError, ResourceExhaustedError


def read_input(path: Path, most_bytes: int, *, if_too_large: str, if_unreadable: str = "Check its path.") -> bytes:
    """The whole file, or a refusal that ends with the cure given for its fault."""
    try:
        with path.open("rb") as file:
            data = file.read(most_bytes + 1)
    except OSError as error:
        raise InvalidInputError(
            f"{path}: the file cannot be read ({error.strerror}). {if_unreadable}", reason="FILE_UNREADABLE"
        ) from None
    if len(data) > most_bytes:
        raise InvalidInputError(
            f"{path}: the file is over {most_bytes:,} bytes, the limit. {if_too_large}", reason="LIMIT_EXCEEDED"
        )
    return data


def check_output(path: Path, *, inputs: Iterable[str | Path] = ()) -> None:
    """Refuses, before the work is done, a path that cannot be written or that is one of `inputs` by any name."""
    try:
        if path.is_dir():
            raise _refusal(path, "this is a folder", "Give a file's name.")
        if not path.parent.is_dir():
            raise _refusal(path, f"there is no folder {path.parent}", "Make it, or give another path.")
        if path.exists() and any(_same_file(path, source) for source in inputs):
            raise _refusal(path, "this is the input, which would be overwritten", "Give another path for the output.")
        if not os.access(path if path.exists() else path.parent, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    except OSError as error:
        raise _failure(path, error) from None


def write_output(path: Path, data: bytes | Iterable[bytes]) -> None:
    """Writes the whole file, or leaves what was there."""
    check_output(path)
    try:
        with replacing(path) as file:
            file.writelines([data] if isinstance(data, bytes) else data)
    except OSError as error:
        raise _failure(path, error) from None


@contextmanager
def replacing(path: Path, *, private: bool = False) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` once it is whole and on the disk. Raises OSError.

    Only its owner can ever read a `private` one. Another keeps the permissions of the file that it replaces.
    """
    if path.exists() and not path.is_file():  # A pipe or a device must not be replaced.
        with path.open("wb") as file:
            yield file
        return
    path = Path(os.path.realpath(path))
    draft = path.with_name(f".demihull-{secrets.token_hex(8)}")
    try:
        with open(draft, "xb", opener=partial(os.open, mode=0o600 if private else 0o666)) as file:
            if path.exists() and not private:
                shutil.copymode(path, draft)
            yield file
            file.flush()
            os.fsync(file.fileno())
        _rename(draft, path)
    finally:
        draft.unlink(missing_ok=True)
    sync_folder(path.parent)


def sync_folder(folder: Path) -> None:
    """Or a power cut could take a new file's name. Windows and some file systems refuse."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _rename(draft: Path, path: Path) -> None:
    # Windows refuses while a reader or a virus scanner has either file open.
    for pause in (0.01, 0.05, 0.2, 0.7):
        with suppress(PermissionError):
            draft.replace(path)
            return
        time.sleep(pause)
    draft.replace(path)


def _same_file(path: Path, other: str | Path) -> bool:
    try:
        return path.samefile(other)
    except OSError:  # A stored hull's name is no file.
        return False


def _refusal(path: Path, cause: str, cure: str) -> InvalidInputError:
    return InvalidInputError(f"{path}: {cause}. {cure}", reason="OUTPUT_INVALID")


def _failure(path: Path, error: OSError) -> DemihullError:
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return ResourceExhaustedError(f"{path}: the disk is full. Free some space, or give another path.")
    return _refusal(path, f"the file cannot be written ({error.strerror})", "Give another path.")
