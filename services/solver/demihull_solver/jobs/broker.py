"""Celery's settings, shared by the service that sends and the workers that receive."""

import socket
from typing import Any, Protocol

QUEUE = "demihull.work"
TASK = "demihull.take_turn"

_KEEPALIVE = {"TCP_KEEPIDLE": 5, "TCP_KEEPINTVL": 2, "TCP_KEEPCNT": 5}
_SOCKET_OPTIONS = {
    "socket_timeout": 10,
    "socket_connect_timeout": 5,
    # A pool waits for a message with no timeout, and must find out if the link has dropped meanwhile.
    "socket_keepalive": True,
    "socket_keepalive_options": {getattr(socket, name): n for name, n in _KEEPALIVE.items() if hasattr(socket, name)},
}


class Broker(Protocol):
    """Holds the messages that call workers."""

    def keep_in_stock(self, count: int) -> None:
        """Tops it up to this many messages, which also makes good whatever it has lost."""


def celery_app(broker_url: str) -> Any:
    # A solver with no broker never pays for this import.
    from celery import Celery

    app = Celery("demihull", broker=broker_url, set_as_current=False)
    app.conf.update(
        task_default_queue=QUEUE,
        task_ignore_result=True,
        task_acks_late=True,
        task_reject_on_worker_lost=True,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        # A message that comes twice does no harm, since only one worker can claim a case.
        worker_cancel_long_running_tasks_on_connection_loss=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
        worker_enable_prefetch_count_reduction=False,
        # An acknowledgement that Redis is not there to take would cost the pool that place for good. None need
        # reach it, since the service makes good any message that is lost.
        broker_transport_options={"ack_emulation": False, **_SOCKET_OPTIONS},
    )
    return app


class CeleryBroker:
    """For one thread."""

    def __init__(self, broker_url: str) -> None:
        self._app = celery_app(broker_url)
        self._connection: Any = None

    def keep_in_stock(self, count: int) -> None:
        try:
            if self._connection is None:
                self._connection = self._app.connection_for_write()
                self._connection.ensure_connection(max_retries=0)
            for _ in range(count - self._connection.default_channel.queue_declare(QUEUE).message_count):
                self._app.send_task(TASK, connection=self._connection, retry=False)
        except Exception:
            self._hang_up()
            raise

    def close(self) -> None:
        self._hang_up()
        self._app.close()

    def _hang_up(self) -> None:
        connection, self._connection = self._connection, None
        if connection is not None:
            connection.collect()
