"""Makes and reads TLS certificates."""

import ipaddress
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from demihull.files import replacing
from demihull.runtime.errors import AlreadyExistsError, FailedPreconditionError, InvalidInputError
from demihull.wording import command, named

CERTIFICATE_FILE, KEY_FILE = "certificate.pem", "key.pem"
"""In the data folder."""


@dataclass(frozen=True)
class Certificate:
    hosts: tuple[str, ...]
    expires: datetime
    self_signed: bool


def self_signed_pair(hosts: Sequence[str], days: int) -> tuple[bytes, bytes]:
    """A certificate and its key, in PEM. It cannot sign others, so to trust it is to trust these hosts alone."""
    key = ec.generate_private_key(ec.SECP256R1())
    subject = x509.Name([x509.NameAttribute(NameOID.ORGANIZATION_NAME, "demihull")])
    now = datetime.now(UTC)
    certificate = (
        x509.CertificateBuilder(subject, subject, key.public_key(), x509.random_serial_number())
        # A client's clock may be behind.
        .not_valid_before(now - timedelta(days=1))
        .not_valid_after(now + timedelta(days=days))
        .add_extension(x509.SubjectAlternativeName(list(map(_general_name, hosts))), critical=False)
        .add_extension(x509.BasicConstraints(ca=False, path_length=None), critical=True)
        .add_extension(x509.ExtendedKeyUsage([ExtendedKeyUsageOID.SERVER_AUTH]), critical=False)
        .sign(key, hashes.SHA256())
    )
    pem = serialization.Encoding.PEM
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    return certificate.public_bytes(pem), private


def read_certificate(path: Path) -> Certificate:
    try:
        certificate = x509.load_pem_x509_certificates(path.read_bytes())[0]
        names = certificate.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
    except (OSError, ValueError, x509.ExtensionNotFound):
        raise InvalidInputError(
            f"{path}: this is not a PEM certificate that names its hosts. Make one with {command('certificate')}.",
            reason="TLS_INVALID",
        ) from None
    hosts = tuple(str(name.value) for name in names if isinstance(name, x509.DNSName | x509.IPAddress))
    return Certificate(hosts, certificate.not_valid_after_utc, certificate.issuer == certificate.subject)


def _general_name(host: str) -> x509.GeneralName:
    try:
        return x509.IPAddress(ipaddress.ip_address(host))
    except ValueError:
        if not re.fullmatch(r"(\*\.)?[A-Za-z0-9]([A-Za-z0-9.-]{0,250}[A-Za-z0-9])?", host):
            raise InvalidInputError(f"{host[:80]!r} is not a host's name or address. Give it with no port.") from None
        return x509.DNSName(host)


def write_self_signed(folder: Path, hosts: Sequence[str], days: int, *, renew: bool) -> tuple[Path, Path]:
    """Writes a certificate for these hosts and for loopback, and its key. Gives their paths."""
    public, private = folder / CERTIFICATE_FILE, folder / KEY_FILE
    if not renew and (public.exists() or private.exists()):
        raise AlreadyExistsError(f"{folder} has a certificate or key already. Give {named('renew')} to replace them.")
    pair = self_signed_pair(list(dict.fromkeys([*hosts, "localhost", "127.0.0.1"])), days)
    try:
        # Both are written before either is replaced.
        with replacing(public) as public_file, replacing(private, private=True) as private_file:
            public_file.write(pair[0])
            public_file.flush()
            private_file.write(pair[1])
    except OSError as error:
        raise FailedPreconditionError(f"{folder} cannot be written ({error.strerror}). Check the folder.") from None
    return public, private
