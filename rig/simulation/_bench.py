"""The simulated rig as the drivers meet it: a model, its sensors, and emulators on loopback."""

import math
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Protocol

import numpy as np

from calibration._curves import CurveBank
from drivers.simulated._catalog import start_emulator
from rig._units import UNITS
from rig.definition._rig import Rig
from rig.simulation._double_pipe import DoublePipePlant

_COVERAGE = 2  # a stated accuracy is taken as two standard deviations
_NOMINAL_LOAD = 16.0  # ohm; splits power into volts and amps that are not read from the supply


class Plant(Protocol):
    def step(self, seconds: float, drives: Mapping[str, float]) -> None: ...

    def truth(self) -> dict[str, float]: ...


class Bench:
    def __init__(self, rig: Rig, seed: int) -> None:
        self._rig = rig
        self.plant: Plant = {"double-pipe": DoublePipePlant}[rig.kind](rig)
        self._random = np.random.default_rng(seed)
        channels = rig.measured
        self._curves = CurveBank([channel.curve() for channel in channels.values()])
        units = [UNITS[channel.unit] for channel in channels.values()]
        self._scale = np.array([unit.scale for unit in units])
        self._offset = np.array([unit.offset for unit in units])
        self._noise = np.array([c.accuracy for c in channels.values()]) / _COVERAGE
        self._noise_share = (
            np.array([c.accuracy_percent for c in channels.values()]) / 100 / _COVERAGE
        )
        room = rig.simulation.room_degC + 273.15
        # A channel that the model does not know reads the room, or the middle of its range.
        self._truth = {
            name: room if unit.quantity == "temperature" else sum(c.range) / 2 * unit.scale
            for (name, c), unit in zip(channels.items(), units, strict=True)
        }
        self._names = list(channels)
        self._totalisers = {c.totaliser: name for name, c in channels.items() if c.totaliser}
        self._truth |= dict.fromkeys(self._totalisers, 0.0)
        self._products = {name: c.product for name, c in rig.fitted.items() if c.product}

        self.emulators = {
            name: start_emulator(settings, list(rig.inputs(name).values()))
            for name, settings in rig.instruments.items()
        }
        self._terminals = [(self.emulators[c.instrument], c.input) for c in channels.values()]
        self._present(0)

    @property
    def addresses(self) -> dict[str, str]:
        return {name: emulator.address for name, emulator in self.emulators.items()}

    def advance(self, seconds: float) -> None:
        drives: dict[str, float] = {}
        for output in self._rig.outputs.values():
            if (drive := self.emulators[output.instrument].drive) is not None:
                adds_up = output.role == "heater"
                drives[output.role] = drive + (drives.get(output.role, 0) if adds_up else 0)
        self.plant.step(seconds, drives)
        self._present(seconds)

    def close(self) -> None:
        with ThreadPoolExecutor(len(self.emulators)) as pool:
            for emulator in self.emulators.values():
                pool.submit(emulator.close)

    def _present(self, seconds: float) -> None:
        truth = self._truth
        truth |= self.plant.truth()
        for total, flow in self._totalisers.items():
            truth[total] += truth[flow] * seconds
        for power, (volts, amps) in self._products.items():
            truth[amps] = math.sqrt(truth.get(power, 0) / _NOMINAL_LOAD)
            truth[volts] = truth[amps] * _NOMINAL_LOAD
        values = (np.array([truth[name] for name in self._names]) - self._offset) / self._scale
        deviation = self._noise + self._noise_share * abs(values)
        values += deviation * self._random.standard_normal(len(values))
        signals = self._curves.signals(values).tolist()
        for (emulator, terminal), signal in zip(self._terminals, signals, strict=True):
            emulator.signals[terminal] = signal
