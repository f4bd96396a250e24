"""Where the emulators listen."""

import socket
import sys
import threading
import time

from drivers.simulated._ports import LoopbackPort


def test_the_last_words_of_a_client_are_obeyed_before_rig_time_moves_on(monkeypatch):
    monkeypatch.setattr("drivers.simulated._ports._LONGEST_CATCH_UP", 120)
    heard, has_arrived = [], threading.Event()

    def converse(stream, send):
        for line in stream:
            has_arrived.set()
            time.sleep(0.02)
            heard.append(line)

    port = LoopbackPort(converse)
    try:
        with socket.create_connection(("127.0.0.1", port.number)) as client:
            client.sendall(b"OUTP 0\nVOLT 0\n")
        if sys.platform == "win32":  # there, bytes that a waiting read takes are unseen on the way
            assert has_arrived.wait(120)
        port.catch_up()
        assert heard == [b"OUTP 0\n", b"VOLT 0\n"]
    finally:
        port.close()
