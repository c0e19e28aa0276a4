"""Geometry in a Python that lacks what Windows lacks, and the packages that only tests may use."""

import subprocess
import sys

import pytest
import rhino3dm

from tests.geometry.formats.samples import VOLUME, rhino_bytes, rhino_mesh

PROGRAM = """
import importlib, os, pkgutil, signal, sys

sys.modules.update(dict.fromkeys(["fcntl", "grp", "pty", "pwd", "resource", "termios", "trimesh"]))
for name in ("fork", "register_at_fork", "getuid", "killpg", "setsid", "mkfifo"):
    delattr(os, name)
for name in ("SIGALRM", "SIGHUP", "SIGUSR1", "alarm", "setitimer"):
    delattr(signal, name)

import demihull_geometry
from demihull.client import Client
from demihull.runtime.serving import serving
from demihull.runtime.settings import Settings
from demihull.v1.geometry_pb2 import ImportOptions
from demihull_geometry.formats import isolation
from demihull_geometry.service import open_service

for module in pkgutil.walk_packages(demihull_geometry.__path__, "demihull_geometry."):
    if not module.name.endswith(("__main__", ".cad")):
        importlib.import_module(module.name)
with serving(open_service, Settings(home=sys.argv[1])) as at, Client(geometry_address=at, solver_address=at) as client:
    (hull,) = client.geometry.import_hull(sys.argv[2], ImportOptions(units="m", up="z", waterline=0.5)).hulls
    print(client.geometry.get_hull(hull.name).hydrostatics.volume_m3)

sys.platform = "win32"
isolation._limit_this_process()
"""


@pytest.mark.skipif(sys.platform == "win32", reason="There is nothing to take away")
def test_every_module_loads_and_a_rhino_file_is_read_and_stored(tmp_path):
    model = rhino3dm.File3dm()
    model.Objects.AddMesh(rhino_mesh())
    (path := tmp_path / "färja.3dm").write_bytes(rhino_bytes(model, tmp_path))
    done = subprocess.run([sys.executable, "-c", PROGRAM, tmp_path / "home", path], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert float(done.stdout) == pytest.approx(VOLUME)
