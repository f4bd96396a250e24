"""Analysing a run's scans on a thread of their own, so that the guard never waits for that."""

import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import NamedTuple

from rig.core import Point, Snapshot
from rig.engine._analysis import Analysis, Scan
from rig.pipeline import Pipeline

_OLD_AFTER = 5.0  # s beyond two scans
_LONGEST_FINISH = 30.0  # s


class Outcome(NamedTuple):
    """The points that one job has made, and the reply of whoever asked for a point."""

    points: list[Point]
    reply: Future[str] | None = None
    news: Sequence[str] = ()
    """What the checks with no heat on have found."""


class Analyst:
    """Runs an `Analysis`. A threaded one must be the only user of its pipeline.

    A simulation needs no thread, since rig time waits. `real_interval` is the real seconds between
    two scans.
    """

    def __init__(self, pipeline: Pipeline, real_interval: float, *, threaded: bool) -> None:
        self._analysis = Analysis(pipeline)
        self._old_after = _OLD_AFTER + 2 * real_interval
        self._thread = ThreadPoolExecutor(1, "analysis") if threaded else None
        self._waiting: deque[tuple[Scan, float]] = deque()
        self._jobs: deque[Future[Outcome]] = deque()
        self._latest_taken = time.monotonic()

    @property
    def waiting(self) -> int:
        """How many scans have not been taken up."""
        return len(self._waiting)

    @property
    def is_quiet(self) -> bool:
        """Whether no channel was still moving in the latest analysed scan."""
        snapshot = self._analysis.snapshot({}, [])
        return bool(snapshot and snapshot.steadiness and not snapshot.steadiness.moving)

    def why_not_steady(self) -> list[str]:
        """Return the reason for each channel that was still moving in the latest analysed scan."""
        snapshot = self._analysis.snapshot({}, [])
        return snapshot.steadiness.reasons if snapshot and snapshot.steadiness else []

    def add(self, scan: Scan) -> None:
        self._waiting.append((scan, time.monotonic()))

    def catch_up(self) -> None:
        """Have the waiting scans analysed."""
        self._submit(self._analyse)

    def ask_for_point(self, reply: Future[str]) -> None:
        """Have a point made of the latest window, steady or not."""

        def point_on_demand() -> Outcome:
            point = self._analysis.point_on_demand()
            return Outcome([point] if point else [], reply)

        self.catch_up()
        self._submit(point_on_demand)

    def outcomes(self) -> list[Outcome]:
        """Return what has been finished since the last call. It raises what a job has raised."""
        finished = []
        while self._jobs and self._jobs[0].done():
            finished.append(self._jobs.popleft().result())
        return finished

    def finish(self) -> None:
        """Wait for the jobs that are under way, and end the thread."""
        wait(self._jobs, _LONGEST_FINISH)
        if self._thread:
            self._thread.shutdown(wait=False, cancel_futures=True)

    def snapshot(self, setpoints: dict[str, float | None], alarms: list[str]) -> Snapshot | None:
        """Return the latest analysed scan, and say how old it is. Any thread may call this."""
        age = time.monotonic() - self._latest_taken
        is_old = age > self._old_after
        if is_old:
            alarms = [*alarms, f"These values are {age:.0f} s old: the engine is held up"]
        snapshot = self._analysis.snapshot(setpoints, alarms)
        return snapshot and snapshot.model_copy(update={"age_s": age, "is_old": is_old})

    def _submit(self, job: Callable[[], Outcome]) -> None:
        if self._thread:
            self._jobs.append(self._thread.submit(job))
        else:
            done: Future[Outcome] = Future()
            done.set_result(job())
            self._jobs.append(done)

    def _analyse(self) -> Outcome:
        """Analyse all the scans that have come, so that a slow PC catches up."""
        taken = self._latest_taken
        while self._waiting:
            scan, taken = self._waiting.popleft()
            self._analysis.waiting.append(scan)
        points = self._analysis.catch_up()
        self._latest_taken = taken
        return Outcome(points, news=self._analysis.take_news())
