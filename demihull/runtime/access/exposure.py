"""What a server needs before it may listen, and what a client needs before it may send a token."""

import ipaddress
import os
import ssl
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from demihull.runtime.access.gate import Gate
from demihull.runtime.errors import InvalidInputError
from demihull.runtime.settings import Settings
from demihull.wording import command, named

TLS_PREFIX = "tls://"


def is_loopback(address: str) -> bool:
    """Of host:port. No name is looked up, since what it stands for can change."""
    host = address.removeprefix(TLS_PREFIX).rpartition(":")[0].strip("[]")
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def check_exposure(address: str, settings: Settings) -> None:
    """Refuses to listen at host:port beyond loopback without TLS and tokens, unless the settings say it is unsafe."""
    if settings.tls_cert or settings.tls_key:
        _check_key_pair(settings)
    lacking = [name for name, given in (("TLS", settings.tls_cert), ("tokens", settings.tokens_file)) if not given]
    if lacking and not is_loopback(address) and not settings.is_unsafe:
        raise InvalidInputError(
            f"Listening on {address.rpartition(':')[0]} needs {' and '.join(lacking)}. Set them up with "
            f"{command('certificate')} and {command('token create')}, or give {named('unsafe')} (DEMIHULL_UNSAFE=1) "
            "to do without.",
            reason="EXPOSED",
        )


def gate_of(settings: Settings) -> Gate | None:
    return Gate(Path(settings.tokens_file), settings.positive("calls_a_second")) if settings.tokens_file else None


def _check_key_pair(settings: Settings) -> None:
    try:
        # An empty password, so that an encrypted key fails and does not prompt.
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(settings.tls_cert, settings.tls_key, lambda: b"")
    except OSError as error:
        cause = "they are not a matching pair in PEM" if isinstance(error, ssl.SSLError) else error.strerror
        raise InvalidInputError(
            f"The certificate {settings.tls_cert!r} and key {settings.tls_key!r} cannot be used: {cause}. Give both, "
            "the key without a password.",
            reason="TLS_INVALID",
        ) from None


@dataclass(frozen=True)
class Credentials:
    """A client's token, and the file of certificates that it trusts in place of the public ones."""

    token: str = field(default="", repr=False)
    ca_file: str = ""

    @classmethod
    def found(cls, token: str | None = None, ca_file: str | os.PathLike[str] | None = None) -> Self:
        """What is not given comes from DEMIHULL_TOKEN or DEMIHULL_TOKEN_FILE, and from DEMIHULL_TLS_CA."""
        if token is None:
            token, file = os.environ.get("DEMIHULL_TOKEN", ""), os.environ.get("DEMIHULL_TOKEN_FILE")
            if file and not token:
                token = _read(file, "token").decode("utf-8-sig", errors="replace")
        token = token.strip()
        if not (token.isascii() and token.isprintable()):
            raise InvalidInputError("The token holds characters that no token has. Copy it again.")
        return cls(token, os.fspath(ca_file or os.environ.get("DEMIHULL_TLS_CA", "")))

    def trusted_certificates(self) -> bytes | None:
        return _read(self.ca_file, "certificate") if self.ca_file else None

    def check_route(self, address: str) -> None:
        in_the_clear = not address.startswith(TLS_PREFIX) and not is_loopback(address)
        if self.token and in_the_clear and not Settings.from_environment().is_unsafe:
            raise InvalidInputError(
                f"The token would go to {address} unencrypted. Write the address as {TLS_PREFIX}{address}, or set "
                "DEMIHULL_UNSAFE=1 to send it anyway.",
                reason="EXPOSED",
            )


def _read(path: str, what: str) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise InvalidInputError(f"{path}: the {what} cannot be read ({error.strerror}). Check its path.") from None
