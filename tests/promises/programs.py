"""Runs the Python examples of a release's manual."""

import runpy
from contextlib import suppress

import numpy as np

from demihull.client import Client


class _Enough(Exception):
    pass


def printed_by(path):
    """The values that an example prints. One that watches a rig is stopped at its first, and gives its type."""
    lines, watches = [], ".watch(" in path.read_text(encoding="utf-8")

    def keep(*values):
        if watches:
            lines.append([type(value).__name__ for value in values])
            raise _Enough
        lines.append([np.asarray(value).tolist() for value in values])

    with Client.from_profile() as client, suppress(_Enough):
        runpy.run_path(str(path), {"print": keep, "client": client})
    return lines
