"""Hosts the tank's gateway in this process: for one command, or to serve others."""

from collections.abc import Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from pathlib import Path

from demihull.client import AcquisitionClient
from demihull.notices import announce
from demihull.runtime.channels import Connection
from demihull.runtime.errors import InvalidInputError
from demihull.runtime.metrics import serving_metrics, watch_disk
from demihull.runtime.profile import GATEWAY_PROFILE, NOWHERE, Profile
from demihull.runtime.public_folder import published
from demihull.runtime.serving import serving
from demihull.runtime.settings import Settings, default_data_dir, make_data_dir
from demihull.runtime.stopping import catching_interrupt, sleep_until
from demihull.wording import command, named, quoted
from demihull_acquisition.rig.parts import Rig
from demihull_acquisition.rig.reading import read_rigs, setting_of
from demihull_acquisition.service import open_service
from demihull_system.hosting import InProcessHost
from demihull_system.launcher.access import Access, AccessOptions, calling
from demihull_system.launcher.ports import take_folder


def start_gateway(stack: ExitStack, rigs: Sequence[Rig], *, analyses: bool) -> AcquisitionClient:
    """It lasts as long as `stack`. Unless it `analyses`, it can neither analyse a run nor tow a virtual hull."""
    settings = Settings(rigs=setting_of(rigs))
    settings = with_own_services(stack, settings, solves=analyses and _needs_solver(rigs), analyses=analyses)
    address = stack.enter_context(serving(partial(open_service, sends=analyses), settings))
    return AcquisitionClient(stack.enter_context(closing(Connection("acquisition", address))))


def serve_gateway(
    rig_files: Sequence[Path], *, system: Path | None, port: int, metrics: str, access_options: AccessOptions
) -> None:
    """Runs until Ctrl-C. `system` is the profile of the system that analyses the runs, if that is not done here."""
    home, rigs = make_data_dir(default_data_dir().absolute()), read_rigs(rig_files)
    access = Access.of(access_options, replace(Settings.from_environment(), rigs=setting_of(rigs)), home)
    metrics = metrics or access.settings.metrics_address
    settings = replace(access.settings, listen_address=access.listen_address(port), metrics_address=metrics)
    with ExitStack() as stack:
        take_folder(home / "gateway.lock", stack, "a gateway already serves this data folder. Use it.")
        if system:
            if not (settings := calling(Profile.read(system), settings)).analysis_address:
                cure = f"Give the profile.toml of {command('up')}."
                raise InvalidInputError(f"{named('system')} has no address for {quoted('analysis')}. {cure}")
        elif settings.tokens_file and not settings.analysis_address:
            # Services started here would take no token, and would mix the offices' runs.
            cure = f"Give {named('system')}, or use {command('up')}."
            raise InvalidInputError(f"A gateway with tokens cannot analyse by itself. {cure}")
        elif not settings.analysis_address:
            settings = with_own_services(stack, settings, solves=_needs_solver(rigs), analyses=True)
        watch_disk(home)
        stack.enter_context(serving_metrics(settings))
        asked = stack.enter_context(catching_interrupt())
        address = access.public_address(int(stack.enter_context(serving(open_service, settings)).rpartition(":")[2]))
        profile = Profile(NOWHERE, NOWHERE, acquisition=address, ca_file=access.ca_file)
        stack.enter_context(published(profile, settings.public_dir))
        profile.write(home / GATEWAY_PROFILE)
        stack.callback((home / GATEWAY_PROFILE).unlink, missing_ok=True)
        access.announce()
        announce(f"Ready at {address}. Its profile is {home / GATEWAY_PROFILE}. Ctrl-C stops it.")
        sleep_until(asked)
        announce("Stopping.")


def with_own_services(stack: ExitStack, settings: Settings, *, solves: bool, analyses: bool) -> Settings:
    """Starts in this process what a gateway calls, and gives the settings with their addresses."""
    host = stack.enter_context(closing(InProcessHost(settings.home)))
    needed = ("geometry", "solver") * solves + ("analysis",) * analyses
    return replace(settings, **{f"{service}_address": host.address(service) for service in needed})


def _needs_solver(rigs: Sequence[Rig]) -> bool:
    return any(device.driver == "virtual" and device.options.hull for rig in rigs for device in rig.devices)
