"""Queues many cases and follows them, as `demihull batch` does. With no running system, this process solves them."""

from demihull.workflows.batches.queueing import cancel, delete, results, retry, status, submit, wait
from demihull.workflows.batches.queueing import list_batches as list

__all__ = ["cancel", "delete", "list", "results", "retry", "status", "submit", "wait"]
