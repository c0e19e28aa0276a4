"""`demihull token` and `demihull certificate`. They edit files in the data folder, so they run on the server."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from demihull.reports.text import Listing
from demihull.runtime.access import tokens
from demihull.runtime.access.roles import Role
from demihull.runtime.offices import DEFAULT_OFFICE
from demihull.runtime.settings import Settings, default_data_dir, make_data_dir
from demihull_cli.output import CsvOption, JsonOption, chosen_format, print_as, tell

app = typer.Typer(help="Create, list and revoke tokens, on the server.", no_args_is_help=True)

DataDirOption = Annotated[Path | None, typer.Option(metavar="DIR", help="The system's data folder.")]
_LISTED = ("id", "office", "role", "created", "revoked", "note")


def _tokens_file(data_dir: Path | None) -> Path:
    if data_dir is None and (configured := Settings.from_environment().tokens_file):
        return Path(configured)
    return make_data_dir(data_dir or default_data_dir()) / tokens.FILE_NAME


@app.command()
def create(
    role: Annotated[Role, typer.Option(help="What it may do.")],
    office: Annotated[str, typer.Option(metavar="NAME", help="Whose hulls, jobs and runs it sees.")] = DEFAULT_OFFICE,
    note: Annotated[str, typer.Option(metavar="TEXT", help="Who or what holds it.")] = "",
    data_dir: DataDirOption = None,
) -> None:
    """Print a new token. Only its hash is kept, so it cannot be shown again."""
    path = _tokens_file(data_dir)
    is_first = not path.exists()
    token, record = tokens.create_token(path, office, role, note)
    print(token)
    tell(f"Token {record.id}: {role} of the office {office}. Its holder sets DEMIHULL_TOKEN to it.")
    if is_first:
        tell("note: this is the first token. `demihull up` requires tokens from its next start.")


@app.command("list")
def list_tokens(data_dir: DataDirOption = None, as_json: JsonOption = False, as_csv: CsvOption = False) -> None:
    """List the tokens, revoked ones too."""
    path = _tokens_file(data_dir)
    records = map(asdict, tokens.read_tokens(path) if path.exists() else [])
    rows = [[str(record[name] or "") for name in _LISTED] for record in records]
    document = {"tokens": [dict(zip(_LISTED, row, strict=True)) for row in rows]}
    listing = Listing([_LISTED, *rows], left=range(len(_LISTED)))
    print_as(chosen_format(as_json, as_csv), document, [listing], (_LISTED, rows))


@app.command()
def revoke(
    token_id: Annotated[str, typer.Argument(metavar="ID", help="As `token list` gives it, or the token itself.")],
    data_dir: DataDirOption = None,
) -> None:
    """Revoke a token. A running system refuses it from the next call."""
    token_id = token_id.split("_")[1] if token_id.startswith("dh_") else token_id
    record = tokens.revoke_token(_tokens_file(data_dir), token_id)
    tell(f"Revoked {record.id}: {record.role} of the office {record.office}.")


def certificate(
    hosts: Annotated[list[str], typer.Argument(metavar="HOST...", help="The names or addresses that clients use.")],
    days: Annotated[int, typer.Option(min=1, max=3650, metavar="N", help="How long it is valid.")] = 825,
    renew: Annotated[bool, typer.Option("--renew", help="Replace the certificate that is there.")] = False,
    data_dir: DataDirOption = None,
) -> None:
    """Make a self-signed TLS certificate, which `demihull up` then uses."""
    from demihull.runtime.access.certificates import write_self_signed

    public, private = write_self_signed(make_data_dir(data_dir or default_data_dir()), hosts, days, renew=renew)
    tell(f"Wrote {public} and {private}. Give clients the certificate, and never the key.")
