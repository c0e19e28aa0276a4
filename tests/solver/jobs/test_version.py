import shutil

import demihull_solver
from demihull_solver.jobs.version import solver_version
from demihull_solver.methods.free_running.constants import CONSTANTS_FILE
from demihull_solver.methods.free_running.evidence import EVIDENCE_FILE


def test_a_refit_or_a_new_band_makes_another_solver(tmp_path, monkeypatch):
    copy = shutil.copytree(demihull_solver.__path__[0], tmp_path / "copy", ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(demihull_solver, "__path__", [str(copy)])
    versions = {solver_version.__wrapped__()}
    for name in (CONSTANTS_FILE.name, EVIDENCE_FILE.name):
        path = copy / "methods" / "free_running" / name
        path.write_bytes(path.read_bytes().replace(b"0.", b"0.0", 1))
        versions.add(solver_version.__wrapped__())
    assert len(versions) == 3
