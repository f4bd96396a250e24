"""A line-based dialogue through pyvisa."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import pyvisa
from pydantic import field_validator
from pyvisa.resources import MessageBasedResource

from drivers._instrument import InstrumentError, Settings

# pyvisa shares one resource manager per process, and builds it without a lock.
_MANAGER_LOCK = threading.Lock()


class VisaSettings(Settings):
    @field_validator("address")
    @classmethod
    def _is_resource_name(cls, address: str) -> str:
        if address:
            try:
                pyvisa.rname.parse_resource_name(address)
            except ValueError:
                raise ValueError("write a VISA address, like TCPIP::host::5025::SOCKET") from None
        return address


class VisaLink:
    def __init__(self, settings: VisaSettings, termination: str = "\n") -> None:
        self._settings = settings
        self._termination = termination
        self._resource: MessageBasedResource | None = None

    def open(self) -> None:
        self.close()
        timeout_ms = round(self._settings.timeout_s * 1000)
        try:
            with _MANAGER_LOCK:
                manager = pyvisa.ResourceManager("@py")
            resource = manager.open_resource(
                self._settings.address,
                open_timeout=timeout_ms,
                timeout=timeout_ms,
                read_termination=self._termination,
                write_termination=self._termination,
            )
        except Exception as error:  # pyvisa-py raises a bare Exception when it cannot connect
            raise InstrumentError(f"cannot connect: {error}") from error
        if not isinstance(resource, MessageBasedResource):
            resource.close()
            raise InstrumentError("the address is not that of a message-based instrument")
        self._resource = resource

    def write(self, command: str) -> None:
        with self._talking(command) as resource:
            resource.write(command)

    def query(self, command: str) -> str:
        with self._talking(command) as resource:
            return resource.query(command).strip()

    def close(self) -> None:
        resource, self._resource = self._resource, None
        if resource is not None:
            with suppress(pyvisa.Error, OSError):
                resource.close()

    @contextmanager
    def _talking(self, command: str) -> Iterator[MessageBasedResource]:
        if self._resource is None:
            raise InstrumentError("not connected")
        try:
            yield self._resource
        except (pyvisa.Error, OSError, UnicodeError) as error:
            # Left open, the link would hand a late reply to the next query.
            self.close()
            raise InstrumentError(f"no answer to {command}: {error}") from error
