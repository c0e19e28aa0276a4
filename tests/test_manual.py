"""The manual's links lead somewhere, and so do the source's pointers to it."""

import re
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"
_SOURCES = ("apps", "benchmarks", "demihull", "deploy", "examples", "protos", "services", "validation")


def prose(page: Path) -> str:
    return re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.DOTALL | re.MULTILINE)


def anchor(heading: str) -> str:
    """As GitHub makes it."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


@cache
def anchors(page: Path) -> set[str]:
    return {anchor(heading) for heading in re.findall(r"^#+ (.+)", prose(page), re.MULTILINE)}


def links(page: Path) -> list[tuple[Path, str]]:
    """The file and the anchor of each relative link."""
    targets = re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", re.sub(r"`[^`\n]*`", "", prose(page)))
    return [((page.parent / path).resolve() if path else page, fragment) for path, fragment in targets]


def exists(path: Path, fragment: str) -> bool:
    return path.exists() and (not fragment or fragment in anchors(path))


def test_every_relative_link_and_anchor_resolves():
    found = [(page, *link) for page in [ROOT / "README.md", *DOCS.rglob("*.md")] for link in links(page)]
    assert found
    assert [(page, path, fragment) for page, path, fragment in found if not exists(path, fragment)] == []


def test_the_index_lists_every_page():
    pages = {*DOCS.glob("*.md"), *DOCS.glob("*/*.md")} - {DOCS / "README.md"}
    assert pages - {path for path, _ in links(DOCS / "README.md")} == set()


def test_the_pages_and_headings_that_the_source_names_exist():
    files = [file for folder in _SOURCES for file in (ROOT / folder).rglob("*") if "node_modules" not in file.parts]
    found = [
        (file, ROOT / path, anchor(heading))
        for file in files
        if file.suffix in {".py", ".proto", ".toml", ".yaml", ".service"}
        for path, heading in re.findall(r'(docs/[\w/-]+\.md)(?:, "([^"\n]+)")?', file.read_text("utf-8"))
    ]
    assert found
    assert [(file, path, fragment) for file, path, fragment in found if not exists(path, fragment)] == []
