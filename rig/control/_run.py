"""One run from start to safe stop: builds the engine's parts and takes them down again."""

import math
import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Self

from rig._errors import RigError
from rig._pipeline import Pipeline
from rig._records import Event
from rig.control._engine import Engine
from rig.control._journal import Journal
from rig.control._safety import stop_rig
from rig.control._schedule import Clock, RealSchedule, Schedule, SimulatedSchedule
from rig.control._server import ControlServer
from rig.control._station import Station
from rig.definition._consistency import setpoint_problem
from rig.definition._reader import RigFile
from rig.session._writer import SessionWriter, require_unused

if TYPE_CHECKING:
    from rig.simulation._bench import Bench

_FAST = 100  # times real speed


@dataclass(frozen=True)
class RunOptions:
    session: Path
    simulate: bool = False
    speed: float = 1.0
    seed: int = 0
    duration: float = math.inf
    points: float = math.inf
    setpoints: Mapping[str, float] = field(default_factory=dict)
    unwatched_limit: float = math.inf
    """Real seconds without a client after which the run stops."""


def check_run(rig_file: RigFile, options: RunOptions) -> None:
    """Refuse options that do not fit the rig file, before anything slow is loaded."""
    for name, value in options.setpoints.items():
        if problem := setpoint_problem(rig_file.rig, name, value):
            raise RigError(f"--set: {problem}")
    if options.simulate:
        return
    if options.speed != 1:
        raise RigError("--speed needs --simulate")
    for name, settings in rig_file.rig.instruments.items():
        if not settings.address:
            raise RigError(
                f"{rig_file.origin}: instruments.{name}.address: empty. Write the addresses"
                " into a rig file (phaserig init makes one), or simulate the rig"
            )


class Run:
    """Connected, with the heater off, from construction; `execute` scans and stops safely."""

    def __init__(
        self, rig_file: RigFile, options: RunOptions, announce: Callable[[Event], None]
    ) -> None:
        check_run(rig_file, options)
        require_unused(options.session)
        self._rig = rig = rig_file.rig
        self._options = options
        self.bench: Bench | None = None
        pipeline = Pipeline(rig_file)
        with ExitStack() as parts:
            schedule: Schedule = RealSchedule(rig.scan_interval_s, Clock())
            addresses = {name: settings.address for name, settings in rig.instruments.items()}
            if options.simulate:
                from rig.simulation import _affinity, _bench  # a real run never loads these

                if options.speed > _FAST:
                    parts.enter_context(_affinity.one_core())
                self.bench = bench = _bench.Bench(rig, options.seed)
                parts.callback(bench.close)
                addresses = bench.addresses
                schedule = SimulatedSchedule(
                    rig.scan_interval_s, Clock(), options.speed, bench.advance
                )
            self._station = Station(rig, addresses)
            parts.callback(self._station.close)
            try:
                identities = self._station.open()
            except RigError as error:
                raise RigError(f"{rig_file.origin}: {error}") from error
            seed = options.seed if options.simulate else None
            session = SessionWriter(options.session, rig_file, seed=seed)
            parts.callback(session.close)
            self._journal = Journal(session, announce)
            mode = "a SIMULATED run" if options.simulate else "a run"
            self._journal.note(
                "start", f"Started {mode} of {rig.name}: {rig.fluid}, tube {rig.tube}"
            )
            for name, identity in identities.items():
                self._journal.note("instrument", f"{name}: {identity}", instrument=name)
            self.engine = Engine(pipeline, self._station, schedule, session, self._journal)
            self._server = ControlServer(self.engine, options.session)
            parts.callback(self._server.close)
            self._parts = parts.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._parts.close()

    def execute(self, interrupted: Callable[[], str | None] = lambda: None) -> None:
        """Raises RigError if the rig could not be made safe or the session not written."""
        options = self._options

        def reason_to_stop() -> str | None:
            if time.monotonic() - self._server.last_contact > options.unwatched_limit:
                return "no window was watching it"
            return interrupted()

        reason, failed = "it failed", True
        try:
            preset = self._rig.simulation.setpoints if options.simulate else {}
            if not interrupted():
                self.engine.outputs.start({**preset, **options.setpoints})
            reason = self.engine.run(reason_to_stop, options.duration, options.points)
            failed = False
        except BaseException as error:
            reason = f"it failed ({str(error) or type(error).__name__})"
            raise
        finally:
            report = stop_rig(self._rig, self._station)
            with suppress(RigError):  # the disk may be what failed
                text = f"Stopped: {reason}. {report.text}"
                self._journal.note("stop", text, safe=report.safe, failed=failed)
            if not report.safe:
                raise RigError(report.text)
