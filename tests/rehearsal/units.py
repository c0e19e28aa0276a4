"""Runs a systemd unit's command, with its environment and its folders, as a user of its own."""

import re
import shlex
import shutil

from tests.rehearsal.machine import DEPLOY, moved
from tests.running_system import EXAMPLES, eventually

# The first is the image's user too, so that the kernels are compiled once.
SERVICE_USER, OPERATOR = 10001, 10002
_FOLDERS = {"State": "/var/lib", "Cache": "/var/cache", "Runtime": "/run"}


class Unit:
    def __init__(self, machine, name):
        self._machine, self._name = machine, name
        self._lines = re.findall(r"^(\w+)=(.*)$", (DEPLOY / "systemd" / name).read_text(), re.MULTILINE)
        keys = dict(self._lines)
        self.paths = {"/opt/demihull": machine.image, "/etc/demihull": machine.make_folder("etc")}
        for kind, parent in _FOLDERS.items():
            if folder := keys.get(f"{kind}Directory"):
                mode = int(keys.get(f"{kind}DirectoryMode", "755"), 8)
                self.paths[f"{parent}/{folder}"] = machine.make_folder(f"{kind}/{folder}", SERVICE_USER, mode)
        self.rig = self.paths["/etc/demihull"] / "rig.toml"
        shutil.copy(EXAMPLES / "virtual-tank.toml", self.rig)
        shutil.copy(EXAMPLES / "wigley.csv", self.rig.parent)

    def start(self, *more_arguments, edit=str):
        """`edit` does to the environment's file what its comments ask."""
        settings = [each for key, value in self._lines if key == "Environment" for each in shlex.split(value)]
        if file := dict(self._lines).get("EnvironmentFile"):
            text = edit((DEPLOY / "systemd" / file.rpartition("/")[2]).read_text())
            settings += re.findall(r"^\w+=.*$", text.replace("0.0.0.0", self._machine.address("tank")), re.MULTILINE)
        environment = dict(moved(each, self.paths).split("=", 1) for each in settings)
        command = [*shlex.split(moved(dict(self._lines)["ExecStart"], self.paths)), *more_arguments]
        process = self._machine.start(self._name, SERVICE_USER, command, environment)
        eventually(lambda: self._machine.check() and (self.paths["/run/demihull"] / "profile.toml").exists(), 240)
        return process

    def operator(self, *arguments, status=0, **environment):
        """The setting only moves the usual folder."""
        environment["DEMIHULL_PUBLIC_DIR"] = str(self.paths["/run/demihull"])
        return self._machine.run(OPERATOR, "demihull", *arguments, status=status, **environment)
