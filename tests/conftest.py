import gc
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

ROOT = Path(__file__).resolve().parent.parent
# `make rehearse` runs them.
collect_ignore = ["rehearsal"]

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")

# Before numpy loads, here and in every process that a test starts. BLAS's spare threads spin while they wait.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

_SHARING = (
    ("tests/deployed",),
    ("tests/system/test_batches.py", "tests/system/test_running.py", "tests/system/test_wash_work.py"),
)
# They go first, so that no worker is left alone with one at the end.
_LONG = (
    "tests/deployed",
    "tests/console/test_without_tokens.py",
    "tests/system/",
    "tests/console/",
    "tests/promises/",
    "tests/validation/",
    "tests/library/",
    "tests/cli/",
)


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """One more than the cores, since tests often wait for a process, a disk or a rig."""
    return (os.cpu_count() or 1) + 1


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """Keeps the tests that share a running system on one of xdist's workers."""
    for item in items:
        module = item.path.relative_to(ROOT).as_posix()
        item.add_marker(
            pytest.mark.xdist_group(next((each[0] for each in _SHARING if module.startswith(each)), module))
        )
    if hasattr(config, "workerinput"):
        items.sort(key=lambda item: next((at for at, each in enumerate(_LONG) if item.nodeid.startswith(each)), 99))
    # What the imports made lives for good, and every full collection would search it.
    gc.freeze()


@pytest.fixture(scope="session")
def program():
    """Finds a program on the PATH. Without it the test is skipped, or in CI fails."""

    def find(name):
        give_up = pytest.fail if os.environ.get("CI", "").lower() == "true" else pytest.skip
        return shutil.which(name) or give_up(f"{name} is not on the PATH")

    return find


@pytest.fixture(scope="session", autouse=True)
def data_folder(tmp_path_factory):
    """Keeps every test, and every process that one starts, out of the user's data folder and settings."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("DEMIHULL_")]:
            patch.delenv(name)
        patch.setenv("DEMIHULL_PUBLIC_DIR", "")
        patch.setenv("DEMIHULL_HOME", str(home := tmp_path_factory.mktemp("home")))
        yield home


@pytest.fixture(scope="session")
def shared_file():
    """Finds one of other people's files, which may not be committed, or skips the test."""

    def find(name):
        path = ROOT.parent / "shared" / "data" / "files" / name
        if not path.exists():
            pytest.skip(f"{name} is not ours to commit, and ../shared/data/files does not hold it")
        return path

    return find


@pytest.fixture(scope="session")
def demihull():
    """Runs the real command, and checks its exit status and that it printed no traceback."""

    def run(*arguments, status=0, **options):
        command = [sys.executable, "-m", "demihull_cli", *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True, **options)
        assert "Traceback" not in done.stderr, done.stderr
        assert done.returncode == status, done.stderr
        return done

    return run


@pytest.fixture(scope="session")
def client(data_folder):
    """Calls the geometry service and the solver over gRPC, with no broker, as a command with no profile does."""
    from demihull_cli.session import connect

    with connect(None, solver=True) as connected:
        yield connected


@pytest.fixture(scope="session")
def postgres():
    from tests.postgres import Postgres

    with Postgres() as server:
        yield server
