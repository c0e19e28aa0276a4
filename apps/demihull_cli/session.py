"""Gives a command its services: those of a running system, or its own in this process."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from demihull.client import AnalysisClient, Client
from demihull.runtime.profile import NOWHERE as NOWHERE
from demihull.sessions import Session

ProfileOption = Annotated[
    Path | None,
    typer.Option("--profile", metavar="FILE", help="Use the running system whose profile.toml this is."),
]


def session_for(profile: Path | None) -> Session:
    """It keeps its hulls, since the next command may name one."""
    return Session(None if profile is None else partial(Client.from_profile, profile), keeps_hulls=True)


@contextmanager
def connect(profile: Path | None, *, solver: bool = False) -> Iterator[Client]:
    """A client of the geometry service and, if asked for, of the solver."""
    with closing(session_for(profile)) as session:
        yield session.client("solver" if solver else "geometry")


@contextmanager
def connect_analysis(profile: Path | None) -> Iterator[AnalysisClient]:
    """A client of the analysis service alone."""
    with closing(session_for(profile)) as session:
        yield session.client("analysis").analysis
