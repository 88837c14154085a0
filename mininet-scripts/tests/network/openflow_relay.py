"""Stands between one real switch and the daemon, to add messages that the switch would not send."""

import contextlib
import socket
import struct
import threading

HELLO, ECHO_REQUEST, ECHO_REPLY, EXPERIMENTER, FEATURES_REPLY, PACKET_IN = 0, 2, 3, 4, 6, 10
PORT_STATUS, MULTIPART_REPLY = 12, 19


def message(kind, body=b"", xid=0):
    return struct.pack("!BBHI", 4, kind, 8 + len(body), xid) + body


def read_messages(connection):
    with connection.makefile("rb") as stream:
        while len(header := stream.read(8)) == 8:
            yield header + stream.read(int.from_bytes(header[2:4], "big") - 8)


class Relay:
    """`rewrite` turns each message of the switch into the bytes that the daemon gets."""

    def __init__(self, rewrite=lambda sent: sent):
        self.rewrite = rewrite
        self.connections = 0
        self.hang_ups = 0  # By the daemon.
        self.from_daemon = []
        self._lock = threading.Lock()
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.target = f"tcp:127.0.0.1:{self._listener.getsockname()[1]}"
        threading.Thread(target=self._accept, daemon=True).start()

    def inject(self, data):
        with self._lock:
            self._daemon.sendall(data)

    def close(self):
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                switch = self._listener.accept()[0]
                self._daemon = socket.create_connection(("127.0.0.1", 6653))
                self.connections += 1
                for pump in (self._upward, self._downward):
                    threading.Thread(target=pump, args=(switch, self._daemon), daemon=True).start()

    def _upward(self, switch, daemon):
        with contextlib.suppress(OSError), switch:
            for sent in read_messages(switch):
                with self._lock:
                    daemon.sendall(self.rewrite(sent))

    def _downward(self, switch, daemon):
        with contextlib.suppress(OSError), daemon:
            for sent in read_messages(daemon):
                self.from_daemon.append(sent)
                switch.sendall(sent)
        self.hang_ups += 1
        with contextlib.suppress(OSError):
            switch.shutdown(socket.SHUT_RDWR)
