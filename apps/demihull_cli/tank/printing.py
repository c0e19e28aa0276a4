"""Prints rigs, runs and live channels."""

import sys
from collections.abc import Collection, Iterable

from demihull.reports import tank
from demihull.reports.documents import as_document
from demihull.reports.tank_live import Board
from demihull.v1.acquisition_pb2 import LiveUpdate, Rig, TankRun
from demihull.workflows.recording import notify_of
from demihull_cli.output import Format, print_as

_FRAME_S, _PLAIN_FRAME_S = 0.2, 1.0


def print_run(run: TankRun, output_format: Format, *, notified: bool = False) -> None:
    if not notified:
        notify_of(run)
    print_as(output_format, tank.run_document(run), tank.run_blocks(run), tank.runs_sheet([run]))


def print_rig(rig: Rig, output_format: Format) -> None:
    print_as(output_format, as_document(rig), tank.rig_blocks(rig))


def show_live(updates: Iterable[LiveUpdate], channels: Collection[str]) -> None:
    """In place on a terminal, and elsewhere as a table each second."""
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    board, console = Board(channels, in_ascii=not (sys.stdout.encoding or "").lower().startswith("utf")), Console()
    if not console.is_terminal:
        for text in board.frames(updates, _PLAIN_FRAME_S):
            print(text, end="\n\n", flush=True)
        return
    with Live(console=console, auto_refresh=False) as live:
        for text in board.frames(updates, _FRAME_S):
            live.update(Text(text, no_wrap=True), refresh=True)
