"""How a launched system listens, and how its processes prove themselves to each other."""

import ipaddress
import os
import socket
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Self

from demihull.notices import announce, warn
from demihull.runtime.access import certificates, tokens
from demihull.runtime.access.exposure import TLS_PREFIX, check_exposure
from demihull.runtime.access.roles import Role
from demihull.runtime.errors import InvalidInputError
from demihull.runtime.offices import DEFAULT_OFFICE
from demihull.runtime.profile import Profile
from demihull.runtime.settings import Settings
from demihull.wording import named


@dataclass(frozen=True)
class AccessOptions:
    listen: str = "127.0.0.1"
    host: str = ""
    tls_cert: Path | None = None
    tls_key: Path | None = None
    tls_ca: Path | None = None
    unsafe: bool = False


@dataclass(frozen=True)
class Access:
    settings: Settings
    listen: str
    """An IP address."""
    public_host: str
    inner_host: str
    """By which the system's own processes call each other."""
    ca_file: Path | None

    @classmethod
    def of(cls, options: AccessOptions, settings: Settings, data_dir: Path) -> Self:
        """A certificate or tokens in the data folder are used without being asked for."""

        def given_or_kept(given: Path | str | None, name: str) -> str:
            path = Path(given).absolute() if given else data_dir / name
            return str(path) if given or path.exists() else ""

        try:
            listen = ipaddress.ip_address("127.0.0.1" if options.listen == "localhost" else options.listen.strip("[]"))
        except ValueError:
            cure = "Give an IP address of this machine, or 0.0.0.0 for all."
            raise InvalidInputError(f"{named('listen')} is {options.listen[:60]!r}. {cure}") from None
        settings = replace(
            settings,
            tls_cert=given_or_kept(options.tls_cert, certificates.CERTIFICATE_FILE),
            tls_key=given_or_kept(options.tls_key, certificates.KEY_FILE),
            tokens_file=given_or_kept(settings.tokens_file, tokens.FILE_NAME),
            unsafe="1" if options.unsafe else settings.unsafe,
        )
        check_exposure(f"{listen}:0", settings)
        inner = "127.0.0.1" if listen.is_unspecified else str(listen)
        if not settings.tls_cert:
            public = options.host or (socket.gethostname() if listen.is_unspecified else inner)
            return cls(settings, str(listen), public, inner, None)

        certificate = certificates.read_certificate(Path(settings.tls_cert))
        if certificate.expires < datetime.now(UTC):
            raise InvalidInputError(f"{settings.tls_cert}: it expired on {certificate.expires:%Y-%m-%d}. Renew it.")
        if not (public := options.host or next((host for host in certificate.hosts if "*" not in host), "")):
            raise InvalidInputError(f"{settings.tls_cert} names no single host. Give {named('host', 'NAME')}.")
        inner = inner if inner in certificate.hosts else public
        ca_file = options.tls_ca or (Path(settings.tls_cert) if certificate.self_signed else None)
        return cls(
            settings, str(listen), inner if listen.is_loopback else public, inner, ca_file and ca_file.absolute()
        )

    def listen_address(self, port: int) -> str:
        return _joined(self.listen, port)

    def inner_address(self, port: int) -> str:
        return self._scheme + _joined(self.inner_host, port)

    def public_address(self, port: int) -> str:
        return self._scheme + _joined(self.public_host, port)

    def web_address(self, port: int) -> str:
        return f"http{'s' * bool(self.settings.tls_cert)}://{_joined(self.public_host, port)}/"

    def credentials_for(self, role: Role | None) -> dict[str, str]:
        """The environment of the processes in this role. Their token is new at each start, and voids the last."""
        token = ""
        if role and (path := self.settings.tokens_file):
            token = tokens.create_token(Path(path), DEFAULT_OFFICE, role, "made by demihull up", f"up-{role}")[0]
        return {"DEMIHULL_TOKEN": token, "DEMIHULL_TOKEN_FILE": "", "DEMIHULL_TLS_CA": str(self.ca_file or "")}

    def announce(self) -> None:
        tls, required = bool(self.settings.tls_cert), bool(self.settings.tokens_file)
        line = f"Listening on {self.listen}, {'with' if tls else 'without'} TLS. "
        line += "Tokens are required." if required else "No token is needed."
        if (tls and required) or ipaddress.ip_address(self.listen).is_loopback:
            announce(line)
        else:
            warn("UNSAFE", f"{line} This is unsafe beyond a network that you trust.")

    @property
    def _scheme(self) -> str:
        return TLS_PREFIX if self.settings.tls_cert else ""


def calling(system: Profile, settings: Settings) -> Settings:
    """The settings of a process that calls that system. It comes to trust the system's certificates."""
    if system.ca_file:
        os.environ.setdefault("DEMIHULL_TLS_CA", str(system.ca_file.absolute()))
    return replace(
        settings, geometry_address=system.geometry, solver_address=system.solver, analysis_address=system.analysis
    )


def _joined(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
