"""Judging and reducing the scans of a live run, and making points of them."""

import math
from collections import deque
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from drivers import Status
from rig.core import AcceptedScatter, Array, Mask, Point, Snapshot, Span, Statuses, value_or_none
from rig.core.flags import Flag
from rig.engine._record import LongRecord
from rig.engine._unheated import UnheatedChecks
from rig.pipeline import Pipeline
from rig.pipeline.reduction import Results
from rig.pipeline.steady import Detector, Plateaus, Verdicts, window_span, window_start

_CHECKS_PER_WINDOW = 12  # of the sensors; a fault takes longer than that to move the means
_FEWEST_SCANS_PER_CHECK = 5


class Scan(NamedTuple):
    """One calibrated scan, with what the engine knew when it was taken."""

    number: int
    elapsed: float
    values: Array
    held: Mask
    """Which values an earlier scan has already given."""
    faults: dict[str, Status]
    may_log: bool
    """Whether an automatic point may end at this scan."""
    new_condition: bool
    """Whether a set-point changed just before it, so that no point may reach back further."""
    raw: tuple[Array, Statuses] | None = None
    """Its signals and statuses, if the guard could not wait for all its values."""
    accepted: AcceptedScatter | None = None
    """What a plan wants the record of its next point to be lengthened for."""


class Analysis:
    """Finds the steady states of a live run, and keeps its latest results."""

    def __init__(self, pipeline: Pipeline) -> None:
        rig = pipeline.rig
        self._pipeline = pipeline
        self._steady_columns = [
            pipeline.calibrator.names.index(name) for name in rig.steady.channels
        ]
        self._units = {name: channel.unit for name, channel in rig.installed_channels.items()}
        self._detector = Detector(rig.steady, rig.scan_interval_s)
        self._plateaus = Plateaus(rig.steady)
        self._window: deque[Scan] = deque()
        self._record: LongRecord[Scan] | None = None
        self._latest: tuple[Scan, Verdicts, Results] | None = None
        self._sensor_flags: dict[Flag, Mask] = {}
        self._next_check = (-math.inf, 0)
        """The time and the scan from which the sensors are checked again."""
        self._unheated = UnheatedChecks(pipeline)
        self._news: list[str] = []
        self.waiting: list[Scan] = []
        """The scans for the next `catch_up`."""
        self.points = 0

    def catch_up(self) -> list[Point]:
        """Judge and reduce the waiting scans, and return a point for each plateau reached."""
        scans, self.waiting = [self._completed(scan) for scan in self.waiting], []
        if not scans:
            return []
        restarts = [row for row, scan in enumerate(scans) if scan.new_condition]
        values = np.array([scan.values for scan in scans])
        times = np.array([scan.elapsed for scan in scans])
        held, gated = np.array([scan.held for scan in scans]), self._steady_columns
        verdicts = self._detector.feed(times, values[:, gated], restarts, held[:, gated])
        points = []
        for row, (scan, steady) in enumerate(zip(scans, verdicts.steady, strict=True)):
            self._window.append(scan)
            while self._window[0].elapsed < window_start(verdicts.criteria, scan.elapsed):
                self._window.popleft()
            self._check_unheated(scan)
            if point := self._automatic_point(scan, verdicts.mean[row], is_steady=bool(steady)):
                points.append(point)
        results = self._pipeline.reduce(values[-1:])
        self._check_sensors(steady=bool(verdicts.steady[-1]))
        for flag, where in self._sensor_flags.items():
            results.flag(flag, where)
        self._latest = scans[-1], verdicts, results
        return points

    def take_news(self) -> list[str]:
        """Return what the checks with no heat on have found since the last call."""
        news, self._news = self._news, []
        return news

    def point_on_demand(self) -> Point | None:
        """Return a point of the latest window, steady or not, or None before the first scan."""
        if self._latest is None:
            return None
        _, verdicts, _ = self._latest
        return self._point(steady=bool(verdicts.steady[-1]), automatic=False)

    def snapshot(self, setpoints: dict[str, float | None], alarms: list[str]) -> Snapshot | None:
        """Return the latest scan with its results. Any thread may call this."""
        latest = self._latest
        if latest is None:
            return None
        scan, verdicts, results = latest
        return Snapshot(
            elapsed=scan.elapsed,
            values=[value_or_none(value) for value in scan.values],
            faults=scan.faults,
            steadiness=verdicts.describe(-1, self._units),
            sections=results.sections(-1),
            setpoints=setpoints,
            alarms=alarms,
        )

    def _automatic_point(self, scan: Scan, means: Array, *, is_steady: bool) -> Point | None:
        """Return the point that ends at this scan: a new plateau's window, or its whole record."""
        record = self._record
        is_spoilt = record and (record.accepted != scan.accepted or self._plateaus.has_left(means))
        if scan.new_condition or is_spoilt:
            self._plateaus.forget()
            self._record = None
        is_ready = is_steady and scan.may_log
        if self._record:
            # Noise alone breaks a steady limit now and then, so only a new level spoils a record.
            self._record.add(scan)
        elif self._plateaus.is_new(is_ready, means, again=bool(is_spoilt and scan.accepted)):
            if not scan.accepted:
                return self._point(steady=True, automatic=True)
            self._record = LongRecord(scan.accepted, self._window)
        return self._completed_record(self._record) if self._record and is_ready else None

    def _completed_record(self, record: LongRecord[Scan]) -> Point | None:
        """Return the record's point, or None if it must go on."""

        def scatter() -> Array:
            _, values, held = _arrays(record.scans)
            return self._pipeline.scatter_of(record.accepted.result, values, held)

        if not record.is_complete(scatter):
            return None
        self._record = None
        self.points += 1
        span = Span(
            number=self.points,
            first_scan=record.scans[0].number,
            last_scan=record.scans[-1].number,
            steady=True,
            automatic=True,
            accepted=record.accepted,
        )
        return self._reduced(span, record.scans)

    def _completed(self, scan: Scan) -> Scan:
        """Return a scan with the values that a replay would give it."""
        if scan.raw is None:
            return scan
        calibrator, (signals, raw_statuses) = self._pipeline.calibrator, scan.raw
        (values,), (statuses,) = calibrator.apply(signals[None], raw_statuses[None])
        held, faults = statuses == Status.HELD, calibrator.faults(statuses)
        return scan._replace(values=values, held=held, faults=faults)

    def _check_sensors(self, *, steady: bool) -> None:
        """Look for a faulty sensor in the latest window, if that is due."""
        latest, (time, number) = self._window[-1], self._next_check
        if latest.elapsed < time or latest.number < number:
            return
        interval = self._pipeline.rig.steady.window_s / _CHECKS_PER_WINDOW
        self._next_check = latest.elapsed + interval, latest.number + _FEWEST_SCANS_PER_CHECK
        self._sensor_flags = self._pipeline.sensor_flags(
            *_arrays(self._window), steady=steady, earlier=self._unheated.faults
        )

    def _check_unheated(self, scan: Scan) -> None:
        if self._unheated.is_due(scan.elapsed, new_condition=scan.new_condition):
            window = self._window[0].number, scan.number
            if news := self._unheated.compare(window, *_arrays(self._window)):
                self._news.append(news)

    def _point(self, *, steady: bool, automatic: bool) -> Point:
        self.points += 1
        span = window_span(
            self._pipeline.rig.steady,
            np.array([scan.elapsed for scan in self._window]),
            number=self.points,
            last_scan=self._window[-1].number,
            steady=steady,
            automatic=automatic,
        )
        return self._reduced(span, self._window)

    def _reduced(self, span: Span, scans: Collection[Scan]) -> Point:
        elapsed, values, held = _arrays(scans)
        span = span.model_copy(update={"unheated": self._unheated.windows})
        return self._pipeline.point(span, elapsed, values, held=held, earlier=self._unheated.faults)


def _arrays(scans: Collection[Scan]) -> tuple[Array, Array, Mask]:
    """Return these scans' times, their values, and which of those are held."""
    return (
        np.array([scan.elapsed for scan in scans]),
        np.array([scan.values for scan in scans]),
        np.array([scan.held for scan in scans]),
    )
