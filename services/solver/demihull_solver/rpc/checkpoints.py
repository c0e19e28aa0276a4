"""Ends a solve whose caller has hung up."""

from collections.abc import Callable

import grpc


def stop_if_cancelled(context: grpc.ServicerContext) -> Callable[[], None]:
    def checkpoint() -> None:
        if not context.is_active():
            raise InterruptedError

    return checkpoint
