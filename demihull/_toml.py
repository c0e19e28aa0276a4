"""The one parser of TOML, whose work is bounded whatever the text holds."""

import re
import tomllib
from pathlib import Path
from typing import Any

MOST_BYTES = 2**21
MOST_KEY_PARTS = 16
MOST_ITEMS = 250_000
_LONGEST_NUMBER = 200

# No string need be closed, so that one pass is enough.
_TEXT_OR_COMMENT = re.compile(
    r'"""(?:[^"\\]++|\\.|"(?!""))*+"{0,5}'
    r"|'''(?:[^']++|'(?!''))*+'{0,5}"
    r'|"(?:[^"\\\n]++|\\.)*+"?'
    r"|'[^'\n]*+'?"
    r"|#[^\n]*+",
    re.DOTALL,
)
_INNER_PART = re.compile(r"\.(?=[ \t]*+[\w-]++[ \t]*+\.)")
_TOO_MUCH = {
    # tomllib keeps every beginning of a dotted key, so its memory grows as the square of the parts.
    f"a key has over {MOST_KEY_PARTS} dotted parts": re.compile(rf"(?:\.[ \t]*+[\w-]++[ \t]*+){{{MOST_KEY_PARTS}}}"),
    f"a number has over {_LONGEST_NUMBER} digits": re.compile(rf"(?<![\w.])\d\w{{{_LONGEST_NUMBER}}}"),
}


class TomlError(ValueError):
    """The cause, for a message that names the file."""


def parse_toml(text: str) -> dict[str, Any]:
    bare = _TEXT_OR_COMMENT.sub(lambda found: "s" + "\n" * found[0].count("\n"), text)
    for cause, pattern in _TOO_MUCH.items():
        if found := pattern.search(bare):
            line = bare.count("\n", 0, found.start()) + 1
            raise TomlError(f"{cause} (at line {line})")
    # Each inner part of a key makes a table, which costs as much as several values.
    if sum(map(bare.count, ".,=[{")) + 4 * len(_INNER_PART.findall(bare)) > MOST_ITEMS:
        raise TomlError(f"it has over {MOST_ITEMS:,} keys and values")
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise TomlError("its brackets are nested too deeply") from None
    except ValueError as error:
        raise TomlError(str(error)[:300]) from None


def load_toml(path: Path) -> dict[str, Any]:
    """A file that demihull wrote. Raises OSError or ValueError."""
    with path.open("rb") as file:
        data = file.read(MOST_BYTES + 1)
    if len(data) > MOST_BYTES:
        raise TomlError(f"it has over {MOST_BYTES:,} bytes")
    return parse_toml(data.decode("utf-8-sig"))
