"""Everything after the raw scan. A live run and a replay both go through it."""

from collections.abc import Mapping, Sequence

import numpy as np

from rig.core import UNITS, Array, Mask, Point, RigError, Section, Span, value_or_none
from rig.core.flags import NOT_STEADY, ChannelFault, Flag, too_much_scatter
from rig.pipeline._calibrator import Calibrator
from rig.pipeline._evaluation import Evaluation
from rig.pipeline._means import means_of
from rig.pipeline._result_scatter import result_scatter
from rig.pipeline._totaliser import as_calibrated, is_coarse, rate_of_rise
from rig.pipeline.checks import Finding, Window
from rig.pipeline.reduction import Results, reducer_for_file
from rig.pipeline.uncertainty import Scatter
from rig.rigfile import RigFile

_TOTALISER_TOLERANCE = 0.02  # beyond this it is stopped, or its unit is wrong
_MOST_NAMED = 3  # with more channels, a flag gives only their number
_BLOCK = 2048  # scans reduced together, so that the working arrays stay small for any run


class Pipeline:
    """Reduces a rig's calibrated scans, one by one or averaged into a point.

    The `values` that its methods take come from its `calibrator`, with a row per scan.
    """

    def __init__(self, rig_file: RigFile) -> None:
        self.rig = rig_file.rig
        self.calibrator = Calibrator(self.rig)
        self._reducer = reducer_for_file(rig_file)
        try:
            self.calibrator.load_fluids()
        except RigError as error:
            raise RigError(f"{rig_file.origin}: {error}") from error
        self._evaluation = Evaluation(self.rig, self._reducer)
        names = self.calibrator.names
        self._scale = np.array([UNITS[unit].scale for unit in self.calibrator.units])
        self._offset = np.array([UNITS[unit].offset for unit in self.calibrator.units])
        self._is_installed = np.array([name in names for name in self._reducer.channels])
        self._used = [names.index(name) for name in self._reducer.channels if name in names]

    def reduce(self, values: Array) -> Results:
        """Return the results of each scan, without their uncertainty."""
        if len(values) <= _BLOCK:
            return self._evaluation.scans(self._readings(values))
        blocks = (self.reduce(values[n : n + _BLOCK]) for n in range(0, len(values), _BLOCK))
        return Results.joined(blocks, len(values))

    def point(
        self,
        span: Span,
        elapsed: Array,
        values: Array,
        entries: Mapping[str, float] | None = None,
        held: Mask | None = None,
        earlier: Sequence[Finding] = (),
    ) -> Point:
        """Average a span's calibrated scans, and reduce them with what the operator entered.

        `held` says which of the values only repeat an earlier reading. `earlier` holds the
        `unheated_faults` of the scans that `span.unheated` names.
        """
        names = self.calibrator.names
        held = np.zeros(values.shape, bool) if held is None else held
        means, has_gaps, is_scarce = means_of(values, held)
        for column in self._used:  # a slow source is not seen in a channel that a fast one renews
            sources = [names.index(source) for source in self.rig.sources_of(names[column])]
            is_scarce[column] |= is_scarce[sources].any()
        flags = [] if span.steady else [NOT_STEADY]
        flags += self._channel_flags(ChannelFault.GAPS, has_gaps)
        flags += self._channel_flags(ChannelFault.FEW_READINGS, is_scarce)
        flags += self._use_totalisers(means, elapsed, values, held, is_scarce)
        held_readings = np.zeros((len(held), len(self._is_installed)), bool)
        held_readings[:, self._is_installed] = held[:, self._used]
        readings = self._readings(means[None])[0]
        for name, value in (entries or {}).items():
            readings[self._reducer.channels.index(name)] = value
        sections = self._evaluation.point(
            readings,
            dict(zip(names, means.tolist(), strict=True)),
            flags,
            Scatter(self._readings(values), held_readings),
            Window(names, elapsed, values * self._scale + self._offset, held, span.steady),
            earlier,
        )
        if accepted := span.accepted:
            misses = self.scatter_of(accepted.result, values, held) > accepted.percent
            sections = _flagged(sections, too_much_scatter(accepted.result), misses)
        return Point(
            span=span,
            start=float(elapsed[0]),
            end=float(elapsed[-1]),
            fluid=self.rig.fluid,
            tube=self.rig.tube,
            readings=dict(zip(names, map(value_or_none, means), strict=True)),
            sections=sections,
        )

    def scatter_of(self, result: str, values: Array, held: Mask) -> Array:
        """Return the standard error of a result's mean over these scans, in %, by section."""
        channels = [self.rig.installed_channels[name] for name in self.calibrator.names]
        return result_scatter(self.reduce, channels, result, values, held)

    def sensor_flags(
        self,
        elapsed: Array,
        values: Array,
        held: Mask,
        *,
        steady: bool,
        earlier: Sequence[Finding] = (),
    ) -> dict[Flag, Mask]:
        """Return the flags of the sensors that a window of scans shows to be faulty.

        Each has a mask with one row, of the sections that the fault touches.
        """
        names, means = self.calibrator.names, means_of(values, held).values
        return self._evaluation.sensor_flags(
            self._readings(means[None])[0],
            dict(zip(names, means.tolist(), strict=True)),
            Window(names, elapsed, values * self._scale + self._offset, held, steady),
            earlier,
        )

    def unheated_faults(
        self, elapsed: Array, values: Array, held: Mask, earlier: Sequence[Finding] = ()
    ) -> list[Finding] | None:
        """Return the faults that these scans show with no heat on, or None if they cannot tell.

        They include those of the `earlier` faults that these scans do not disprove.
        """
        checks, names = self._evaluation.checks, self.calibrator.names
        if not checks.checks_unheated:
            return None
        means = means_of(values, held).values[None]
        window = Window(names, elapsed, values * self._scale + self._offset, held, is_steady=True)
        return checks.unheated_faults(
            self._readings(means), dict(zip(names, means.T, strict=True)), window, earlier
        )

    def sensors_named(self, faults: Sequence[Finding]) -> list[str]:
        """Return the channels that these faults most likely lie in."""
        return sorted({self._reducer.channels[n] for fault in faults for n in fault.likeliest})

    def _channel_flags(self, fault: ChannelFault, where: Mask) -> list[Flag]:
        """Return one flag for the channels with this fault, if the reduction uses any of them."""
        names = [self.calibrator.names[column] for column in self._used if where[column]]
        named = names if len(names) <= _MOST_NAMED else [f"{len(names)} channels"]
        return [self.rig.test_section.channel_flag(fault, *named)] if names else []

    def _use_totalisers(
        self, means: Array, elapsed: Array, values: Array, held: Mask, is_scarce: Mask
    ) -> list[Flag]:
        """Replace each flow in `means` by its totaliser's rate. Return a flag where they differ."""
        names, flags = self.calibrator.names, []
        for name, channel in self.rig.installed_channels.items():
            flow = names.index(name)
            if not (channel.totaliser and means[flow] > 0):
                continue
            total = names.index(channel.totaliser)
            if is_scarce[total] or is_coarse(values[~held[:, total], total]):
                continue
            rise = rate_of_rise(elapsed, values[:, total], held[:, total])
            rate = as_calibrated(self.rig, name, rise * self._scale[total] / self._scale[flow])
            if abs(rate - means[flow]) <= _TOTALISER_TOLERANCE * means[flow]:
                means[flow] = rate
            else:
                mismatch = f"{channel.totaliser} does not match {name}, so its mean is used"
                flags.append(Flag(mismatch))
        return flags

    def _readings(self, values: Array) -> Array:
        """Return the reducer's readings in SI, with NaN for those that are not channels here."""
        readings = np.full((len(values), len(self._is_installed)), np.nan)
        readings[:, self._is_installed] = (values * self._scale + self._offset)[:, self._used]
        return readings


def _flagged(sections: list[Section], flag: Flag, where: Mask) -> list[Section]:
    return [
        section.model_copy(update={"flags": [*section.flags, flag.text]}) if is_so else section
        for section, is_so in zip(sections, where, strict=True)
    ]
