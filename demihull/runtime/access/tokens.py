"""The file of tokens. It holds each token's hash, and never the token."""

import hashlib
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

import tomli_w

from demihull._toml import load_toml
from demihull.files import replacing
from demihull.runtime.access.roles import Role
from demihull.runtime.errors import FailedPreconditionError, InvalidInputError, NotFoundError
from demihull.wording import command, storable

FORMAT_VERSION = 1
FILE_NAME = "tokens.toml"
_OFFICE = re.compile(r"[a-z0-9][a-z0-9._-]{0,63}")


@dataclass(frozen=True)
class TokenRecord:
    id: str
    sha256: str
    office: str
    role: Role
    note: str
    created: datetime
    revoked: datetime | None = None


def digest(token: str) -> str:
    """A token has 256 random bits, so a slow or salted hash would add nothing."""
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def read_tokens(path: Path) -> list[TokenRecord]:
    try:
        document = load_toml(path)
        if document["format_version"] != FORMAT_VERSION:
            raise ValueError(f"it has format {document['format_version']}, not {FORMAT_VERSION}")
        return [TokenRecord(**entry | {"role": Role(entry["role"])}) for entry in document.get("token", [])]
    except (OSError, ValueError, KeyError, TypeError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise FailedPreconditionError(
            f"{path}: the tokens cannot be read ({cause}). Restore it, or make it with {command('token create')}.",
            reason="TOKENS_UNREADABLE",
        ) from None


def create_token(path: Path, office: str, role: Role, note: str = "", token_id: str = "") -> tuple[str, TokenRecord]:
    """The token, which is never shown again, and its record. It replaces any token that has `token_id`."""
    if not _OFFICE.fullmatch(office):
        raise InvalidInputError(
            f"The office is {office[:80]!r}. Name it with up to 64 small letters, digits, dots and dashes."
        )
    token_id = token_id or secrets.token_hex(4)
    token = f"dh_{token_id}_{secrets.token_urlsafe(32)}"
    record = TokenRecord(token_id, digest(token), office, role, storable(note), _now())
    with _editing(path) as records:
        records[:] = [*(other for other in records if other.id != token_id), record]
    return token, record


def revoke_token(path: Path, token_id: str) -> TokenRecord:
    with _editing(path) as records:
        for index, record in enumerate(records):
            if record.id == token_id:
                records[index] = replace(record, revoked=record.revoked or _now())
                return records[index]
        raise NotFoundError(f"No token has the id {token_id[:11]!r}. See {command('token list')}.")


def _now() -> datetime:
    return datetime.now(UTC).replace(microsecond=0)


@contextmanager
def _editing(path: Path) -> Iterator[list[TokenRecord]]:
    """Under a lock, or a token created meanwhile could undo a revocation."""
    from filelock import FileLock

    try:
        with FileLock(path.with_name(f".{path.name}.lock")):
            records = read_tokens(path) if path.exists() else []
            yield records
            entries = [{key: value for key, value in asdict(each).items() if value is not None} for each in records]
            with replacing(path) as file:
                tomli_w.dump({"format_version": FORMAT_VERSION, "token": entries}, file)
    except OSError as error:
        raise FailedPreconditionError(
            f"{path}: the tokens cannot be written ({error.strerror}), and are unchanged. Check the folder.",
            reason="TOKENS_UNWRITABLE",
        ) from None
