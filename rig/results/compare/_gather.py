"""Gathering the rows of sessions and tables into one dataset."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from rig.core import EventKind, RigError, advice
from rig.core.flags import BY_PRODUCT, REJECTED
from rig.engine.autopilot import rows_by_point
from rig.logs import read_table
from rig.physics.correlations import PhaseChange
from rig.physics.fluids import open_fluid, read_recipe
from rig.pipeline import result_warnings
from rig.pipeline.checks import sensor_notes
from rig.results.compare._dataset import HEADERS, Dataset, MeasuredRow
from rig.results.compare._from_points import rows_of_sections
from rig.results.compare._from_table import rows_of_table, without_repeats
from rig.results.compare._source import Source
from rig.rigfile import Rig, RigFile, TubeShape, borrowed_numbers
from rig.session import (
    Session,
    as_recorded,
    current_points,
    is_session,
    replay_points,
    review_in,
    samples_in,
)

NO_STOP = "This session has no record of a stop: it is still running, or its engine died."
_REFERENCE_ONCE = "A reference point counts once in a score, however often it was repeated."
_BY_MASS = (
    "The correlations take the vapour's share of the mass as a blend's quality."
    " Axes, tables and flow maps keep x, its share of the latent heat."
)
_NO_BLEND = "No fluid here has a glide, so the mass quality is x."


class NoTwoPhaseError(RigError):
    """The files have nothing for the correlations of a tube."""


@dataclass
class Gathered:
    """A dataset, and the sessions that went into it."""

    data: Dataset
    sessions: list[Source]
    notes: list[str] = field(default_factory=list)
    """Notes for the user on what was left out or assumed."""


def named_once(paths: Sequence[Path]) -> dict[Path, str]:
    """Return a distinct name to show for each file. Refuse a file that is given twice."""
    if len({path.resolve() for path in paths}) < len(paths):
        raise RigError("a file is named twice, and its points would count double")
    names = [path.name for path in paths]
    return {path: path.name if names.count(path.name) == 1 else str(path) for path in paths}


def read_source(path: Path, name: str, replay_with: RigFile | None = None) -> Source:
    """Read a session's points, or reduce them again with the rig file `replay_with`."""
    with Session(path) as session:
        if replay_with:
            rig_file = as_recorded(session, replay_with)
            points = replay_points(session, rig_file)
        else:
            rig_file, points = session.rig_file, current_points(session)
        events = session.events()
        samples, review = samples_in(events), review_in(session)
        warnings = [] if any(event.kind == EventKind.STOP for event in events) else [NO_STOP]
        try:
            plan_rows = rows_by_point(session)
        except RigError:
            plan_rows = {}
            warnings.append("Its plan cannot be read, so a reference point's repeats all count.")
        utc = {
            point.span.number: float(session.scans(point.span.last_scan, 1).utc[0])
            for point in points
            if point.span.number in plan_rows
        }
        warnings = [f"{name}: {text}" for text in (*warnings, *session.damage())]
        return Source(
            name,
            rig_file,
            session.simulated,
            points,
            samples,
            session.versions,
            review,
            warnings,
            plan_rows=plan_rows,
            utc=utc,
        )


def cautions(sources: Sequence[Source]) -> list[str]:
    """Return the warnings about the sessions' rig files, each once."""
    texts = []
    for source in sources:
        rig = source.rig_file.rig
        # A rehearsal's report names borrowed numbers too, since the real run will use its file.
        texts += [*borrowed_numbers(rig), *result_warnings(rig, simulated=source.simulated)]
    return [f"{text}." for text in dict.fromkeys(texts)]


def remarks_on(sources: Sequence[Source]) -> list[str]:
    """Return the warnings about the files, and notes on the points and sensors left out."""
    found = [warning for source in sources for warning in source.warnings]
    for source in sources:
        if rejected := ", ".join(map(str, sorted(source.review.rejected))):
            found.append(f"{source.name}: rejected, and left out: point {rejected}.")
        numbers = (point.span.number for point in source.points)
        found += [f"{source.name}: {text}" for text in source.review.summary(numbers)]
        of_sensors = sensor_notes(source.rig_file.rig, source.kept)
        found += [f"{source.name}: {text}" for text in of_sensors]
        if any(map(source.reference_key, source.kept)):
            found.append(_REFERENCE_ONCE)
    return found


def gather(
    paths: Sequence[Path],
    process: PhaseChange | None,
    tubes: RigFile | None,
    *,
    with_flagged: bool,
    mass_quality: bool = False,
    replay_with: RigFile | None = None,
    already_read: Mapping[Path, Source] | None = None,
) -> Gathered:
    """Read sessions and tables into one dataset, keeping only `process` if it is given.

    `tubes` has the shapes for a table's tubes, and the fins and roughness that a session lacks.
    """
    rows: list[MeasuredRow] = []
    sessions, notes = [], []
    counted: set[Hashable] = set()
    for path, name in named_once(paths).items():
        source = (already_read or {}).get(path)
        if not (source or is_session(path)):
            table = without_repeats(read_table(path))
            listed = rows_of_table(table, process, tubes.rig if tubes and tubes.rig.tubes else None)
            rows += [row for row in listed if not {REJECTED, BY_PRODUCT} & set(row.flags)]
            if rejected := sum(REJECTED in row.flags for row in listed):
                notes.append(f"{name}: {rejected} rejected row(s) are left out.")
            if caused := sum(BY_PRODUCT in row.flags for row in listed):
                notes.append(f"{name}: {caused} row(s) that a calibration caused are left out.")
            notes += table.notes
            continue
        source = source or read_source(path, name, replay_with)
        if tubes and not replay_with and tubes.records != source.rig_file.records:
            remedy = advice("--replay-with", window="Reduce again")
            notes.append(f"{name} keeps its own calibrations; {remedy} takes a rig file's.")
        notes += remarks_on([source])
        rig = source.rig_file.rig
        shape = _completed_shape(rig, tubes)
        points = source.scored(counted)
        found = [
            row
            for point in points
            for row in rows_of_sections(
                point.sections,
                rig,
                point.fluid,
                (name, str(point.span.number)),
                simulated=source.simulated,
                shape=shape,
            )
        ]
        two_phase = {(row.point, row.section) for row in found}
        if shape is None:
            notes.append(f"{name} states no tube, and is left out of the correlations for tubes.")
        elif lost := sum(len(point.sections) for point in points) - len(two_phase):
            notes.append(f"{name}: {lost} subsection(s) not known to be two-phase are left out.")
        if not source.points:
            notes.append(f"{name} has no points.")
        rows += found
        sessions.append(source)
    if others := sum(process not in (None, row.process) for row in rows):
        notes.append(f"{others} row(s) that are not {process} are left out.")
    rows = [row for row in rows if process in (None, row.process)]
    if not rows:
        where = paths[0] if len(paths) == 1 else "these files"
        problem = f"{where}: no two-phase points"
        if process:
            problem += f" in {process}"
        raise NoTwoPhaseError(". ".join([problem, *notes[:1]]))
    data = Dataset.of(rows, with_flagged=with_flagged, mass_quality=mass_quality)
    if mass_quality:
        notes.append(_BY_MASS if (data.flow.glide > 0).any() else _NO_BLEND)
    remedy = advice("; --flagged includes them", window="")
    for quantity, header in HEADERS.items():
        if count := int((data.flagged(quantity) & (data.column(header) > 0)).sum()):
            fate = "included" if with_flagged else f"left out{remedy}"
            notes.append(f"{count} flagged value(s) of {quantity} are {fate}.")
    return Gathered(data, sessions, notes + _doubts(data) + cautions(sessions))


def _doubts(data: Dataset) -> list[str]:
    """Return notes on what the correlations' ranges do not show."""
    notes = []
    if any(row.bore.inclination_deg is None for row in data.rows):
        notes.append("The tube is taken as horizontal, since inclination_deg is not stated.")
    if any(read_recipe(name).is_water for name in {row.fluid for row in data.rows}):
        notes.append("Most correlations for tubes were fitted to refrigerants, and not to water.")
    of_mixing = (open_fluid(name).doubt("mu_liquid") for name in data.reasons)
    return notes + list(dict.fromkeys(f"{doubt}." for doubt in of_mixing if doubt))


def _completed_shape(rig: Rig, tubes: RigFile | None) -> TubeShape | None:
    """Return the rig's tube, with the fins, roughness and inclination that `tubes` gives for it."""
    own = rig.test_section.tube_shape(rig)
    if own is None or tubes is None:
        return own
    other = None
    if rig.tube in tubes.rig.tubes:
        other = tubes.rig.tubes[rig.tube].shape()
    elif not rig.tubes and tubes.rig.kind == rig.kind:
        other = tubes.rig.test_section.tube_shape(tubes.rig)
    if other is None:
        return own
    if len({(s.diameter_mm, s.area_enlargement, s.grooved) for s in (own, other)}) > 1:
        tube = f"tube {rig.tube}" if rig.tube else "its tube"
        raise RigError(f"{tubes.origin}: {tube} is not the size that the session records")
    added: dict[str, object] = {"fins": other.fins or own.fins}
    added["roughness_um"] = other.roughness_um or own.roughness_um
    if own.inclination_deg is None:
        added["inclination_deg"] = other.inclination_deg
    return own.model_copy(update=added)
