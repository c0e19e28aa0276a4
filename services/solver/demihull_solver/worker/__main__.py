"""Usage: python -m demihull_solver.worker [PROCESSES], with the addresses in DEMIHULL_* variables."""

import os
import sys
import tempfile

# There is a worker for each core already. With BLAS's own threads, two workers are no faster than one.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# The pool's processes count in files, and prometheus_client looks for their folder when it is imported.
with tempfile.TemporaryDirectory(prefix="demihull-metrics-") as folder:
    os.environ["PROMETHEUS_MULTIPROC_DIR"] = folder
    from demihull_solver.worker.pool import run_pool

    status = run_pool(int(sys.argv[1]) if len(sys.argv) > 1 else None)
sys.exit(status)
