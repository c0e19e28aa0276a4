"""The client of the queue service."""

from demihull.runtime.channels import Connection
from demihull.v1 import queue_pb2 as pb
from demihull.v1 import queue_pb2_grpc

_PAGE_SIZE = 1000


class QueueClient:
    """Tells how the queue and the workers stand. Reach it as `Client.queue`. Messages are those of queue.proto."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._stub = queue_pb2_grpc.QueueServiceStub(connection.channel)

    def get(self) -> pb.Queue:
        """The office's own cases, with their recent history."""
        return self._connection.ask(self._stub.GetQueue, pb.GetQueueRequest())

    def workers(self, *, page_size: int = _PAGE_SIZE) -> pb.ListWorkersResponse:
        """Every page, as one. Where tokens are required, it needs the role admin."""
        whole = pb.ListWorkersResponse()
        for page in self._connection.pages(self._stub.ListWorkers, pb.ListWorkersRequest(page_size=page_size)):
            whole.MergeFrom(page)
        whole.ClearField("next_page_token")
        return whole
