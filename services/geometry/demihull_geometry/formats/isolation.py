"""Runs a native reader in a process of its own, so that it cannot crash, hang, swamp or print through the service.

The child is this module's main function. The two sides talk through files in a private folder.
"""

import json
import os
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import numpy as np

from demihull.notices import Notice
from demihull.runtime.errors import FailedPreconditionError, InvalidInputError, ResourceExhaustedError
from demihull_geometry.formats.faults import damaged
from demihull_geometry.mesh.surface import RawSurface

TIME_LIMIT_S = 120
_MEMORY_LIMIT_BYTES = 4 * 2**30
_children = threading.BoundedSemaphore(2)


def read_isolated(reader: str, data: bytes, file_name: str) -> RawSurface:
    """Calls `reader`, "module:function", as function(path, file_name) in a child process."""
    with _children:
        try:
            # Windows cannot delete a file that a killed child or a virus scanner still has open.
            with tempfile.TemporaryDirectory(prefix="demihull-", ignore_cleanup_errors=True) as folder:
                return _read_in(Path(folder), reader, data, file_name)
        except OSError as error:
            raise ResourceExhaustedError(
                f"{file_name}: its reader cannot be started ({error.strerror}). Free some memory, or some space in "
                f"{tempfile.gettempdir()}."
            ) from None


def _read_in(folder: Path, reader: str, data: bytes, file_name: str) -> RawSurface:
    (folder / "input").write_bytes(data)
    (folder / "request.json").write_text(json.dumps([reader, file_name]), encoding="ascii")
    try:
        subprocess.run(
            # -P keeps modules in the working folder from being imported.
            [sys.executable, "-P", "-m", __name__, str(folder)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            # Windows would open a console for it, if this process has none.
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            timeout=TIME_LIMIT_S,
            check=True,
        )
    except subprocess.TimeoutExpired:
        raise InvalidInputError(
            f"{file_name}: reading it took more than the limit of {TIME_LIMIT_S} s. Export the hull alone, or as STL.",
            reason="READ_TIMED_OUT",
        ) from None
    except subprocess.CalledProcessError:
        cause = f"its reader failed on it: it is damaged, or needs more than {_MEMORY_LIMIT_BYTES // 2**30} GiB"
        raise damaged(file_name, cause, "Export the hull alone, or as STL.") from None
    answer = json.loads((folder / "answer.json").read_text(encoding="ascii"))
    if "refusal" in answer:
        raise InvalidInputError(answer["refusal"], reason=answer["reason"])
    if "missing" in answer:
        raise FailedPreconditionError(
            f"{file_name}: its reader cannot be loaded ({answer['missing']}). Install that, or export the hull as STL.",
            reason="READER_MISSING",
        )
    return RawSurface(
        np.load(folder / "vertices.npy"),
        np.load(folder / "faces.npy"),
        metres_per_unit=answer["metres_per_unit"],
        up=answer["up"],
        warnings=tuple(Notice(*fields) for fields in answer["warnings"]),
        notes=tuple(Notice(*fields) for fields in answer["notes"]),
    )


def _limit_this_process() -> None:
    if sys.platform == "win32":
        return
    import resource

    # The limit on CPU time ends a child whose service was killed.
    limits = {resource.RLIMIT_AS: _MEMORY_LIMIT_BYTES, resource.RLIMIT_CPU: TIME_LIMIT_S + 1, resource.RLIMIT_CORE: 0}
    for kind, limit in limits.items():
        with suppress(ValueError, OSError):  # A lower limit holds already, or the system has none of this kind.
            resource.setrlimit(kind, (limit, limit))


def _answer(folder: Path) -> dict[str, object]:
    reader, file_name = json.loads((folder / "request.json").read_text(encoding="ascii"))
    module, function = reader.split(":")
    try:
        surface: RawSurface = getattr(import_module(module), function)(folder / "input", file_name)
    except InvalidInputError as error:
        return {"refusal": error.template, "reason": error.reason}
    except ImportError as error:
        return {"missing": " ".join(str(error).split())}
    np.save(folder / "vertices.npy", surface.vertices)
    np.save(folder / "faces.npy", surface.faces)
    return {
        "metres_per_unit": surface.metres_per_unit,
        "up": surface.up,
        "warnings": [(each.code, each.template) for each in surface.warnings],
        "notes": [(each.code, each.template) for each in surface.notes],
    }


if __name__ == "__main__":
    _limit_this_process()
    Path(sys.argv[1], "answer.json").write_text(json.dumps(_answer(Path(sys.argv[1]))), encoding="ascii")
