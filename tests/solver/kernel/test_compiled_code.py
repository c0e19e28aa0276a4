"""What the compiler makes of the kernel."""

import re
import subprocess
import sys

import numba
import numpy as np
import pytest

from demihull_solver.kernel import elementary, transform
from demihull_solver.kernel.lanes import WIDTH, load, store


def test_elementary_functions_agree_with_numpy():
    @numba.njit
    def evaluate(x, out):
        for start in range(0, len(x), WIDTH):
            lanes = load(x, start)
            cosine, sine = elementary.cos_sin(lanes)
            for row, value in enumerate((cosine, sine, elementary.decay(lanes)[0], elementary.tanh(lanes))):
                store(out[row], start, value)

    x, out = np.geomspace(1e-9, 190, 4000), np.empty((4, 4000))
    evaluate(x, out)
    assert out[:2] == pytest.approx(np.array([np.cos(x), np.sin(x)]), abs=1e-13)
    assert out[2:] == pytest.approx(np.array([np.exp(-x), np.tanh(x)]), rel=1e-13, abs=0)


def test_the_loop_along_the_hull_is_vector_code_with_no_call():
    @numba.njit(error_model="numpy", _nrt=False)
    def along_hull(rows, panels, lanes):
        place, step, cosine, sine = load(lanes, 0), load(lanes, 8), load(lanes, 16), load(lanes, 24)
        real, imaginary = transform._along_hull(rows, panels, place, step, cosine, sine)
        store(lanes, 0, real)
        store(lanes, 8, imaginary)

    along_hull(np.ones((10, transform.TERMS)), 4, np.ones(32))
    code = along_hull.inspect_llvm(along_hull.signatures[0])
    body = code[code.index("define ") :].partition("\n}")[0]
    operands = re.findall(r"= f(?:add|sub|mul|div)(?: [a-z]+)*? (<8 x double>|double) ", body)
    assert len(operands) > 20
    assert set(operands) == {"<8 x double>"}
    assert not re.findall(r"call [^@]*@(?!llvm\.)", body)


def test_the_warm_up_loads_every_kernel_for_one_kind_of_argument():
    """Else a later run, or each worker, would stop to compile."""
    program = """if True:
        import importlib, pkgutil
        from demihull_solver import kernel, warm_up
        warm_up.warm_up()
        for module in pkgutil.iter_modules(kernel.__path__, kernel.__name__ + "."):
            for name, each in vars(importlib.import_module(module.name)).items():
                if hasattr(each, "py_func") and not each.targetoptions.get("no_cpython_wrapper"):
                    print(name, len(each.signatures))
    """
    printed = subprocess.run([sys.executable, "-c", program], check=True, capture_output=True, text=True).stdout
    counts = dict(line.split() for line in printed.splitlines())
    assert {"sweep", "power_sums", "spread"} < counts.keys()
    assert counts == dict.fromkeys(counts, "1")
