"""The fixtures of each release, and how today's answers are held against them. `make_fixtures.py` writes them."""

import csv
import io
import json
import lzma
import shlex
import zipfile
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pytest

from tests.cli.in_process import run_main

FOLDER = Path(__file__).with_name("fixtures")
ANY = "<any>"
"""Stands in a record for what may change: a sentence, a version, or a new thing's name or time."""


@dataclass(frozen=True)
class Release:
    folder: Path

    def __str__(self):
        return self.folder.name

    @cached_property
    def interface(self):
        return json.loads((self.folder / "interface.json").read_text(encoding="utf-8"))

    @cached_property
    def answers(self):
        return json.loads(lzma.decompress((self.folder / "answers.json.xz").read_bytes()))

    def unpack(self, archive, folder):
        with zipfile.ZipFile(self.folder / archive) as opened:
            opened.extractall(folder)
        return folder


RELEASES = [Release(folder) for folder in sorted(FOLDER.glob("*/"))]


def parsed(line, printed):
    """What a command printed with --json, or its headings and rows with --csv."""
    if "--json" in line.split():
        return json.loads(printed)
    if "--csv" not in line.split():
        return ANY
    table = csv.DictReader(io.StringIO(printed))
    rows = [{heading: _cell(text) for heading, text in row.items()} for row in table]
    return {"headings": dict.fromkeys(table.fieldnames, True), "rows": rows}


def _cell(text):
    try:
        return float(text)
    except ValueError:
        return text


def changes(then, now, place=""):
    """Each thing in `then` that is gone or different in `now`. A new field is no change."""
    if isinstance(then, dict) and isinstance(now, dict):
        for key, value in then.items():
            yield from changes(value, now[key], f"{place}.{key}") if key in now else [f"{place}.{key} is gone"]
    elif isinstance(then, list) and isinstance(now, list):
        if len(then) != len(now):
            yield f"{place} had {len(then)} items, and has {len(now)}"
        for index, pair in enumerate(zip(then, now, strict=False)):
            yield from changes(*pair, f"{place}[{index}]")
    elif then != ANY and now != _as_near_as_processors_agree(then):
        yield f"{place} was {then!r}, and is {now!r}"


def _as_near_as_processors_agree(value):
    return pytest.approx(value, rel=1e-7, abs=1e-10, nan_ok=True) if isinstance(value, float) else value


def check_commands(answers, monkeypatch, capsys):
    """Runs the recorded command lines in order, and compares what they print."""
    assert answers
    found = []
    for line, then in answers.items():
        now = parsed(line, run_main(shlex.split(line), 0, monkeypatch, capsys).out)
        found += [f"{line}: {change}" for change in list(changes(then, now))[:5]]
    assert not found, "\n".join(found)
