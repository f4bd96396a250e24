"""The way to NI-DAQmx, on this PC or through NI's gRPC Device Server."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from pydantic import Field

from drivers import InstrumentError, Settings
from drivers.extras import import_extra, one_line
from drivers.links import Wire

DEVICE = r"[A-Za-z][\w-]*"
"""A pattern for a device's name. It leaves out the commas and colons of NI's lists."""

_DEADLINE_PER_TIMEOUT = 1.25  # so that NI-DAQmx's own timeout, which says more, comes first
_CHANNEL_OPTIONS = (("grpc.enable_http_proxy", 0), ("grpc.use_local_subchannel_pool", 1))


class NiSettings(Settings):
    """The rig file's keys that the NI drivers share."""

    server: str = Field("", pattern=r"^([\w.-]+:\d{1,5})?$")
    """The `host:port` of NI's gRPC Device Server, if the device is on another PC."""

    @property
    def line(self) -> str:
        return self.terminal(self.address)

    def terminal(self, name: str) -> str:
        """Return a device or a channel in one spelling. NI-DAQmx ignores the case."""
        device, slash, channel = name.partition("/")
        channel = re.sub(r"\d+", lambda number: str(int(number[0])), channel.removeprefix("_"))
        return f"ni-daqmx://{self.server}/{device}{slash}{channel}".lower()


class Daqmx:
    """The `nidaqmx` package, with the tasks that one driver has made."""

    def __init__(self, settings: NiSettings) -> None:
        self.package = import_extra("nidaqmx", "ni")
        self.constants = import_extra("nidaqmx.constants", "ni")
        self._system = import_extra("nidaqmx.system", "ni")
        self.wire = Wire(settings)
        self._tasks: list[Any] = []
        self._channel = self._options = None
        if settings.server:
            self._channel = _connect(settings.server, _DEADLINE_PER_TIMEOUT * settings.timeout_s)
            self._options = self.package.GrpcSessionOptions(self._channel, "")

    @contextmanager
    def doing(self, what: str) -> Iterator[None]:
        """Turn the package's errors into InstrumentError, with `what` in the message."""
        self.wire.note("NI-DAQmx: %s", what)
        try:
            yield
        except self.package.errors.Error as error:
            self.wire.note("failed: %s", error)
            raise InstrumentError(f"NI-DAQmx could not {what}: {one_line(error)}") from error

    def device(self, name: str) -> Any:
        """Return a device by its name, or by the name of one of its channels."""
        return self._system.Device(name.partition("/")[0], grpc_options=self._options)

    def identify(self, name: str) -> str:
        """Return the model and serial number of a device, or of a channel's device."""
        with self.doing(f"find {name}"):
            device = self.device(name)
            # NI MAX can simulate a device, whose readings must not pass as measured.
            mark = ",SIMULATED" if device.is_simulated else ""
            return f"{device.product_type},{device.serial_num:X}{mark}"

    def new_task(self) -> Any:
        self._tasks.append(self.package.Task(grpc_options=self._options))
        return self._tasks[-1]

    def clear_tasks(self) -> None:
        """Free the hardware. Outputs keep their values."""
        while self._tasks:
            with suppress(self.package.errors.Error):
                self._tasks.pop().close()

    def close(self) -> None:
        self.clear_tasks()
        if self._channel:
            self._channel.close()


def _connect(server: str, deadline_s: float) -> Any:
    """Return a gRPC channel whose calls have a deadline, since the package gives them none."""
    grpc = import_extra("grpc", "ni")
    import_extra("nidaqmx._grpc_interpreter", "ni")  # the package would fail on it much later

    class Deadline(grpc.UnaryUnaryClientInterceptor):  # type: ignore[misc, name-defined]
        def intercept_unary_unary(self, send: Callable[..., Any], call: Any, request: Any) -> Any:
            return send(call._replace(timeout=deadline_s), request)

    return grpc.intercept_channel(grpc.insecure_channel(server, _CHANNEL_OPTIONS), Deadline())
