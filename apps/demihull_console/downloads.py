"""Sends files. Each is made whole first, so that a failure is a page and never a file that is cut short."""

import os
import re
import tempfile
from collections.abc import Callable, Iterable

from flask import Response, send_file

from demihull_console.guard import REPORT_POLICY
from demihull_console.visits import visit


def send_download(title: str, suffix: str, content: Callable[[], Iterable[bytes]]) -> Response:
    with visit().transferring():
        file = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
        file.writelines(content())
    file.seek(0)
    name = re.sub(r"[^\w-]+", "-", title).strip("-")[:80] or "demihull"
    response = send_file(file, "application/octet-stream", as_attachment=True, download_name=f"{name}.{suffix}")
    response.content_length = os.fstat(file.fileno()).st_size
    response.headers["Cache-Control"] = "no-store"
    return response


def send_report(html: Callable[[], bytes]) -> Response:
    """One of the library's reports, to be shown."""
    with visit().transferring():
        return Response(html(), mimetype="text/html", headers={"Content-Security-Policy": REPORT_POLICY})
