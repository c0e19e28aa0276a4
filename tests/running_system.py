"""A real `demihull up`, for tests and benchmarks."""

import os
import subprocess
import sys
import time
import urllib.request
from contextlib import suppress
from pathlib import Path

import psutil
from prometheus_client.parser import text_string_to_metric_families

from demihull.client import Client
from demihull.runtime.profile import Profile

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"

_MARKS = {name: f"demihull_{name}" for name in ("geometry", "solver", "analysis", "acquisition", "console")}
_MARKS |= {"workers": "demihull_solver.worker"}
_NO_PROXY = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def eventually(condition, seconds=180):
    """The first true value that `condition` gives."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still not true after {seconds} s"
        time.sleep(0.05)
    return value


def is_gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class RunningSystem:
    def __init__(self, data_dir, *arguments, **environment):
        self.data_dir, self.profile_path = data_dir, data_dir / "profile.toml"
        self._command = [sys.executable, "-m", "demihull_cli", "up", "--data-dir", data_dir, "--port", "0", *arguments]
        self._environment = os.environ | environment

    def __enter__(self):
        self.data_dir.mkdir(exist_ok=True)
        self.profile_path.unlink(missing_ok=True)
        with (self.data_dir / "up.out").open("w") as output:
            self.launcher = psutil.Popen(self._command, env=self._environment, stdout=output, stderr=subprocess.STDOUT)
        try:
            eventually(lambda: self.profile_path.exists() or self.launcher.poll() is not None, 240)
            assert self.profile_path.exists(), self.output
        except BaseException:
            self.launcher.kill()
            raise
        self.profile = Profile.read(self.profile_path)
        self.client = Client.from_profile(self.profile_path, timeout=120)
        return self

    def __exit__(self, *_):
        self.client.close()
        with suppress(psutil.NoSuchProcess):
            self.launcher.terminate()
        self.launcher.wait(90)

    @property
    def output(self):
        return (self.data_dir / "up.out").read_text()

    def process(self, name):
        """Of a service, "console", "workers" (the pool's parent) or "broker". None while it is down."""
        for child in self.launcher.children():
            with suppress(psutil.Error):
                if "-server" in child.name() if name == "broker" else _MARKS[name] in child.cmdline():
                    return child
        return None

    def samples(self):
        """Every sample at every metrics URL."""
        texts = (_NO_PROXY.open(url, timeout=30).read().decode() for url in self.profile.metrics)
        return [
            sample for text in texts for family in text_string_to_metric_families(text) for sample in family.samples
        ]

    def metric(self, name, **labels):
        return sum(each.value for each in self.samples() if each.name == name and labels.items() <= each.labels.items())
