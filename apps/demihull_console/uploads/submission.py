"""Has an uploaded table or study checked and queued.

That takes a process, which can be stopped, gives its memory back, and has no file within reach of a bare name.
"""

import json
import os
import subprocess
import sys
import tempfile
from dataclasses import asdict, dataclass
from pathlib import Path

from google.rpc import code_pb2, status_pb2

from demihull.runtime import logs
from demihull.runtime.errors import InvalidInputError
from demihull.runtime.status import from_status
from demihull.wording import command
from demihull_console.system import UPLOAD_TIMEOUT_S, System

_MOST_LINES = 100
_LONGEST_LINE = 1000


@dataclass(frozen=True)
class Submission:
    name: str
    """Empty if the cases were only checked."""
    case_count: int
    notes: list[str]


def submit_upload(system: System, path: Path, *, owner: str, title: str, check_only: bool) -> Submission:
    """An error has a detail for each bad case."""
    order = {"path": str(path), "owner": owner, "title": title, "check_only": check_only}
    order |= {"settings": asdict(system.settings), "token": system.credentials.token}
    ca_file = system.credentials.ca_file and str(Path(system.credentials.ca_file).absolute())
    with tempfile.TemporaryDirectory(prefix="demihull-empty-") as empty:
        try:
            done = subprocess.run(
                [sys.executable, "-P", "-X", "utf8", "-m", "demihull_console.uploads.submitter"],
                input=json.dumps(order | {"request_id": logs.request_id.get()}),
                cwd=empty,
                env=os.environ | {"DEMIHULL_TLS_CA": ca_file, "GRPC_VERBOSITY": "NONE"},
                capture_output=True,
                encoding="utf-8",
                errors="replace",
                timeout=UPLOAD_TIMEOUT_S,
            )
        except subprocess.TimeoutExpired:
            raise InvalidInputError(
                f"{path.name} was not checked in {UPLOAD_TIMEOUT_S:g} s. Split it, or use {command('batch submit')}."
            ) from None
    if done.returncode:
        raise RuntimeError(f"The submitter ended with status {done.returncode}: {done.stderr[-4000:]}")

    def for_the_user(text: str) -> str:
        text = text.replace(f"{path.parent}{os.sep}", "")
        return text.replace("no such file or stored hull", "no such uploaded file or stored hull")[:_LONGEST_LINE]

    if "code" not in (answer := json.loads(done.stdout)):
        return Submission(answer["name"], answer["case_count"], list(map(for_the_user, answer["notes"][:_MOST_LINES])))
    details, status = answer["details"], status_pb2.Status(code=code_pb2.Code.Value(answer["code"]))
    more = [f"And {len(details) - _MOST_LINES:,} more."] * (len(details) > _MOST_LINES)
    error = from_status(status).reworded(for_the_user(answer["template"]))
    raise error.with_details([*map(for_the_user, details[:_MOST_LINES]), *more])
