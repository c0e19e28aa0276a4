"""Finds a rig's gateway: the one named, one that runs on this computer, or one started in this process."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from demihull.client import AcquisitionClient, Client
from demihull.runtime.errors import FailedPreconditionError, InvalidInputError, NotFoundError, UnavailableError
from demihull.runtime.profile import GATEWAY_PROFILE, Profile
from demihull.runtime.public_folder import is_seen, public_profile
from demihull.runtime.settings import default_data_dir
from demihull.v1.acquisition_pb2 import Rig
from demihull.wording import command, named

if TYPE_CHECKING:
    from demihull_acquisition.rig.parts import Rig as RigOnDisk

_ANSWER_S = 10.0


@contextmanager
def connect_gateway(profile: Path | None, *, analyses: bool = False) -> Iterator[AcquisitionClient]:
    """For stored runs and calibrations."""
    with ExitStack() as stack:
        if found := profile or next((path for path, _ in _running()), None) or _public():
            yield stack.enter_context(Client.from_profile(found)).acquisition
        else:
            # Imported late, so that a running gateway's client does not wait for SQLAlchemy.
            from demihull_system.gateway import start_gateway

            yield start_gateway(stack, [], analyses=analyses)


@contextmanager
def connect_rig(
    rig: str, profile: Path | None, *, records: bool = False, lasting: bool = False
) -> Iterator[tuple[AcquisitionClient, Rig]]:
    """A `lasting` gateway is one that outlives this process."""
    on_disk = _read_if_file(rig)
    name = f"rigs/{on_disk.name if on_disk else rig.removeprefix('rigs/')}"
    with ExitStack() as stack:
        if found := profile or next((path for path, rigs in _running() if name in rigs), None) or _public():
            gateway = stack.enter_context(Client.from_profile(found)).acquisition
        elif on_disk and not lasting:
            from demihull_system.gateway import start_gateway

            gateway = start_gateway(stack, [on_disk], analyses=records)
        elif on_disk:
            cure = f"Start one with {command('tank serve')}, or use {command('tank record')}."
            raise FailedPreconditionError(f"No running gateway has {rig}. {cure}")
        else:
            cure = f"Give a rig file, or {named('profile')}."
            raise NotFoundError(f"{rig!r} is no file, and no running gateway has a rig of that name. {cure}")
        described = gateway.get_rig(name)
        if on_disk and on_disk.sha256 != described.sha256:
            raise FailedPreconditionError(
                f"{rig}: the running gateway read another version of this file. Restart it, or give the rig's name, "
                f"{on_disk.name}, to use that version."
            )
        yield gateway, described


def rig_name(rig: str) -> str:
    """Of a file, or of a rig that need no longer exist."""
    return on_disk.name if (on_disk := _read_if_file(rig)) else rig


def _running() -> Iterator[tuple[Path, list[str]]]:
    """The profile and the rigs of each gateway that runs on the data folder. One that was killed leaves its profile."""
    for path in (default_data_dir() / GATEWAY_PROFILE, default_data_dir() / "profile.toml"):
        if (rigs := _rigs_at(path)) is not None:
            yield path, rigs


def _public() -> Path | None:
    """The profile of the computer's own gateway. Where there is one, another would fight it for the devices."""
    if (path := public_profile()) and _rigs_at(path) is None:
        cure = "Try again in a moment, or have its service restarted."
        raise UnavailableError(f"This computer's gateway, which keeps {path}, does not answer. {cure}")
    return path


def _rigs_at(profile: Path) -> list[str] | None:
    """None if no gateway answers."""
    if is_seen(profile) and Profile.read(profile).acquisition:
        with suppress(UnavailableError), Client.from_profile(profile, timeout=_ANSWER_S) as client:
            return [rig.name for rig in client.acquisition.list_rigs()]
    return None


def _read_if_file(rig: str) -> "RigOnDisk | None":
    if not rig:
        raise InvalidInputError("No rig is named. Give a rig file, or a rig's name.")
    # A rig's name has no dot.
    if not (Path(rig).suffix or Path(rig).is_file()):
        return None
    from demihull_acquisition.rig.reading import read_rig

    return read_rig(Path(rig))
