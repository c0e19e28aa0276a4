"""Stands in for a container engine and for systemd: it runs their commands as processes of other users."""

import os
import random
import re
import shutil
import signal
import subprocess
import sys
import sysconfig
from contextlib import suppress
from importlib import metadata
from pathlib import Path

from tests.conftest import ROOT

DEPLOY = ROOT / "deploy"
TOOLS = ROOT / "build" / "tools" / "bin"
NOBODY = 65534


def passes(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def _link(source, target):
    Path(target).parent.mkdir(parents=True, exist_ok=True)
    try:
        os.link(os.path.realpath(source), target)
    except OSError:
        shutil.copy2(source, target)


def make_image(folder):
    """What the Dockerfile installs, and no more, where every user can read it. This Python may be in a private home."""
    _link(sys.executable, python := folder / "bin" / "python")
    library = Path(sysconfig.get_path("stdlib"))
    unwanted = shutil.ignore_patterns("*-packages", "test", "*.opt-?.pyc", "sitecustomize.py", "EXTERNALLY-MANAGED")
    shutil.copytree(library, folder / "lib" / library.name, ignore=unwanted, copy_function=_link)
    for shared in library.parent.glob("libpython*.so*"):
        _link(shared, folder / "lib" / shared.name)
    site = folder / "lib" / library.name / "site-packages"
    for name in re.findall(r"^([\w.-]+)==", (ROOT / "requirements" / "runtime.txt").read_text(), re.MULTILINE):
        with suppress(metadata.PackageNotFoundError):  # It is for another platform.
            for file in metadata.files(name):
                if file.parts[0] != ".." and file.locate().exists() and not (site / file).exists():
                    _link(file.locate(), site / file)

    source = folder / "source"
    for line in re.findall(r"^COPY (.+)$", (DEPLOY / "Dockerfile").read_text(), re.MULTILINE):
        *names, target = line.split()
        for name in names:
            place = folder / target.lstrip("/")
            if (ROOT / name).is_dir():
                shutil.copytree(ROOT / name, place, ignore=shutil.ignore_patterns("__pycache__"))
            else:
                _link(ROOT / name, place / name if target.endswith("/") else place)
    options = "--no-deps", "--no-build-isolation", "--no-index", "--target", folder / "installed"
    passes(sys.executable, "-m", "pip", "install", *options, source)
    (site / "demihull.pth").write_text(str(folder / "installed"))
    script = (folder / "installed" / "bin" / "demihull").read_text().partition("\n")[2]
    (command := folder / "bin" / "demihull").write_text(f"#!{python}\n{script}")
    command.chmod(0o755)


class Machine:
    """Each host has an address of its own on loopback, so it keeps its ports."""

    def __init__(self, folder, image):
        self.folder, self.image = folder, image
        self._network, self._hosts, self._processes = f"127.{random.randint(1, 254)}.{random.randint(1, 254)}", {}, []

    def address(self, host):
        return self._hosts.setdefault(host, f"{self._network}.{len(self._hosts) + 1}")

    def make_folder(self, name, user=0, mode=0o755):
        if not (path := self.folder / name).exists():
            path.mkdir(parents=True)
            path.chmod(mode)
            os.chown(path, user, user)
        return path

    def _as(self, user, environment, groups=()):
        own = {"PATH": f"{self.image}/bin:{os.environ['PATH']}", "LD_LIBRARY_PATH": f"{self.image}/lib"}
        # Every container would compile the same kernels.
        own |= {"NUMBA_CACHE_DIR": str(self.make_folder(f"../kernels-{user}", user)), "LANG": "C.UTF-8"}
        own["HOME"] = str(self.make_folder(f"home-{user}", user, 0o700))
        # This machine's own choice of routines for its processor.
        own |= {name: value for name, value in os.environ.items() if name.startswith("OPENBLAS_")}
        identity = {"user": user, "group": user, "extra_groups": list(groups), "umask": 0o022}
        return identity | {"env": environment | own, "cwd": own["HOME"]}

    def run(self, user, *command, status=0, **environment):
        done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **self._as(user, environment))
        assert done.returncode == status, done.stdout + done.stderr
        return done

    def start(self, name, user, command, environment, groups=()):
        with (self.folder / f"{name}.log").open("a") as log:
            options = {"stdout": log, "stderr": log, "start_new_session": True}
            process = subprocess.Popen(list(map(str, command)), **options, **self._as(user, environment, groups))
        self._processes.append(process)
        return process

    def check(self):
        """Fails if a process has failed."""
        assert not [process.args for process in self._processes if process.poll()], self.logs()
        return True

    def logs(self):
        return "\n".join(f"{path.name}:\n{path.read_text()[-1500:]}" for path in self.folder.glob("*.log"))

    def close(self):
        for process in reversed(self._processes):
            process.terminate()
        for process in self._processes:
            with suppress(subprocess.TimeoutExpired):
                process.wait(10)
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def moved(text, paths):
    """With each of these paths in its new place."""
    pattern = "|".join(map(re.escape, sorted(paths, key=len, reverse=True)))
    return re.sub(rf"(?<![\w/.-])({pattern})(?![\w.-])", lambda found: str(paths[found[1]]), text) if paths else text
