"""google.longrunning.Operations, over the queued jobs."""

import threading

import grpc
from google.longrunning import operations_pb2, operations_pb2_grpc
from google.protobuf.empty_pb2 import Empty

from demihull.runtime.errors import InvalidInputError
from demihull_solver.jobs.queue import JobQueue
from demihull_solver.rpc.queue.messages import cancellation, operation_of, page_bounds

_LONGEST_WAIT_S = 30.0
# Each holds one of the server's threads. Any more get a short wait, which the standard allows.
_MOST_LONG_WAITS = 64
_SHORT_WAIT_S = 0.1


class OperationsServicer(operations_pb2_grpc.OperationsServicer):  # type: ignore[misc]
    def __init__(self, queue: JobQueue) -> None:
        self._queue = queue
        self._long_waits = threading.Semaphore(_MOST_LONG_WAITS)

    def GetOperation(
        self, request: operations_pb2.GetOperationRequest, context: grpc.ServicerContext
    ) -> operations_pb2.Operation:
        return operation_of(self._queue.store.get(request.name), self._queue)

    def WaitOperation(
        self, request: operations_pb2.WaitOperationRequest, context: grpc.ServicerContext
    ) -> operations_pb2.Operation:
        asked = request.timeout.ToNanoseconds() / 1e9 if request.HasField("timeout") else _LONGEST_WAIT_S
        seconds = min(asked, _LONGEST_WAIT_S, 0.9 * context.time_remaining())
        if not self._long_waits.acquire(blocking=False):
            return operation_of(self._queue.wait(request.name, min(seconds, _SHORT_WAIT_S)), self._queue)
        try:
            return operation_of(self._queue.wait(request.name, seconds), self._queue)
        finally:
            self._long_waits.release()

    def ListOperations(
        self, request: operations_pb2.ListOperationsRequest, context: grpc.ServicerContext
    ) -> operations_pb2.ListOperationsResponse:
        if request.filter:
            raise InvalidInputError("Operations cannot be filtered. Leave the filter empty.", field="filter")
        after, size = page_bounds(request.page_token, request.page_size)
        jobs = self._queue.store.oldest_first(after, size + 1)
        return operations_pb2.ListOperationsResponse(
            operations=[operation_of(job, self._queue, with_result=False) for job in jobs[:size]],
            next_page_token=repr(jobs[size - 1].accepted) if len(jobs) > size else "",
        )

    def CancelOperation(self, request: operations_pb2.CancelOperationRequest, context: grpc.ServicerContext) -> Empty:
        job = self._queue.store.get(request.name)
        self._queue.store.cancel(job, cancellation(job))
        self._queue.announce_change()
        return Empty()

    def DeleteOperation(self, request: operations_pb2.DeleteOperationRequest, context: grpc.ServicerContext) -> Empty:
        self._queue.store.delete(self._queue.store.get(request.name))
        self._queue.announce_change()
        return Empty()
