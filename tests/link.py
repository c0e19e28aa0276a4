"""A link on loopback that can be made to drop all traffic, with no word to either end."""

import socket
import threading
from contextlib import suppress


class Link:
    """`address` leads to `target`. Both are host:port, with or without tls://."""

    def __init__(self, target):
        front, _, port = target.rpartition(":")
        self._target = ("127.0.0.1", int(port))
        self._sockets = [socket.create_server(("127.0.0.1", 0))]
        self.address = f"{front}:{self._sockets[0].getsockname()[1]}"
        self.is_dropping = False
        threading.Thread(target=self._accept, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for each in self._sockets:
            with suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)
            each.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                ends = self._sockets[0].accept()[0], socket.create_connection(self._target)
                self._sockets += ends
                for pair in (ends, ends[::-1]):
                    threading.Thread(target=self._carry, args=pair, daemon=True).start()

    def _carry(self, source, sink):
        with suppress(OSError):
            while data := source.recv(2**16):
                if not self.is_dropping:
                    sink.sendall(data)
            if not self.is_dropping:
                sink.shutdown(socket.SHUT_WR)
