"""Starts the broker, the services and the workers, keeps them running, and stops them in order."""

import http.client
import re
import subprocess
import threading
import time
from collections.abc import Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from pathlib import Path

from demihull.notices import announce
from demihull.runtime.access.roles import Role
from demihull.runtime.errors import FailedPreconditionError
from demihull.runtime.hangs import patience_of
from demihull.runtime.postgres import check_postgres
from demihull.runtime.profile import Profile
from demihull.runtime.public_folder import published
from demihull.runtime.settings import Settings, make_data_dir
from demihull.runtime.stopping import catching_interrupt
from demihull.runtime.whereabouts import FILE_NAME, located, record_database
from demihull.wording import named
from demihull_acquisition.rig.reading import read_rigs, setting_of
from demihull_system.backups import warn_of_unused_files
from demihull_system.launcher.access import Access, AccessOptions
from demihull_system.launcher.broker import check_broker, local_broker
from demihull_system.launcher.child import PYTHON, Child, check_posix, stop_together
from demihull_system.launcher.ports import LOOPBACK, is_listening, reserve_port, take_folder
from demihull_system.launcher.roll import Roll

# From --port. The gaps are for more services.
_SERVICE_PORTS = {"geometry": 0, "solver": 1, "analysis": 2, "acquisition": 3}
_METRICS_PORTS = {"geometry": 10, "solver": 11, "analysis": 12, "acquisition": 13, "console": 18, "workers": 19}
_CONSOLE_PORT = 8
# A process stops before those that it calls, so that its work in hand can be finished. The others are at 0.
_STOPPING_STAGE = {"analysis service": 1, "solver service": 1, "geometry service": 2, "broker": 2}
_STARTING_PATIENCE_S = 300.0
_TICK_S = 0.1


def run_system(
    data_dir: Path,
    *,
    port: int,
    workers: int,
    broker_url: str,
    database_url: str,
    rig_files: Sequence[Path],
    access_options: AccessOptions,
) -> None:
    """Runs until SIGINT or SIGTERM. With no `broker_url` it starts a broker of its own."""
    check_posix("up")
    patience = patience_of(Settings.from_environment())
    rigs = setting_of(read_rigs(rig_files))
    data_dir = make_data_dir(data_dir.expanduser().absolute())
    profile_path, logs = data_dir / "profile.toml", data_dir / "logs"
    with catching_interrupt("SIGHUP", once=False) as stop, ExitStack() as stack:
        cure = f"Use it, stop it, or give another {named('data_dir')}."
        take_folder(data_dir / "up.lock", stack, f"a system already runs on this data folder. {cure}")
        profile_path.unlink(missing_ok=True)
        make_data_dir(logs)
        access = Access.of(access_options, Settings.from_environment(), data_dir)
        ports = {name: reserve_port(access.listen, port and port + at, stack) for name, at in _SERVICE_PORTS.items()}
        addresses = {name: access.public_address(number) for name, number in ports.items()}
        metrics = {
            name: f"{LOOPBACK}:{reserve_port(LOOPBACK, port and port + at, stack)}"
            for name, at in _METRICS_PORTS.items()
        }
        console_port = reserve_port(access.listen, port and port + _CONSOLE_PORT, stack)
        addresses["console"] = access.web_address(console_port)
        children = []
        if database_url := located(Settings(home=str(data_dir), database_url=database_url)).database_url:
            check_postgres(database_url)
            record_database(stored_in := Settings(home=str(data_dir), database_url=database_url))
            warn_of_unused_files(stored_in, f"To use them again, delete {data_dir / FILE_NAME}.")
        if broker_url:
            check_broker(broker_url)
        else:
            broker, broker_url = local_broker(logs / "broker.log", stack)
            children.append(broker)

        shared = replace(
            access.settings,
            home=str(data_dir),
            broker_url=broker_url,
            database_url=database_url,
            rigs=rigs,
            public_dir="",
            **{f"{name}_address": access.inner_address(number) for name, number in ports.items()},
        )
        as_service = access.credentials_for(Role.SERVICE)
        for name, number in ports.items():
            own = replace(shared, listen_address=access.listen_address(number), metrics_address=metrics[name])
            environment = own.to_environment() | as_service
            command, ready = [*PYTHON, f"demihull_{name}"], partial(is_listening, access.listen, number)
            children.append(Child(f"{name} service", command, logs / f"{name}.log", ready, environment))
        children.append(_console(access, replace(shared, metrics_address=metrics["console"]), console_port, logs))
        if workers:
            environment = replace(shared, metrics_address=metrics["workers"], database_url="").to_environment()
            environment |= access.credentials_for(Role.WORKER)
            command = [*PYTHON, "demihull_solver.worker", str(workers)]
            ready = partial(_pool_is_ready, metrics["workers"])
            children.append(Child("worker pool", command, logs / "workers.log", ready, environment))
        else:
            del metrics["workers"]

        # Once and in the open, or the solver and the workers would each compile, unseen.
        subprocess.run([*PYTHON, "demihull_solver.warm_up"], check=False, start_new_session=True)
        for stage in sorted({_STOPPING_STAGE.get(child.name, 0) for child in children}, reverse=True):
            together = [child for child in children if _STOPPING_STAGE.get(child.name, 0) == stage]
            stack.callback(stop_together, together)
            for child in together:
                child.start()
        if not _became_ready(children, stop):
            return
        roll = stack.enter_context(closing(Roll(data_dir)))
        roll.update(children)
        urls = {name: f"http://{address}/metrics" for name, address in metrics.items()}
        profile = Profile(metrics=tuple(urls.values()), ca_file=access.ca_file, **addresses)
        stack.enter_context(published(profile, access.settings.public_dir))
        profile.write(profile_path)
        stack.callback(profile_path.unlink, missing_ok=True)
        for name, url in urls.items():
            announce(f"{name:11} {addresses.get(name) or f'{workers} in the pool':24} {url}")
        access.announce()
        announce(f"Ready. Use it with {named('profile', profile_path)}. Logs are in {logs}. Ctrl-C stops it.")

        while not stop.is_set():
            for child in children:
                child.tend(patience)
            roll.update(children)
            time.sleep(_TICK_S)
        announce("Stopping.")


def _console(access: Access, shared: Settings, port: int, logs: Path) -> Child:
    """It gets no token and no password: it acts only for whoever signs in."""
    hosts, address = f"{shared.console_hosts} {access.public_host}", access.listen_address(port)
    own = replace(shared, listen_address=address, console_hosts=hosts, broker_url="", database_url="")
    environment, ready = own.to_environment() | access.credentials_for(None), partial(is_listening, access.listen, port)
    return Child("console", [*PYTHON, "demihull_console"], logs / "console.log", ready, environment)


def _became_ready(children: Sequence[Child], stop: threading.Event) -> bool:
    deadline = time.monotonic() + _STARTING_PATIENCE_S
    waiting = list(children)
    while not stop.is_set() and (waiting := [child for child in waiting if not child.is_ready()]):
        for child in children:
            late = child in waiting and time.monotonic() > deadline
            if ending := child.ending() or (late and f"is not ready after {_STARTING_PATIENCE_S:g} s"):
                problem = f"The {child.name} {ending}: {child.last_words().rstrip('.')}. Its log is {child.log}"
                raise FailedPreconditionError(problem, reason="START_FAILED")
        time.sleep(_TICK_S)
    return not stop.is_set()


def _pool_is_ready(metrics_address: str) -> bool:
    try:
        with closing(http.client.HTTPConnection(metrics_address, timeout=2)) as connection:
            connection.request("GET", "/metrics")
            return bool(re.search(rb"^demihull_worker_processes [1-9]", connection.getresponse().read(), re.MULTILINE))
    except (OSError, http.client.HTTPException):
        return False
