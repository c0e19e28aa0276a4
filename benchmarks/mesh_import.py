"""Time and peak memory to import a large binary STL through the geometry service, store included.

Each import runs in a fresh process with an empty store. See docs/reference/performance.md.
"""

import os
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from demihull_cli.session import connect

LENGTH, BEAM, DRAUGHT = 20.0, 2.0, 1.25
SMALL, LARGE = 100_000, 1_000_000
REPEATS = 3


def write_wigley(path: Path, count: int, damaged: bool) -> None:
    """Wigley's hull with an open deck. Damage is mixed normals, shuffled faces and gaps between patches."""
    lines = round((count / 20) ** 0.5)
    x, z = np.meshgrid(np.linspace(-1, 1, 5 * lines + 1), np.linspace(-1, 0.6, lines + 1), indexing="ij")
    y = (1 - x**2) * (1 - np.minimum(z, 0) ** 2)
    net = np.stack([x * LENGTH / 2, y * BEAM / 2, z * DRAUGHT], axis=-1)
    a, b, c, d = (corner.reshape(-1, 3) for corner in (net[:-1, :-1], net[:-1, 1:], net[1:, 1:], net[1:, :-1]))
    port = np.concatenate([np.stack([a, b, c], axis=1), np.stack([a, c, d], axis=1)])
    triangles = np.concatenate([port, port[:, ::-1] * [1, -1, 1]])
    if damaged:
        rng = np.random.default_rng(0)
        patch = (triangles[:, :, 0].mean(axis=1) / LENGTH * 10 + 5).astype(int)
        triangles += rng.uniform(-2e-4, 2e-4, (10, 1, 3))[patch]
        triangles[::2] = triangles[::2, ::-1]
        triangles = triangles[rng.permutation(len(triangles))]
    records = np.zeros(len(triangles), dtype=[("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
    records["corners"] = triangles
    path.write_bytes(bytes(80) + len(triangles).to_bytes(4, "little") + records.tobytes())


def timed_import(path: Path, primer: Path) -> tuple[float, float, float, float]:
    """Seconds to import, by the clock and of CPU; seconds to grid; and the peak memory [GB], client included."""
    with tempfile.TemporaryDirectory() as home:
        os.environ["DEMIHULL_HOME"] = home
        with connect(None) as client:
            client.geometry.import_hull(primer)  # Loading the readers would flatter the ratio.
            start, cpu_start = time.perf_counter(), time.process_time()
            (hull,) = client.geometry.import_hull(path).hulls
            imported, cpu = time.perf_counter(), time.process_time() - cpu_start
            client.geometry.get_grid(hull.name)
            gridded = time.perf_counter()
    if abs(hull.hydrostatics.volume_m3 / (4 / 9 * LENGTH * BEAM * DRAUGHT) - 1) > 1e-3:
        raise AssertionError(f"{path.name} gave the wrong volume")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return imported - start, cpu, gridded - imported, peak / 1e9


def run() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as fresh,
    ):
        path, primer = Path(folder, "hull.stl"), Path(folder, "primer.stl")
        write_wigley(primer, 2000, damaged=False)
        print(f"{'mesh':8} {'triangles':>10} {'import':>8} {'CPU':>8} {'grid':>8} {'peak':>8}   (best of {REPEATS})")
        for name in ("clean", "damaged"):
            seconds = {}
            for count in (SMALL, LARGE):
                # A child's peak memory starts at its parent's, so the parent must stay small.
                fresh.submit(write_wigley, path, count, name == "damaged").result()
                runs = np.array([fresh.submit(timed_import, path, primer).result() for _ in range(REPEATS)])
                seconds[count] = runs[:, :3].min(axis=0)
                times = " ".join(f"{each:6.2f} s" for each in seconds[count])
                written = (path.stat().st_size - 84) // 50
                print(f"{name:8} {written:10,} {times} {runs[:, 3].max():5.2f} GB")
            clock, cpu, _ = seconds[LARGE] / seconds[SMALL]
            print(f"{name}: ten times the triangles take {clock:.1f} times as long, and {cpu:.1f} times the CPU")


if __name__ == "__main__":
    run()
