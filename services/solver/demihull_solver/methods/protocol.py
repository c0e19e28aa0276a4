"""What predictions, the wash, batches and comparisons ask of a method."""

from collections.abc import Callable, Iterable
from typing import ClassVar, Protocol

from demihull.notices import Notice
from demihull_solver.methods.curve import ResistanceCurve
from demihull_solver.methods.problem import Attitude, Problem, TransomModel
from demihull_solver.waves.resistance import PlacedSheet


class Method(Protocol):
    """A method applied to one problem. Speeds are in m/s."""

    inputs: ClassVar[frozenset[str]]
    """Those of `problem.INPUTS` that it heeds. A request that gives another is refused."""
    description: ClassVar[str]
    """For that refusal: it follows "the linear method, which"."""
    transom_model: TransomModel
    """As used."""

    def __init__(self, problem: Problem) -> None:
        """Raises InvalidInputError if the problem has no answer. It must be quick: a batch checks every case."""

    def nominal_seconds(self) -> float:
        """The work of `solve`, by which a request is answered at once, queued or refused. See work_estimate.py."""

    def solve(self, *, threads: int = 1, checkpoint: Callable[[], None] = ...) -> ResistanceCurve:
        """Calls `checkpoint` often, which raises once the answer is no longer wanted."""

    def attitude(self, speed: float) -> Attitude:
        """With no equilibrium, what was not given is as at rest."""

    def is_balanced(self, speed: float) -> bool:
        """Whether there is an equilibrium."""

    def sources(self, speed: float) -> list[PlacedSheet]:
        """Those whose waves carry the wave-pattern resistance, and so make the wash."""

    def wash_cautions(self) -> Iterable[Notice]:
        """Where its waves are weak for this craft, at any speed."""

    def wash_validation_cautions(self) -> Iterable[Notice]:
        """What its validation says against the waves at the problem's speeds and depth."""
