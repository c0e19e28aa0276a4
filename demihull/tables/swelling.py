"""Bounds the work that a packed file can ask for, by the file's own size."""

from dataclasses import dataclass

from demihull.runtime.errors import InvalidInputError


@dataclass
class Allowance:
    """What is left to spend on a file. Measurements pack far less tightly than it allows."""

    file_name: str
    left: float
    what: str

    @classmethod
    def of_values(cls, data: bytes, file_name: str) -> "Allowance":
        """In numbers of 8 bytes."""
        return cls(file_name, min(2e6 + 20 * len(data), 1.5e8), "values")

    def spend(self, amount: float) -> None:
        self.left -= amount
        if self.left < 0:
            raise self.refusal()

    def refusal(self) -> InvalidInputError:
        return InvalidInputError(
            f"{self.file_name}: it unpacks to more {self.what} than the limit for a file of its size. "
            "Save just the data that are needed, as CSV.",
            reason="LIMIT_EXCEEDED",
        )
