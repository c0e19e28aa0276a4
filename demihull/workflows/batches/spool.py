"""Keeps a batch's cases in a temporary file, so that a large batch takes no more memory than a small one."""

import struct
import tempfile
import threading
from array import array
from collections.abc import Iterator
from contextlib import suppress
from typing import Self

from demihull.runtime.errors import ResourceExhaustedError
from demihull.v1.batch_pb2 import Case

_LENGTH = struct.Struct("<I")
_IN_MEMORY_BYTES = 4 * 2**20


class Spool:
    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES, buffering=0)  # noqa: SIM115 (closed on exit)
        self._lock = threading.Lock()
        self.positions = array("I")
        """Of each case among its source's entries."""

    def add(self, position: int, case: Case) -> None:
        data = case.SerializeToString()
        with suppress(OSError):
            if self._file.write(_LENGTH.pack(len(data)) + data) == _LENGTH.size + len(data):
                self.positions.append(position)
                return
        raise ResourceExhaustedError(
            "The disk of the temporary folder is full, so nothing was queued. Free some space, or set TMPDIR.",
            reason="DISK_FULL",
        )

    def __len__(self) -> int:
        return len(self.positions)

    def __iter__(self) -> Iterator[Case]:
        # gRPC may still be reading for a call that has failed, so each reader keeps its own place.
        offset = 0
        for _ in self.positions:
            with self._lock:
                if self._file.closed:
                    return
                self._file.seek(offset)
                data = self._file.read(*_LENGTH.unpack(self._file.read(_LENGTH.size)))
            offset += _LENGTH.size + len(data)
            yield Case.FromString(data)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._file.close()
