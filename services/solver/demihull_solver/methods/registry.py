"""The methods, by their names in demihull.v1.Method."""

from demihull_solver.methods.free_running.method import FreeRunningMethod
from demihull_solver.methods.linear.method import LinearMethod
from demihull_solver.methods.protocol import Method

METHODS: dict[str, type[Method]] = {"free-running": FreeRunningMethod, "linear": LinearMethod}
"""The most accurate comes first."""
DEFAULT_METHOD = "free-running"
