"""docs/theory/validation.md, whose sections different commands write."""

import re
from collections.abc import Iterable, Sequence

from validation.tables import ROOT

PAGE = ROOT / "docs" / "theory" / "validation.md"
IMAGES = ROOT / "docs" / "images"
_HEAD = "# Validation\n\n<!-- `python -m validation` writes the text between the markers. Edit it there. -->\n"


def write_section(name: str, text: str) -> None:
    """Replaces the section of this name, or adds it at the end, and keeps all else."""
    page = PAGE.read_text(encoding="utf-8") if PAGE.exists() else _HEAD
    start, end = f"<!-- {name}: start -->", f"<!-- {name}: end -->"
    section = f"{start}\n{text.strip()}\n{end}"
    page, count = re.subn(f"{re.escape(start)}.*?{re.escape(end)}", lambda _: section, page, flags=re.DOTALL)
    PAGE.write_text(page if count else f"{page}\n{section}\n", encoding="utf-8")


def markdown_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def signed(value: float, form: str) -> str:
    return f"{value:+{form}}".replace("-", "−")
