"""The rig's instruments, each owned by one thread so that a slow one delays no other."""

import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import TypeVar

import numpy as np

from drivers._instrument import Actuator, Instrument, InstrumentError
from drivers._reading import Reading, Status
from rig._arrays import Array, Statuses
from rig._errors import RigError
from rig.definition._rig import Rig

_Result = TypeVar("_Result")
_LONGEST_BACK_OFF = 30.0  # s


class _Owner:
    """Runs one instrument's jobs in order, and opens its link again after a failure."""

    def __init__(self, name: str, instrument: Instrument, columns: list[int]) -> None:
        self.instrument = instrument
        self.columns = columns
        self.reading: Future[list[Reading]] | None = None
        self._thread = ThreadPoolExecutor(1, thread_name_prefix=name)
        self._identity: str | None = None
        self._is_open = False
        self._failure = ""
        self._back_off = 0.0
        self._retry_at = 0.0

    def open(self) -> Future[str]:
        return self._thread.submit(self._attempt, lambda: self._identity or "")

    def read(self) -> Future[list[Reading]]:
        return self._thread.submit(self._read)

    def set(self, value: float) -> Future[float | None]:
        actuator = self.instrument
        assert isinstance(actuator, Actuator)

        def apply() -> float | None:
            actuator.set(value)
            return actuator.setpoint

        # Ignores the back-off, because this may be the heater going off.
        return self._thread.submit(self._attempt, apply)

    def close(self) -> None:
        self._thread.submit(self.instrument.close)
        self._thread.shutdown()

    def _read(self) -> list[Reading]:
        if time.monotonic() < self._retry_at:
            raise InstrumentError(self._failure)
        return self._attempt(self.instrument.read)

    def _attempt(self, job: Callable[[], _Result]) -> _Result:
        try:
            if not self._is_open:
                identity = self.instrument.open()
                if self._identity not in (None, identity):
                    raise InstrumentError(f"another instrument answers now: {identity[:80]}")
                self._identity, self._is_open = identity, True
            result = job()
        except Exception as error:  # a driver's bug must not end the run either
            self._is_open = False
            self._failure = str(error) if isinstance(error, InstrumentError) else repr(error)
            self._retry_at = time.monotonic() + self._back_off
            self._back_off = min(max(1.0, 2 * self._back_off), _LONGEST_BACK_OFF)
            self.instrument.close()
            raise InstrumentError(self._failure) from error
        self._back_off = self._retry_at = 0.0
        return result


class Station:
    def __init__(self, rig: Rig, addresses: Mapping[str, str]) -> None:
        self._addresses = addresses
        channels = list(rig.measured)
        self._width = len(channels)
        self._scans = 0
        self._owners: dict[str, _Owner] = {}
        for name, settings in rig.instruments.items():
            inputs = rig.inputs(name)
            addressed = settings.model_copy(update={"address": addresses[name]})
            columns = [channels.index(channel) for channel in inputs]
            self._owners[name] = _Owner(name, addressed.build(list(inputs.values())), columns)
        self.failures: dict[str, str] = {}
        """Why each instrument that missed the last scan did so."""

    def open(self) -> dict[str, str]:
        """Connect to every instrument, and return their identities."""
        opening = {name: owner.open() for name, owner in self._owners.items()}
        for name, future in opening.items():
            if error := future.exception():
                raise RigError(f"instruments.{name} at {self._addresses[name]}: {error}")
        return {name: future.result() for name, future in opening.items()}

    def scan(self, patience: float) -> tuple[Array, Statuses]:
        due = {
            name: owner
            for name, owner in self._owners.items()
            if self._scans % owner.instrument.scans_per_read == 0 or name in self.failures
        }
        self._scans += 1
        asked = {}
        for name, owner in due.items():
            # An answer to an earlier scan is dropped, never passed off as this scan's.
            if owner.reading is None or owner.reading.done():
                asked[name] = owner.reading = owner.read()
        wait(asked.values(), patience)

        readings = [Reading.bad(Status.STALE)] * self._width
        failures = {}
        for name, owner in due.items():
            if name not in asked or not asked[name].done():
                failures[name] = f"no answer within {patience:g} s of the scan's start"
                continue
            try:
                answers = asked[name].result()
            except InstrumentError as error:
                failures[name] = str(error)
                answers = [Reading.bad(Status.OFFLINE)] * len(owner.columns)
            for column, answer in zip(owner.columns, answers, strict=True):
                readings[column] = answer
        self.failures = failures
        signals, statuses = zip(*readings, strict=True)
        return np.array(signals), np.frombuffer(bytes(statuses), np.uint8)

    def set(self, instrument: str, value: float) -> Future[float | None]:
        """The future gives the set-point that the instrument confirmed."""
        return self._owners[instrument].set(value)

    def setpoint(self, instrument: str) -> float | None:
        """What the instrument last confirmed; None if it is stopped or out of touch."""
        actuator = self._owners[instrument].instrument
        assert isinstance(actuator, Actuator)
        return None if instrument in self.failures else actuator.setpoint

    def close(self) -> None:
        for owner in self._owners.values():
            owner.close()
