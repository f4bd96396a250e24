"""Reducing one point again from its raw scans, without the sensors that are left out."""

from collections.abc import Collection, Mapping

import numpy as np

from drivers import Status
from rig.core import Array, Mask, Point, RigError, Section, Span, valid_mean
from rig.core.flags import ChannelFault
from rig.pipeline import Pipeline
from rig.pipeline.checks import Finding
from rig.rigfile import Kind, RigFile
from rig.session._reader import Session
from rig.session._schema import Scans


def reduced(
    session: Session,
    rig_file: RigFile,
    pipeline: Pipeline,
    span: Span,
    entries: Mapping[str, float],
    left_out: Collection[str],
) -> Point:
    """Return the point that a span's raw scans give."""

    def read(first: int, last: int) -> Scans:
        scans = session.scans_for(rig_file, first, last - first + 1)
        if len(scans.elapsed) != last - first + 1:
            raise RigError(f"{session.path}: damaged: scans of point {span.number} are missing")
        return scans

    sensors = [name for name in pipeline.rig.measured if name in left_out]
    earlier: list[Finding] = []
    for window in span.unheated or ():
        cold = read(*window)
        values, held = _calibrated(pipeline, cold, sensors)
        found = pipeline.unheated_faults(cold.elapsed, values, held, earlier)
        earlier = earlier if found is None else found
    scans = read(span.first_scan, span.last_scan)
    values, held = _calibrated(pipeline, scans, sensors)
    point = pipeline.point(span, scans.elapsed, values, entries, held, earlier)
    return _explained(point, pipeline, scans, sensors) if sensors else point


def _calibrated(pipeline: Pipeline, scans: Scans, without: Collection[str]) -> tuple[Array, Mask]:
    """Return the values, and which are held, as if these sensors had not been recorded."""
    rig, calibrator = pipeline.rig, pipeline.calibrator
    is_out = np.array([name in without for name in rig.measured])
    values, statuses = calibrator.apply(
        np.where(is_out, np.nan, scans.signals),
        np.where(is_out, np.uint8(Status.NOT_RECORDED), scans.statuses),
    )
    # A totaliser with no new reading gives way to its flow's mean, and contradicts nothing.
    totalisers = {channel.totaliser for channel in rig.installed_channels.values()}
    gives_way = np.isin(calibrator.names, [name for name in without if name in totalisers])
    return values, (statuses == Status.HELD) | gives_way


def _explained(point: Point, pipeline: Pipeline, scans: Scans, sensors: list[str]) -> Point:
    """Return the point with a flag wherever a result is blank for lack of one of these sensors.

    The reducer has flagged each of them as missing. That is no doubt about a result that can do
    without the sensor, so such a flag goes.
    """
    others = [[name for name in sensors if name != sensor] for sensor in sensors]
    choices = [[], sensors, *([sensor] for sensor in sensors), *others]
    means = np.array([valid_mean(_calibrated(pipeline, scans, each)[0]) for each in choices])
    is_blank = np.isnan(np.stack(list(pipeline.reduce(means).values.values()), axis=-1))
    with_all, with_none = is_blank[:2]
    without_it, with_only_it = np.split(is_blank[2:], 2)
    is_needed = (with_none & ((without_it & ~with_all) | ~with_only_it)).any(axis=-1)

    names, kind = np.array(pipeline.calibrator.names), pipeline.rig.test_section
    was_dead, is_gone = np.isnan(means[:2])
    gone, dead = names[is_gone & ~was_dead].tolist(), names[was_dead].tolist()
    sections = []
    for section, needs in zip(point.sections, is_needed.T, strict=True):
        spare = [name for name in sensors if name in dead and not _lacks(section, name, kind)]
        dropped = {ChannelFault.NO_READING.text([name]) for name in (*gone, *spare)}
        flags = [text for text in section.flags if text not in dropped]
        flags += [ChannelFault.LEFT_OUT.text([name]) for name in np.array(sensors)[needs]]
        sections.append(section.model_copy(update={"flags": flags}))
    return point.model_copy(update={"sections": sections})


def _lacks(section: Section, sensor: str, kind: Kind) -> bool:
    """Return whether a measured result that might come from this sensor is blank."""
    flag = kind.channel_flag(ChannelFault.NO_READING, sensor)
    measured = [column for column in kind.COLUMNS if column.uncertain and flag.affects(column.name)]
    return any(section.values.get(column.header) is None for column in measured)
