"""Reads users' files within a limit, and writes them without ever losing one."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterable
from pathlib import Path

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
        if path.exists() and not path.is_file():
            _write(path, data)  # A pipe or a device must not be replaced.
        else:
            _replace(Path(os.path.realpath(path)), data)
    except OSError as error:
        raise _failure(path, error) from None


def _write(path: Path, data: bytes | Iterable[bytes]) -> None:
    with path.open("wb") as file:
        file.writelines([data] if isinstance(data, bytes) else data)


def _replace(path: Path, data: bytes | Iterable[bytes]) -> None:
    draft = path.with_name(f".demihull-{secrets.token_hex(8)}")
    try:
        _write(draft, data)
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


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
