"""Reads an uploaded table or study as `demihull batch submit` does, in a process of its own. See submission.py."""

import json
import sys
from contextlib import closing
from pathlib import Path

from demihull.cases import case_file
from demihull.cases.batches.parameters import with_keys
from demihull.notices import listening
from demihull.runtime import logs
from demihull.runtime.errors import DemihullError
from demihull.runtime.settings import Settings
from demihull.sessions import Session
from demihull.v1.batch_pb2 import BatchHeader
from demihull.workflows.batches.submitting import read_source, submit
from demihull_console.system import UPLOAD_TIMEOUT_S, System
from demihull_console.uploads.naming import UploadedFiles


def main() -> None:
    order = json.load(sys.stdin)
    path = Path(order["path"])
    logs.request_id.set(order["request_id"])
    case_file.file_finder.set(UploadedFiles(path.parent).find)
    notes: list[str] = []
    answer: dict[str, object]
    with (
        closing(System(Settings(**order["settings"]), order["token"])) as system,
        listening(lambda _, notice: notes.append(with_keys(notice.template))),
    ):
        try:
            session = Session(lambda: system.client(UPLOAD_TIMEOUT_S))
            header = BatchHeader(owner=order["owner"], title=order["title"])
            batch = submit(session, read_source(path), header, check_only=order["check_only"])
            answer = {"name": batch.name, "case_count": batch.case_count, "notes": list(dict.fromkeys(notes))}
        except DemihullError as error:
            answer = {"code": error.code, "template": error.template, "details": error.details}
    json.dump(answer, sys.stdout)


if __name__ == "__main__":
    main()
