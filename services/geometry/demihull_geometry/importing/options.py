"""What a user says of a file, and what is said back."""

from dataclasses import dataclass, field

from demihull.notices import Notice


@dataclass(frozen=True)
class Options:
    """ImportOptions in geometry.proto defines each. What is None or empty is worked out, or asked for."""

    waterline: float | None = None
    draught: float | None = None
    volume: float | None = None
    """[m³] that all the hulls displace."""
    units: str = ""
    scale: float | None = None
    bow: str = ""
    up: str = ""


@dataclass
class Remarks:
    """Gathers doubts, and notes on what was worked out, as an import goes on."""

    warnings: list[Notice] = field(default_factory=list)
    notes: list[Notice] = field(default_factory=list)

    def warn(self, code: str, message: str) -> None:
        self.warnings.append(Notice(code, message))

    def note(self, code: str, message: str) -> None:
        self.notes.append(Notice(code, message))
