"""`demihull doctor`, `demihull backup` and `demihull restore`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from demihull.reports.text import printable
from demihull.runtime.settings import Settings, default_data_dir
from demihull.wording import worded
from demihull_cli.commands.access import DataDirOption
from demihull_cli.output import JsonOption, as_typed, print_json, tell
from demihull_cli.session import ProfileOption

_DatabaseOption = Annotated[
    str,
    typer.Option(
        metavar="URL", envvar="DEMIHULL_DATABASE_URL", help="A PostgreSQL database. Default: the data folder's own."
    ),
]


def _settings(data_dir: Path | None, database: str) -> Settings:
    home = (data_dir or default_data_dir()).expanduser().absolute()
    return replace(Settings.from_environment(), home=str(home), database_url=database)


def doctor(
    data_dir: DataDirOption = None,
    database: _DatabaseOption = "",
    profile: ProfileOption = None,
    as_json: JsonOption = False,
) -> None:
    """Check this installation and its running system. The exit status is 1 if a check fails."""
    from demihull_system.doctor import examine

    findings = []
    for each in examine(_settings(data_dir, database), profile):
        findings.append({"check": each.check, "state": each.state, "message": worded(each.template, as_typed)})
        if not as_json:
            print(printable("{state:8}{check:21}{message}".format_map(findings[-1])), flush=True)
    if as_json:
        print_json({"findings": findings})
    raise typer.Exit(int(any(finding["state"] == "failed" for finding in findings)))


def backup(
    file: Annotated[Path, typer.Argument(metavar="FILE.zip", help="The backup to write.")],
    data_dir: DataDirOption = None,
    database: _DatabaseOption = "",
) -> None:
    """Back up everything that a system stores. It may be at work meanwhile."""
    from demihull_system.backups import back_up

    contents = back_up(_settings(data_dir, database), file)
    tell(f"Wrote {file}: {file.stat().st_size / 2**20:,.1f} MiB. It holds {contents}.")


def restore(
    file: Annotated[Path, typer.Argument(metavar="FILE.zip", exists=True, dir_okay=False, help="A backup.")],
    data_dir: DataDirOption = None,
    database: _DatabaseOption = "",
) -> None:
    """Restore a backup into an empty data folder and, with --database, an empty PostgreSQL database."""
    from demihull.runtime.access.tokens import FILE_NAME
    from demihull_system import backups

    settings = _settings(data_dir, database)
    contents = backups.restore(file, settings)
    tell(f"Restored the backup of {contents.created} to {settings.home}: {contents}.")
    tell("Unfinished work goes on at the next `demihull up`.")
    if (Path(settings.home) / FILE_NAME).exists():
        tell("warning: tokens that were revoked since then are in force again. See `demihull token list`.")
