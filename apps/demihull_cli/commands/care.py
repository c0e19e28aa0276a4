"""`demihull doctor`, `demihull backup` and `demihull restore`."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated

import typer

from demihull.files import check_output
from demihull.runtime.errors import InvalidInputError
from demihull.runtime.settings import Settings, default_data_dir
from demihull_cli.commands.access import DataDirOption
from demihull_cli.output import JsonOption, print_json, printable, tell
from demihull_cli.session import ProfileOption

_DatabaseOption = Annotated[
    str, typer.Option(metavar="URL", envvar="DEMIHULL_DATABASE_URL", help="The system's PostgreSQL, if it uses one.")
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
    from demihull_cli.care.doctor import examine
    from demihull_solver.warm_up import compiling_once

    findings = []
    with compiling_once(tell):
        for finding in examine(_settings(data_dir, database), profile):
            findings.append(finding)
            if not as_json:
                print(printable(f"{finding.state:8}{finding.check:21}{finding.message}"), flush=True)
    if as_json:
        print_json({"findings": list(map(asdict, findings))})
    raise typer.Exit(int(any(finding.state == "failed" for finding in findings)))


def backup(
    file: Annotated[Path, typer.Argument(metavar="FILE.zip", help="The backup to write.")],
    data_dir: DataDirOption = None,
    database: _DatabaseOption = "",
) -> None:
    """Back up everything that a system stores. It may be at work meanwhile."""
    from demihull_cli.care.backups import back_up

    settings = _settings(data_dir, database)
    if file.suffix.lower() != ".zip":
        raise InvalidInputError(f"{file}: a backup is a zip file. End its name with .zip.")
    if not Path(settings.home).is_dir():
        raise InvalidInputError(f"{settings.home}: there is no such data folder. Give the system's --data-dir.")
    check_output(file)
    count = back_up(settings, file.absolute())
    tell(f"Wrote {file}: {count} files, {file.stat().st_size / 2**20:,.1f} MiB. It holds every office's work.")


def restore(
    file: Annotated[Path, typer.Argument(metavar="FILE.zip", exists=True, dir_okay=False, help="A backup.")],
    data_dir: DataDirOption = None,
    database: _DatabaseOption = "",
) -> None:
    """Restore a backup into an empty data folder and, with --database, an empty PostgreSQL database."""
    from demihull.runtime.access.tokens import FILE_NAME
    from demihull_cli.care import backups

    settings = _settings(data_dir, database)
    created = backups.restore(file, settings)
    tell(f"Restored the backup of {created} to {settings.home}. Unfinished work goes on at the next `demihull up`.")
    if (Path(settings.home) / FILE_NAME).exists():
        tell("warning: tokens that were revoked since then are in force again. See `demihull token list`.")
