"""Receives a file as a stream of chunks, within the size limit."""

import hashlib
from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass

from demihull import __version__
from demihull.runtime.uploads import receive_file
from demihull.v1.geometry_pb2 import ImportHeader, ImportHullRequest
from demihull_geometry.formats.limits import MAX_FILE_BYTES

_READING = 2
"""Goes up when some file is read differently, so that a stored answer to it is not given again."""


@dataclass(frozen=True)
class Upload:
    header: ImportHeader
    file_name: str
    """Without any folders, and fit to print."""
    data: bytes

    @property
    def key(self) -> str:
        """The same for uploads that this release reads alike."""
        digest, header = hashlib.sha256(self.data).hexdigest(), copy(self.header)
        header.temporary = False
        options = hashlib.sha256(header.SerializeToString(deterministic=True)).hexdigest()
        return f"{__version__}+{_READING} {digest} {options}"


def receive(requests: Iterator[ImportHullRequest]) -> Upload:
    return Upload(*receive_file(requests, MAX_FILE_BYTES, "Export a coarser mesh, or a binary one."))
