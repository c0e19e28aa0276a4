"""Kills the pool's processes that hang. The pool replaces them, and their leases run out."""

import logging
import threading
import time
from contextlib import suppress

import psutil

from demihull.runtime.hangs import Silence
from demihull.runtime.heartbeat import BEAT_EVERY_S, Heartbeats

_log = logging.getLogger(__name__)


def start_watching(heartbeats: Heartbeats, patience: float) -> None:
    threading.Thread(target=_keep_watching, args=(heartbeats, patience), name="watch", daemon=True).start()


def _keep_watching(heartbeats: Heartbeats, patience: float) -> None:
    watched: dict[int, Silence] = {}
    while True:
        time.sleep(BEAT_EVERY_S)
        heard = heartbeats.heard()
        watched = {pid: silence for pid, silence in watched.items() if silence.process.is_running()}
        for pid in heard | watched.keys():
            with suppress(psutil.Error):
                if pid not in watched:
                    watched[pid] = Silence(pid)
                if watched[pid].look(answered=pid in heard) >= patience:
                    _log.warning("a worker has hung, and is replaced", extra={"pid": pid})
                    watched.pop(pid).process.kill()
