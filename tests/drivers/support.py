"""Drivers connected to their emulators, or to scripts."""

import itertools
import sys
from contextlib import closing, contextmanager

import pytest

from drivers.catalog import find_drivers
from drivers.links import dialogue_in
from drivers.simulated import LineEmulator, find_emulators
from tests.support import wait_for

NO_TERMINALS = "an emulated serial port is a pseudo-terminal, which Windows does not have"
needs_terminals = pytest.mark.skipif(sys.platform == "win32", reason=NO_TERMINALS)


def settings_for(driver, **keys):
    return find_drivers()[driver](driver=driver, **keys)


@contextmanager
def opened(settings, inputs=()):
    with closing(settings.build(inputs)) as driver:
        driver.open()
        driver.set_up()
        yield driver


@contextmanager
def emulated(driver, inputs=(), /, *, serial=False, **keys):
    """The settings that reach a new emulator, and the emulator."""
    settings = settings_for(driver, **keys)
    with closing(find_emulators()[driver](settings, inputs).serve(serial=serial)) as emulator:
        yield settings.model_copy(update=emulator.connection), emulator


class Script(LineEmulator):
    """Expects each request in turn, byte for byte, and gives its reply, which may be empty."""

    def __init__(self, steps, greeting=""):
        super().__init__(None)
        self.steps, self.unexpected = [tuple(map(_bytes, step)) for step in steps], []
        self.greeting = _bytes(greeting)

    def _receive(self, stream):
        first = stream.read(1)
        return first + stream.read(len(self.steps[0][0]) - 1) if first and self.steps else first

    def _answer(self, request):
        if not self.steps or self.steps[0][0] != request:
            self.unexpected.append(request)
            return b""
        return self.steps.pop(0)[1]

    def _reply(self, line):
        raise NotImplementedError

    def require_played(self):
        wait_for(lambda: self.unexpected or not self.steps, 10)
        assert not self.unexpected, f"got {self.unexpected[0]}, expected {self.steps[:1]}"


def _bytes(text):
    return text if isinstance(text, bytes) else text.encode("latin-1")


@contextmanager
def scripted(driver, steps, inputs=(), /, *, greeting="", rtu=False, **keys):
    """Fails on a request that is not in the script, and on one that never came."""
    with closing(Script(steps, greeting).serve(serial=rtu)) as script:
        address = {"address": f"rtu://{script.port.path}", "parity": "none"} if rtu else {}
        keys = {"timeout_s": 10} | (address or script.connection) | keys
        with closing(settings_for(driver, **keys).build(inputs)) as instrument:
            yield instrument
        script.require_played()


@contextmanager
def replaying(log, settings):
    """The keys that reach an instrument's part of a wire trace. It fails as `scripted` does."""
    steps = dialogue_in(log.splitlines(), settings.table_name)
    assert steps, f"the log has no bytes of {settings.table_name}"
    greeting = steps.pop(0)[1] if not steps[0][0] else b""
    scheme, is_modbus, _ = settings.address.partition("://")
    if scheme == "tcp":  # its frames are numbered, and the numbers went to other units as well
        numbers = (number.to_bytes(2) for number in itertools.count(1))
        steps = [
            (number + request[2:], number + reply[2:] if reply[:2] == request[:2] else reply)
            for (request, reply), number in zip(steps, numbers, strict=False)
        ]
    is_serial = settings.address.upper().startswith(("ASRL", "RTU"))
    if is_serial and sys.platform == "win32":
        pytest.skip(NO_TERMINALS)
    with closing(Script(steps, greeting).serve(serial=is_serial)) as script:
        keys = script.connection
        if is_modbus:
            where = script.port.path if is_serial else f"127.0.0.1:{script.port.number}"
            keys = {"address": f"{scheme}://{where}", "data_bits": 8, "parity": "none"}
        yield keys
        script.require_played()


@contextmanager
def replayed(log, rig, name):
    """The driver of one of a rig's instruments, whose replies come from the text of a log."""
    with replaying(log, rig.instruments[name]) as keys:
        settings = rig.instruments[name].model_copy(update=keys)
        with closing(settings.build(list(rig.inputs(name).values()))) as instrument:
            yield instrument
