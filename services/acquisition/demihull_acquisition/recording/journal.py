"""A run's file: frames that are only ever appended, each with a checksum, so that any part of it can be read.

After the signature, a frame is a header and its payload. The payload of a description is a TankRun. That of samples
is a row for each time, of little-endian doubles: the time [s] from the trigger, and then each channel's raw value.
"""

import os
import re
import struct
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np

from demihull.arrays import Floats
from demihull.files import sync_folder
from demihull.runtime.errors import FailedPreconditionError

SIGNATURE = b"demihull run 1\n\0"
_DESCRIPTION, _SAMPLES, _SAMPLES_AFTER_GAP = b"DESC", b"DATA", b"GAPD"
# Kind, device, columns, bytes of payload. A CRC-32 of these and the payload follows.
_HEADER, _CHECKSUM = struct.Struct("<4sHHI"), struct.Struct("<I")
_KINDS = re.compile(b"|".join((_DESCRIPTION, _SAMPLES, _SAMPLES_AFTER_GAP)))
_RESERVE_BYTES, _SEARCH_BYTES = 2**20, 2**16
_LARGEST_PAYLOAD = 2**29


@dataclass(frozen=True, eq=False)
class Frame:
    device: int
    times: Floats
    raw: Floats
    after_gap: bool


class JournalWriter:
    """Keeps some of the disk in reserve. When the disk fills, that is freed, so that the gap can be written down."""

    def __init__(self, path: Path) -> None:
        self._reserve, self._has_reserve, self._length = reserve_of(path), False, 0
        self._descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0), 0o600)
        try:
            self._append(SIGNATURE)
            self._take_reserve()
        except OSError:
            self.close()
            path.unlink()
            raise
        sync_folder(path.parent)

    def describe(self, description: bytes) -> None:
        self._append(_frame(_DESCRIPTION, 0, 0, description))

    def add(self, frame: Frame) -> None:
        """Raises OSError, and leaves the file as it was, if the samples cannot be written."""
        if not self._has_reserve:
            self._take_reserve()
        rows = np.column_stack([frame.times, frame.raw]).astype("<f8", copy=False)
        kind = _SAMPLES_AFTER_GAP if frame.after_gap else _SAMPLES
        self._append(_frame(kind, frame.device, rows.shape[1], rows.tobytes()))

    def sync(self) -> None:
        os.fsync(self._descriptor)

    def close(self) -> None:
        self._free_reserve()
        with suppress(OSError):
            os.close(self._descriptor)

    def _append(self, data: bytes) -> None:
        try:
            _write_all(self._descriptor, data)
        except OSError:
            self._free_reserve()
            os.lseek(self._descriptor, self._length, os.SEEK_SET)
            os.ftruncate(self._descriptor, self._length)
            raise
        self._length += len(data)

    def _take_reserve(self) -> None:
        try:
            with self._reserve.open("wb", buffering=0) as file:
                # Random, since some file systems compress.
                _write_all(file.fileno(), os.urandom(_RESERVE_BYTES))
        except OSError:
            self._free_reserve()
            raise
        self._has_reserve = True

    def _free_reserve(self) -> None:
        self._has_reserve = False
        with suppress(OSError):
            self._reserve.unlink()


def reserve_of(path: Path) -> Path:
    return path.with_suffix(".reserve")


def read_frames(path: Path, device: int | None = None) -> Iterator[Frame]:
    """The intact samples, of one device or of all."""
    for kind, index, columns, payload in _payloads(path, (_SAMPLES, _SAMPLES_AFTER_GAP), device):
        rows = np.frombuffer(payload, "<f8").reshape(-1, columns)
        yield Frame(index, rows[:, 0], rows[:, 1:], kind == _SAMPLES_AFTER_GAP)


def read_description(path: Path) -> bytes | None:
    """The latest that is intact."""
    description = None
    for *_, payload in _payloads(path, (_DESCRIPTION,), None):
        description = payload
    return description


def _payloads(path: Path, kinds: tuple[bytes, ...], device: int | None) -> Iterator[tuple[bytes, int, int, bytes]]:
    try:
        with path.open("rb") as file:
            if file.read(len(SIGNATURE)) != SIGNATURE:
                raise OSError(0, "it is damaged, or from a later release")
            end = path.stat().st_size
            while len(head := file.read(_HEADER.size + _CHECKSUM.size)) == _HEADER.size + _CHECKSUM.size:
                kind, index, columns, size = _HEADER.unpack_from(head)
                start = file.tell()
                fits = _KINDS.fullmatch(kind) and size <= min(end - start, _LARGEST_PAYLOAD)
                if not (fits and _checksum(head[: _HEADER.size], payload := file.read(size)) == head[_HEADER.size :]):
                    _seek_frame(file, start - len(head) + 1)
                elif kind in kinds and device in (None, index):
                    yield kind, index, columns, payload
    except OSError as error:
        raise FailedPreconditionError(
            f"The run's file runs/{path.name} cannot be read: {error.strerror}. Restore it from a backup.",
            reason="RUN_UNREADABLE",
        ) from None


def _seek_frame(file: BinaryIO, position: int) -> None:
    """To what may be the next frame after damage, or to the end."""
    while file.seek(position) and len(part := file.read(_SEARCH_BYTES)) >= _HEADER.size:
        if found := _KINDS.search(part):
            file.seek(position + found.start())
            return
        position += len(part) - len(_SAMPLES) + 1


def _frame(kind: bytes, device: int, columns: int, payload: bytes) -> bytes:
    header = _HEADER.pack(kind, device, columns, len(payload))
    return b"".join((header, _checksum(header, payload), payload))


def _checksum(header: bytes, payload: bytes) -> bytes:
    return _CHECKSUM.pack(zlib.crc32(payload, zlib.crc32(header)))


def _write_all(descriptor: int, data: bytes) -> None:
    rest = memoryview(data)
    while rest:
        rest = rest[os.write(descriptor, rest) :]
