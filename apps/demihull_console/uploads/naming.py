"""What a path in an uploaded table or study stands for."""

import posixpath
import unicodedata
from pathlib import Path

from demihull.cases.hulls import could_name_a_hull
from demihull.runtime.errors import InvalidInputError


def own_name(path: str) -> str:
    """Without its folders. Accents are composed, as they are in typed text but not in every system's file names."""
    return unicodedata.normalize("NFC", path.replace("\\", "/").rpartition("/")[2])


class UploadedFiles:
    """A browser sends no folders, so a path finds the uploaded file of its last name. It is never itself opened."""

    def __init__(self, folder: Path) -> None:
        self._files = {path.name: path for path in folder.iterdir()}
        self._paths: dict[str, str] = {}

    def find(self, source: str) -> str:
        """The uploaded file's path, or else a stored hull's name."""
        if (name := self._uploaded(own_name(source))) is None:
            if could_name_a_hull(source) and "\\" not in source:
                return source
            raise InvalidInputError(f"{source[:200]}: no file of this name was uploaded. Add it to the hull files.")
        path = posixpath.normpath(source.replace("\\", "/"))
        if posixpath.dirname(other := self._paths.setdefault(name, path)) != posixpath.dirname(path):
            raise InvalidInputError(
                f"{other[:200]} and {path[:200]} have the same file name, and an upload has no folders. Rename one."
            )
        return str(self._files[name])

    def _uploaded(self, name: str) -> str | None:
        """As on Windows and macOS, case does not count, unless two files differ by no more."""
        alike = [name] if name in self._files else [each for each in self._files if each.lower() == name.lower()]
        return alike[0] if len(alike) == 1 else None
