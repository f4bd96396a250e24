"""Reduced points as tables, a row per subsection."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rig.core import Array, Column, Point, RigError, Section, value_or_none
from rig.core.columns import GLIDE, T_OFFSET
from rig.core.flags import SEPARATOR
from rig.engine.autopilot import condition_text, rows_by_point
from rig.logs import Listing
from rig.physics.fluids import noting_gaps
from rig.pipeline.checks import sensor_notes
from rig.pipeline.reduction import gap_warnings, result_columns
from rig.results.export._scans import source_of
from rig.results.export._stamps import stamps
from rig.results.export._typed import TypedTable, Values, numbers
from rig.results.export._warnings import (
    about_review,
    about_rig_file,
    about_samples,
    about_session,
    with_damage,
)
from rig.rigfile import RigFile
from rig.session import Review, Session, current_points, replay_points, review_in, review_of


class SectionRow(NamedTuple):
    """One subsection of one point, which is a row of the table."""

    fluid: str
    tube: str
    section: Section
    number: int


def logged_points_table(
    session: Session, *, as_logged: bool, only: Collection[int] | None = None
) -> TypedTable:
    """Return the session's points, or those numbered in `only`.

    `as_logged` leaves out all that was added by hand.
    """
    warnings = about_session(session)
    sound = _chosen(session.sound_points(), only)
    warnings += about_rig_file(session.rig_file, simulated=session.simulated)
    if as_logged:
        picked = review_of(session.events_but_setpoints()).picked
        points = [point for point in sound if point.span.number not in picked]
    else:
        points = current_points(session, sound)
        warnings += [*about_samples(points), *about_review(session, only)]
    warnings += sensor_notes(session.rig_file.rig, points)
    columns = result_columns(session.rig_file.rig)
    table = _points_table(session, columns, points, as_logged=as_logged)
    return replace(table, warnings=with_damage(session, warnings))


def replayed_points_table(
    session: Session, rig_file: RigFile, only: Collection[int] | None = None
) -> TypedTable:
    """Return the points computed again from the raw scans, with this rig file."""
    warnings = about_session(session)
    warnings += about_rig_file(session.adapt(rig_file), simulated=session.simulated)
    with noting_gaps() as gaps:
        points = _chosen(replay_points(session, rig_file), only)
    warnings += gap_warnings(session.adapt(rig_file).rig, gaps)
    warnings += [*about_samples(points), *about_review(session, only)]
    warnings += sensor_notes(session.adapt(rig_file).rig, points)
    return replace(_points_table(session, result_columns(rig_file.rig), points), warnings=warnings)


def _chosen(points: list[Point], only: Collection[int] | None) -> list[Point]:
    return [point for point in points if only is None or point.span.number in only]


def points_listing(session: Session, columns: Sequence[Column], points: list[Point]) -> Listing:
    """Return these points of the session, ready to print."""
    return _points_table(session, columns, points).listing()


def sections_table(
    columns: Sequence[Column],
    labels: Values,
    rows: Sequence[SectionRow],
    extras: dict[str, Values],
) -> TypedTable:
    """Return a table of results. `labels` names each row's point, and `extras` come last."""
    sections = [row.section for row in rows]

    def result(name: str) -> Array:
        return numbers(section.values.get(name) for section in sections)

    def results(*, appended: bool) -> dict[str, Values]:
        chosen = [column for column in columns if column.appended == appended]
        return {column.header: result_values(column, result(column.header)) for column in chosen}

    explained = [column for column in columns if column.explained]
    table: dict[str, Values] = {
        "point": labels,
        "section": np.array([row.number for row in rows], np.int64),
        **results(appended=False),
        **{c.uncertainty_header: result(c.uncertainty_header) for c in columns if c.uncertain},
        **{
            f"largest in U95_{c.name}": [_largest_source(s, c) for s in sections] for c in explained
        },
        "fluid": [row.fluid for row in rows],
        "tube": [row.tube for row in rows],
        "flags": [SEPARATOR.join(section.flags) for section in sections],
        **extras,
        **results(appended=True),
    }
    brief = ["point", "section", *(column.header for column in columns if column.main)]
    if GLIDE in columns and np.isfinite(result(GLIDE.header)).any():
        brief += GLIDE.header, T_OFFSET.header
    brief += [*(column.uncertainty_header for column in explained), "flags"]
    return TypedTable(list(table), len(rows), [list(table.values())], brief)


def result_values(column: Column, values: Array) -> Values:
    """Return a result's values for a table: words if the column has them, and else numbers."""
    if column.words:
        return [column.word(value_or_none(value)) or "" for value in values.tolist()]
    return numbers(values)


def _largest_source(section: Section, column: Column) -> str:
    """Return the name of the largest source of a result's uncertainty."""
    budget = section.budgets.get(column.header)
    return next(iter(budget.sources)) if budget else ""


def _reference_points(session: Session) -> dict[int, str]:
    """Return the condition of each point that repeats a reference point, by the point's number."""
    try:
        rows, rig = rows_by_point(session), session.rig_file.rig
        return {n: condition_text(row.target, rig) for n, row in rows.items() if row.is_reference}
    except RigError:  # the points of a damaged plan are still listed
        return {}


def _points_table(
    session: Session, columns: Sequence[Column], points: list[Point], *, as_logged: bool = False
) -> TypedTable:
    """Return the points' results, with when and how each point was logged."""
    review = Review() if as_logged else review_in(session)
    origins = {p.span.number: "automatic" if p.span.automatic else "on demand" for p in points}
    origins |= dict.fromkeys(review.picked, "picked")
    rows = [SectionRow(p.fluid, p.tube, s, n) for p in points for n, s in enumerate(p.sections, 1)]
    owners = [point for point in points for _ in point.sections]
    spans = [point.span for point in owners]
    notes = [" | ".join(review.remarks(span.number)) for span in spans]
    extras: dict[str, Values] = {
        "steady": ["yes" if span.steady else "no" for span in spans],
        "logged": [origins[span.number] for span in spans],
        "time": stamps(session, numbers(session.scans(s.last_scan, 1).utc[0] for s in spans)),
        "start [s]": numbers(point.start for point in owners),
        "end [s]": numbers(point.end for point in owners),
        "source": [source_of(session)] * len(rows),
        "sample": np.ma.masked_array(
            [p.sample or 0 for p in owners], [p.sample is None for p in owners], dtype=np.int64
        ),
        "observed": [" ".join(row.section.observed) for row in rows],
        "notes": notes,
    }
    labels = np.array([span.number for span in spans], np.int64)
    table = sections_table(columns, labels, rows, extras)
    if references := _reference_points(session):
        cells = [references.get(span.number, "") for span in spans]
        blocks = [[*block, cells] for block in table.blocks]
        table = replace(table, headers=[*table.headers, "reference_point"], blocks=blocks)
    if any(notes):
        table = replace(table, brief=[*(table.brief or ()), "notes"])
    return table
