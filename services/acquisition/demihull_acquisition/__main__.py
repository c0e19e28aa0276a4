from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from demihull.runtime.access.certificates import read_certificate
from demihull.runtime.access.exposure import TLS_PREFIX
from demihull.runtime.profile import NOWHERE, Profile
from demihull.runtime.public_folder import published
from demihull.runtime.serving import run_until_stopped, serving
from demihull.runtime.settings import Settings
from demihull_acquisition.service import open_service


@contextmanager
def _serve(settings: Settings) -> Iterator[str]:
    with serving(open_service, settings) as address, published(_profile(address, settings), settings.public_dir):
        yield address


def _profile(address: str, settings: Settings) -> Profile:
    """For clients on this computer."""
    host, _, port = address.removeprefix(TLS_PREFIX).rpartition(":")
    host = "127.0.0.1" if host in ("0.0.0.0", "[::]") else host
    if not (settings.tls_cert and settings.public_dir):
        return Profile(NOWHERE, NOWHERE, acquisition=f"{host}:{port}")
    certificate = read_certificate(path := Path(settings.tls_cert))
    if host.strip("[]") not in certificate.hosts:
        host = next((each for each in certificate.hosts if not {"*", ":"} & set(each)), host)
    trusted = path if certificate.self_signed else None
    return Profile(NOWHERE, NOWHERE, acquisition=f"{TLS_PREFIX}{host}:{port}", ca_file=trusted)


run_until_stopped("acquisition", _serve)
