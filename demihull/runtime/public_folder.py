"""Where a system that runs as a user of its own leaves its profile for the computer's other users."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

from demihull.files import replacing
from demihull.runtime.errors import FailedPreconditionError
from demihull.runtime.profile import Profile
from demihull.runtime.settings import default_data_dir

# The systemd units make it, and keep it through a restart.
_USUAL = "/run/demihull" if os.name == "posix" else ""


def public_profile() -> Path | None:
    """None unless the public folder exists. The file itself is missing while its system starts."""
    folder = os.environ.get("DEMIHULL_PUBLIC_DIR", _USUAL)
    return Path(folder, "profile.toml") if folder and is_seen(Path(folder)) else None


def default_profile(data_dir: Path | None = None) -> Path:
    """The data folder's, unless only the public folder has one."""
    own, public = (data_dir or default_data_dir()) / "profile.toml", public_profile()
    return public if public and is_seen(public) and not is_seen(own) else own


def is_seen(path: Path) -> bool:
    """Path.exists raises inside another user's private folder."""
    return os.access(path, os.F_OK)


@contextmanager
def published(profile: Profile, folder: str) -> Iterator[None]:
    """Keeps in `folder`, if one is given, the profile and the certificates that it trusts. Neither is a secret."""
    with ExitStack() as stack:
        if folder:
            path, trusted = Path(folder, "profile.toml"), Path(folder, "trusted.pem")
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                if profile.ca_file:
                    with replacing(trusted) as file:
                        file.write(_certificates_in(profile.ca_file))
                    trusted.chmod(0o644)
                replace(profile, ca_file=profile.ca_file and trusted).write(path)
                path.chmod(0o644)
            except OSError as error:
                cure = "Set DEMIHULL_PUBLIC_DIR to a folder you can write."
                raise FailedPreconditionError(f"{error.filename}: {error.strerror}. {cure}") from None
            stack.callback(path.unlink, missing_ok=True)
        yield


def _certificates_in(path: Path) -> bytes:
    """A PEM file may hold its key too."""
    from cryptography.hazmat.primitives.serialization import Encoding
    from cryptography.x509 import load_pem_x509_certificates

    return b"".join(each.public_bytes(Encoding.PEM) for each in load_pem_x509_certificates(path.read_bytes()))
