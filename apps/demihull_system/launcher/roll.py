"""The list of a running system's processes, which the launcher keeps for the doctor."""

import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import psutil

from demihull.files import replacing
from demihull.runtime.errors import DemihullError
from demihull.runtime.hangs import is_stopped
from demihull_system.launcher.child import Child

FORMAT_VERSION = 1
# With the logs, since it is no part of a backup.
_PATH = Path("logs", "processes.json")


class Roll:
    def __init__(self, data_dir: Path) -> None:
        self._path, launcher = data_dir / _PATH, psutil.Process()
        self._head = {"format_version": FORMAT_VERSION, "pid": launcher.pid, "started": launcher.create_time()}
        self._written: object = None

    def update(self, children: Sequence[Child]) -> None:
        entries = {child.name: {"pid": child.pid, "silent": child.is_silent} for child in children}
        if entries != self._written:
            with suppress(OSError, DemihullError):
                with replacing(self._path) as file:
                    file.write(json.dumps({**self._head, "processes": entries}).encode())
                self._written = entries

    def close(self) -> None:
        self._path.unlink(missing_ok=True)


def troubles(data_dir: Path) -> list[str] | None:
    """A clause for each process that is not well. None unless the launcher runs where this user can see it."""
    try:
        roll = json.loads((data_dir / _PATH).read_bytes())
        launcher = psutil.Process(roll["pid"])
        # The time moves a little when the clock is set.
        if roll["format_version"] != FORMAT_VERSION or abs(launcher.create_time() - roll["started"]) > 60:
            return None
        children = {child.pid: child for child in launcher.children()}
    except (OSError, ValueError, KeyError, psutil.Error):
        return None
    found = [f"the launcher (process {launcher.pid}) is stopped"] if is_stopped(launcher) else []
    for name, entry in roll["processes"].items():
        if (process := children.get(entry["pid"])) is None:
            found.append(f"the {name} is not running")
            continue
        if is_stopped(process) or entry["silent"]:
            found.append(f"the {name} (process {process.pid}) is {'stopped' if is_stopped(process) else 'silent'}")
        with suppress(psutil.Error):
            found += [f"process {each.pid} of the {name} is stopped" for each in process.children() if is_stopped(each)]
    return found
