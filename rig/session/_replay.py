"""Computing a session's values and points again from its raw scans."""

from rig._arrays import Statuses
from rig._calibrator import Calibrator
from rig._errors import RigError
from rig._pipeline import Pipeline
from rig._records import Point
from rig._trace import Trace
from rig.definition._reader import RigFile
from rig.session._reader import Session


def session_trace(session: Session) -> tuple[Trace, Statuses]:
    calibrator = Calibrator(session.rig_file.rig)
    scans = session.scans()
    values, statuses = calibrator.apply(scans.signals, scans.statuses)
    return Trace(calibrator.names, calibrator.units, scans.elapsed, values), statuses


def replay_points(session: Session, rig_file: RigFile) -> list[Point]:
    """The logged spans, calibrated, averaged and reduced with `rig_file`."""
    pipeline = Pipeline(rig_file)
    points = []
    for span in (point.span for point in session.points()):
        count = span.last_scan - span.first_scan + 1
        scans = session.scans_for(rig_file, span.first_scan, count)
        if len(scans.elapsed) != count:
            raise RigError(f"{session.path}: damaged: scans of point {span.number} are missing")
        values, _ = pipeline.calibrator.apply(scans.signals, scans.statuses)
        points.append(pipeline.point(span, scans.elapsed, values))
    return points
