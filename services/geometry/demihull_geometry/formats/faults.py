"""The refusals that all readers share. `place` is a file's name, with a line or a record where one is known."""

from demihull.runtime.errors import InvalidInputError
from demihull.wording import command
from demihull_geometry.formats.limits import MAX_TRIANGLES

CHECK_BY_EYE = f"Check it with {command('hull show')}."
_EXPORT_AGAIN = "Export the hull again."


def damaged(place: str, cause: str, cure: str = _EXPORT_AGAIN) -> InvalidInputError:
    return InvalidInputError(f"{place}: {cause}. {cure}", reason="DAMAGED_FILE")


def cut_off(place: str, evidence: str) -> InvalidInputError:
    return InvalidInputError(
        f"{place}: the file is cut off: {evidence}. Copy or export it again.", reason="FILE_CUT_OFF"
    )


def not_a_number(place: str, found: str) -> InvalidInputError:
    return InvalidInputError(f"{place}: {found} is not a finite number. {_EXPORT_AGAIN}", reason="NOT_A_NUMBER")


def no_surface(place: str, cause: str, cure: str = "Export the hull's surface as a mesh.") -> InvalidInputError:
    return InvalidInputError(f"{place}: {cause}. {cure}", reason="NO_SURFACE")


def check_triangle_count(count: int, place: str) -> None:
    if count > MAX_TRIANGLES:
        raise InvalidInputError(
            f"{place}: it has at least {count:,} triangles, and the limit is {MAX_TRIANGLES:,}. Export a coarser mesh.",
            reason="TOO_MANY_TRIANGLES",
        )
