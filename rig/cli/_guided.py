"""A calibration procedure in the terminal: getting its points, and its tables."""

import signal
import sys
import threading
import time
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime
from pathlib import Path

from calibration import Validation
from rig.calibrate import (
    Draft,
    LiveProcedure,
    ProcedureRequest,
    Proposal,
    draft_from_files,
    list_records,
    load_draft,
    make_plan,
    new_draft,
    sensor_drifts,
    set_aside,
)
from rig.cli._console import show, tell, tell_each
from rig.core import RigError
from rig.engine import stop_requests
from rig.logs import Cell, Listing
from rig.rigfile import RigFile
from rig.session import is_session
from rig.session.client import is_running

_POLL = 0.25  # s
_REPORT_EVERY = 10.0  # s


def gather_draft(
    rig_file: RigFile, request: ProcedureRequest, sources: Sequence[Path], *, restart: bool
) -> Draft:
    """Return a procedure's points from a live run, files, or else the last live run's draft."""
    has_options = request != ProcedureRequest(request.procedure)
    if not sources:
        if has_options:
            raise RigError(
                "the last live run is reviewed as it was planned; --exclude and --reject choose"
            )
        if draft := load_draft(rig_file, request.procedure):
            return draft
        raise RigError("there is no live run to review; give a session or a table")
    source = sources[0]
    if sources[1:] or not (is_session(source) and is_running(source)):
        recorded, notes = draft_from_files(sources, rig_file, make_plan(rig_file.rig, request))
        tell_each(notes)
        return recorded
    draft = None if restart else load_draft(rig_file, request.procedure)
    if draft and draft.observations:
        done = f"{len(draft.observations)} of {len(draft.plan.steps)}"
        if has_options and make_plan(rig_file.rig, request) != draft.plan:
            raise RigError(
                "the earlier run had other options; repeat them, give none, or --restart"
            )
        tell(f"Going on with the earlier run: {done} steps are done. --restart starts afresh.")
    else:
        draft = new_draft(source, make_plan(rig_file.rig, request))
        if restart:
            set_aside(rig_file, draft)
    if not draft.steps_left:
        return draft
    return _guide(LiveProcedure(source, rig_file, draft, keeps_setpoints=_wants_to_keep(draft)))


def _wants_to_keep(draft: Draft) -> bool:
    """Ask whether the last set-points should stay. It asks now, since the end may come at night."""
    if not (sys.stdin.isatty() and any(step.setpoints for step in draft.plan.steps)):
        return False
    tell("Keep the last set-points at the end? Type yes, or press Enter for the safe state.")
    return sys.stdin.readline().strip().lower() in ("y", "yes")


def _guide(live: LiveProcedure) -> Draft:
    """Take the user through a live procedure's remaining steps, and return its draft."""
    told_at, measured = 0.0, len(live.draft.observations)
    # The heater may be on, so no signal may end this program before `live.stop` has run.
    with stop_requests() as interrupted:
        try:
            progress = live.advance()
            while progress.wants != "nothing more":
                if interrupted():
                    raise KeyboardInterrupt
                if progress.wants != "time":
                    with _stopping_meanwhile(live, interrupted), _signals_interrupting():
                        answer = _ask(progress.text, progress.wants)
                    if interrupted():
                        raise KeyboardInterrupt
                    progress = live.advance(answer)
                    continue
                is_due = time.monotonic() - told_at > _REPORT_EVERY
                if is_due or measured != len(live.draft.observations):
                    told_at, measured = time.monotonic(), len(live.draft.observations)
                    tell(progress.text)
                time.sleep(_POLL)
                progress = live.advance()
        except (KeyboardInterrupt, EOFError):
            raise RigError("interrupted. The same command goes on from the last point") from None
        finally:
            live.stop()
    return live.draft


@contextmanager
def _stopping_meanwhile(live: LiveProcedure, interrupted: Callable[[], object]) -> Iterator[None]:
    """Stop the procedure from another thread: closing a Windows console ends no wait for a line."""
    is_answered = threading.Event()

    def watch() -> None:
        while not is_answered.wait(_POLL):
            if interrupted():
                live.stop()
                return

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        is_answered.set()


@contextmanager
def _signals_interrupting() -> Iterator[None]:
    """Make a request to stop raise KeyboardInterrupt, which ends a wait for the user's line."""
    with ExitStack() as undo:
        for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK"):
            if (number := getattr(signal, name, None)) and callable(signal.getsignal(number)):
                undo.callback(
                    signal.signal, number, signal.signal(number, signal.default_int_handler)
                )
        yield


def _ask(text: str, wants: str) -> str:
    """Wait for the user's line, and return it."""
    tell(text if wants == "reference" else f"{text} Then press Enter.")
    if not (line := sys.stdin.readline()):
        raise EOFError
    return line


def show_validation(run: Validation) -> None:
    """Print every point of a single-phase run, and tell the verdicts."""
    headers = ["quantity", "point", "Re", "measured", "U95", "expected"]
    headers += "deviation [%]", "U95_deviation [%]", "verdict"
    rows: list[list[Cell]] = [
        [
            *(each.title, p.number, round(p.reynolds), p.measured, p.U95, p.expected),
            *((p.deviation_percent, p.U95_percent) if p.expected else (None, None)),
            f"{p.verdict}: {p.remark}" if p.remark else p.verdict,
        ]
        for each in run.agreements
        for p in each.points
    ]
    show(Listing(headers, rows, headers))
    tell_each([*run.remarks, run.verdict])


def proposals_listing(proposals: list[Proposal], rejected: Collection[str]) -> Listing:
    """Return a row for each proposed calibration, with its errors before and after."""
    headers = ["name", "unit", "rms before", "rms after", "largest change", "U95", "fit", "verdict"]
    rows: list[list[Cell]] = [
        [
            p.name,
            p.unit,
            p.closure("before"),
            p.closure("after"),
            p.largest_change,
            p.largest_uncertainty,
            p.description,
            _verdict(p, rejected),
        ]
        for p in proposals
    ]
    return Listing(headers, rows, headers)


def _verdict(proposal: Proposal, rejected: Collection[str]) -> str:
    if proposal.refusal:
        return f"refused: {proposal.refusal}"
    return "rejected" if proposal.name in rejected else "ok"


def residuals_listing(proposals: list[Proposal]) -> Listing:
    """Return the error at every point of each proposal, before and after."""
    headers = ["name", "unit", "point", "at", "before", "after", "used"]
    rows: list[list[Cell]] = []
    for proposal in proposals:
        if points := proposal.points:
            columns = points.number, points.at, points.before, points.after, points.used
            for number, at, before, after, used in zip(*columns, strict=True):
                is_used = "yes" if used else "no"
                rows.append([proposal.name, proposal.unit, number, at, before, after, is_used])
    return Listing(headers, rows, headers)


def records_listing(rig_file: RigFile) -> Listing:
    """Return a row for each of a rig's records, the newest first."""
    headers = [
        "record",
        "date",
        "procedure",
        "operator",
        "due",
        "state",
        "simulated",
        "in force for",
    ]
    rows: list[list[Cell]] = [
        [
            *(row.name, f"{row.record.date:%Y-%m-%d}", row.record.procedure, row.record.operator),
            *(str(row.due or ""), row.state, "yes" if row.record.simulated else "no"),
            ", ".join(row.in_force_for),
        ]
        for row in list_records(rig_file, datetime.now(UTC))
    ]
    return Listing(headers, rows, ["record", "operator", "due", "state", "simulated"])


def drift_listing(rig_file: RigFile) -> Listing:
    """Return a row for each sensor and each of its records."""
    headers = ["sensor", "date", "unit", "at", "correction", "U95", "drift", "extrapolated"]
    rows: list[list[Cell]] = [
        [
            *(step.sensor, f"{step.date:%Y-%m-%d}", step.unit, step.at, step.correction),
            *(step.U95, step.change, "yes" if step.is_extrapolated else "no", step.record),
        ]
        for step in sensor_drifts(rig_file.rig)
    ]
    return Listing([*headers, "record"], rows, headers)
