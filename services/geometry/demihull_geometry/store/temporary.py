"""Holds temporary hulls in memory, and forgets those that have gone unused the longest."""

import threading
from collections import Counter, OrderedDict, defaultdict

from demihull.runtime.offices import current_office

MAX_BYTES = 256 * 2**20
"""For each office, so that none can push out another's hulls, or tell that it has any."""


class TemporaryStore:
    """The current office's entries, each a few blobs under a key."""

    def __init__(self, share: float = 1.0) -> None:
        """It takes this `share` of MAX_BYTES."""
        self._share = share
        self._entries = defaultdict[str, OrderedDict[str, tuple[bytes, ...]]](OrderedDict)
        self._sizes = Counter[str]()
        self._lock = threading.RLock()

    def get(self, key: str) -> tuple[bytes, ...]:
        """Empty if there is no such entry."""
        with self._lock:
            if key in (entries := self._entries[current_office()]):
                entries.move_to_end(key)
            return entries.get(key, ())

    def put(self, key: str, *blobs: bytes) -> None:
        """The newest entry stays, however large it is."""
        with self._lock:
            self.pop(key)
            entries = self._entries[office := current_office()]
            self._sizes[office] += sum(map(len, blobs))
            while entries and self._sizes[office] > self._share * MAX_BYTES:
                self.pop(next(iter(entries)))
            entries[key] = blobs

    def pop(self, key: str) -> tuple[bytes, ...]:
        with self._lock:
            blobs = self._entries[current_office()].pop(key, ())
            self._sizes[current_office()] -= sum(map(len, blobs))
            return blobs
