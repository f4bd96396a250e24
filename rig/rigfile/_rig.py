"""The schema of a rig file. Each key's docstring is its help in the editor and the manual."""

from collections.abc import Mapping
from typing import Literal, Self, TypeVar

from pydantic import Field, PrivateAttr, ValidationInfo, field_validator

from calibration import CalibrationRecord, Fitted
from drivers import Input
from drivers.catalog import DriverSettings
from rig.core import UNITS, suggest
from rig.formulas import Quantity
from rig.rigfile._autopilot import Autopilot
from rig.rigfile._base import TomlTable
from rig.rigfile._channel import Channel
from rig.rigfile._columns import ColumnUse
from rig.rigfile._constant import Constant
from rig.rigfile._formulas import ChannelFormula, channel_formulas
from rig.rigfile._interlock import Interlock
from rig.rigfile._kind import Duty, Kind
from rig.rigfile._kind_lookup import kind_named, kind_names
from rig.rigfile._loops import Loop
from rig.rigfile._output import Output
from rig.rigfile._sensor_checks import Allowances
from rig.rigfile._signal_curve import SignalCurve, table_curve
from rig.rigfile._simulation import Simulation
from rig.rigfile._stated_balance import StatedBalance
from rig.rigfile._steady import Criteria
from rig.rigfile._tube import Tube
from rig.rigfile._uncertainty import StatedUncertainty

RIG_FORMAT = 1
_ELECTRIC = {"voltage", "current", "resistance"}
_Kind = TypeVar("_Kind", bound=Kind)


class Rig(TomlTable):
    """A whole rig file, validated."""

    format: Literal[1]
    """The version of the file's format. Leave it at 1."""
    name: str
    """A name for the rig. Its sessions and calibration records carry this name."""
    kind: str
    """The kind of rig, which decides how the results are computed. With `formulas`, you write the
    equations yourself."""
    fluid: str
    """A pure fluid such as `R245fa`, a blend such as `R245fa/R134a 80/20`, or the file of your own
    saturation table. A falling film and a pool take no blend. A formula rig may have no fluid."""
    tube: str = ""
    """The name of the tube that is now in the rig. It must be one of `tubes`."""
    scan_interval_s: float = Field(1.0, ge=0.05, le=60)
    """The time between two stored scans. A slower instrument is read at its own pace."""
    trends: list[str] = Field(default_factory=list)
    """The channels that the window plots at first. A formula rig may name results too."""
    calibrations: list[str] = Field(default_factory=list)
    """The files of the calibration records, relative to the rig file, with the oldest first.
    Accepting a calibration adds its record here."""
    calibration_months: float = Field(12.0, gt=0, le=1200)
    """A calibration is due again after this many months."""
    heat_balance_steps: list[dict[str, float]] = Field(default_factory=list)
    """The steps of a heat-balance calibration. Each step gives set-points, by the
    outputs' names."""
    heat_balances: dict[str, StatedBalance] = Field(default_factory=dict)
    """Heat balances that you write yourself. A calibration fits their constants."""
    webhook: str = ""
    """Write `env:NAME`, where NAME is an environment variable that holds a web address. PhaseRig
    calls that address at a trip and at the end of a plan."""
    ice_point: bool = False
    """Whether the thermocouples that name no cold junction are wired to an ice point. If you do not
    say so, they get a warning."""
    instruments: dict[str, DriverSettings]
    """The instruments that PhaseRig talks to. Nothing is contacted until you test, read or run the
    rig. A formula rig that only reduces files needs none."""
    outputs: dict[str, Output] = Field(default_factory=dict)
    """The heaters, pumps, baths and valves that PhaseRig sets. It can switch off only a heater that
    is listed here."""
    loops: dict[str, Loop] = Field(default_factory=dict)
    """The control loops. Each moves one output to hold a channel or a result at a target."""
    interlocks: list[Interlock] = Field(default_factory=list)
    """The safety limits. The heat goes off when a value passes its limit or is not valid. A rig
    with a heater needs at least one. Fit a hard-wired cut-out as well."""
    steady: Criteria
    """When the rig counts as steady, so that a point is logged. A formula rig that only reduces
    tables may leave it out."""
    test_section: Kind
    """The dimensions and the sensors from which the results are computed. The keys depend on the
    kind of rig."""
    channels: dict[str, Channel]
    """The rig's channels: one for each sensor, and one for each value that a formula computes. In
    the editor, you can paste rows from a spreadsheet."""
    constants: dict[str, Constant] = Field(default_factory=dict)
    """Named numbers for formulas. The accuracy of each one enters the uncertainty."""
    tubes: dict[str, Tube] = Field(default_factory=dict)
    """The test tubes of a double pipe. Each may have channels of its own, for the sensors in its
    wall."""
    columns: dict[str, ColumnUse] = Field(default_factory=dict)
    """Which column of an imported log belongs to which channel. Name each entry after its
    channel."""
    uncertainty: StatedUncertainty = StatedUncertainty()
    """The uncertainties of dimensions, heat losses and fluid properties, at 95 %. Whatever you
    leave out makes the U95 too small."""
    sensor_checks: Allowances = Allowances()
    """Differences and movements that are real on your rig, so that the sensor checks do not report
    them as faults."""
    autopilot: Autopilot = Autopilot()
    """The settings for working through a plan."""
    simulation: Simulation = Simulation()
    """The settings of the simulated rig."""

    _plain: "Rig | None" = PrivateAttr(None)
    _records: Mapping[str, CalibrationRecord] = PrivateAttr({})
    _balance_fits: Mapping[str, tuple[str, Fitted]] = PrivateAttr({})

    @field_validator("kind")
    @classmethod
    def _is_known(cls, kind: str) -> str:
        if kind not in kind_names():
            raise ValueError(f"there is no kind {kind!r}; {suggest(kind, kind_names())}")
        return kind

    @field_validator("test_section", mode="plain")
    @classmethod
    def _of_its_kind(cls, table: object, info: ValidationInfo) -> Kind:
        if "kind" not in info.data:
            raise ValueError("cannot be read without a kind")
        return kind_named(info.data["kind"]).model_validate(table)

    def section(self, kind: type[_Kind]) -> _Kind:
        """Return the test section with its own type, for the code in that kind's folder."""
        if not isinstance(self.test_section, kind):
            raise TypeError(f"the test section of a {self.kind} rig is not a {kind.__name__}")
        return self.test_section

    @property
    def description(self) -> str:
        """The fluid and the tube, in words."""
        return f"{self.fluid}, tube {self.tube}" if self.tube else self.fluid or "no fluid"

    @property
    def why_it_cannot_run(self) -> str | None:
        """What a rig file that is written only for tables lacks for a run, or None."""
        lacking = [] if self.instruments else ["[instruments], with an input for each channel"]
        if not self.steady.channels:
            lacking.append("[steady]")
        return (
            f"it cannot be run or simulated without {', and '.join(lacking)}" if lacking else None
        )

    def remembering(
        self,
        plain: "Rig",
        records: Mapping[str, CalibrationRecord],
        fits: Mapping[str, tuple[str, Fitted]],
    ) -> Self:
        """Return a copy that knows its records, and the rig as it was before them."""
        rig = self.model_copy()
        rig._plain, rig._records, rig._balance_fits = plain, records, fits
        return rig

    @property
    def plain(self) -> "Rig":
        """The rig as its file describes it, with no calibration record in force."""
        return self._plain or self

    @property
    def records(self) -> Mapping[str, CalibrationRecord]:
        """The calibration records, by their names in the rig file."""
        return self._records

    @property
    def balance_fits(self) -> Mapping[str, tuple[str, Fitted]]:
        """The heat balances that come from a record, each with the record's name."""
        return self._balance_fits

    @property
    def installed_channels(self) -> dict[str, Channel]:
        """The rig's own channels and those of the tube in use."""
        return self.channels | (self.tubes[self.tube].channels if self.tube else {})

    @property
    def measured(self) -> dict[str, Channel]:
        """The installed channels that have a raw signal, in the order that a scan holds them."""
        return {
            name: channel
            for name, channel in self.installed_channels.items()
            if not channel.is_computed
        }

    @property
    def signals(self) -> dict[str, str]:
        """The unit of each raw signal, by channel."""
        return {name: channel.source.signal for name, channel in self.measured.items()}

    @property
    def guards(self) -> set[str]:
        """The channels that an interlock depends on."""
        names = {interlock.channel for interlock in self.interlocks if interlock.channel}
        names |= {name for interlock in self.interlocks for name in interlock.ratio or ()}
        if any(interlock.result for interlock in self.interlocks):
            names |= {
                use.channel for use in self.test_section.uses()
            } & self.installed_channels.keys()
        return self._with_their_sources(names)

    @property
    def power_meters(self) -> set[str]:
        """The channels that the heaters' measured powers depend on."""
        return self._with_their_sources(set(filter(None, map(self.power_channel, self.heating))))

    def _with_their_sources(self, names: set[str]) -> set[str]:
        names, channels = names.union(*map(self.sources_of, names)), self.installed_channels
        return names | {other for name in names if (other := channels[name].compensated_by)}

    @property
    def given_quantities(self) -> dict[str, Quantity]:
        """What a formula may name: the installed channels and the constants."""
        channels = {name: Quantity.of(c.unit) for name, c in self.installed_channels.items()}
        return channels | {name: constant.quantity for name, constant in self.constants.items()}

    @property
    def formulas(self) -> Mapping[str, ChannelFormula]:
        """The formula of each installed channel that has one, after those that it uses."""
        return channel_formulas(self.installed_channels, self.constants)

    def sources_of(self, channel: str) -> set[str]:
        """Return the channels that one is computed from, directly or not, if any."""
        if not self.installed_channels[channel].is_computed:
            return set()
        return self._sources()[channel]

    def _sources(self) -> dict[str, set[str]]:
        channels = self.installed_channels
        found: dict[str, set[str]] = {}
        for name, formula in self.formulas.items():
            if channels[name].is_computed:
                behind = (found.get(source, ()) for source in formula.channels)
                found[name] = set(formula.channels).union(*behind)
        return found

    @property
    def fluid_channels(self) -> set[str]:
        """The computed channels that need a fluid's properties, and so load CoolProp."""
        formulas, sources = self.formulas, self._sources()
        direct = {name for name in sources if formulas[name].formulas.needs_fluid(name)}
        return direct | {name for name in sources if sources[name] & direct}

    @property
    def differences(self) -> set[str]:
        """The differential taps, and what only they are computed from. No atmosphere is added."""
        installed = self.installed_channels
        uses = [use for use in self.test_section.uses() if use.channel in installed]
        taps = {use.channel for use in uses if use.duty is Duty.TAP}
        others = {use.channel for use in uses} - taps
        behind = set[str]().union(*map(self.sources_of, taps)) - others.union(
            *map(self.sources_of, others)
        )
        return {name for name in taps | behind if not installed[name].atmosphere}

    @property
    def tap_gauges(self) -> list[str]:
        """The measured pressures among `differences`, with the test section's own taps first."""
        measured, differences = self.measured, self.differences
        names = dict.fromkeys([*(use.channel for use in self.test_section.uses()), *measured])
        gauges = (name for name in names if name in differences and name in measured)
        return [name for name in gauges if UNITS[measured[name].unit].quantity == "pressure"]

    @property
    def electric_powers(self) -> list[str]:
        """The powers that are measured, or computed from voltages and currents.

        Any other power, such as the heat from a water jacket, says nothing about a heater.
        """
        quantity = {name: UNITS[c.unit].quantity for name, c in self.installed_channels.items()}
        sources, with_fluid = self._sources(), self.fluid_channels

        def is_electric(name: str) -> bool:
            behind = {quantity[source] for source in sources[name]}
            is_a_result = bool(self.installed_channels[name].helpers)
            return bool(behind) and behind <= _ELECTRIC and not (name in with_fluid or is_a_result)

        powers = (name for name in quantity if quantity[name] == "power")
        return [name for name in powers if name not in sources or is_electric(name)]

    def inputs(self, instrument: str) -> dict[str, Input]:
        """Return the inputs that one instrument reads, by channel name."""
        return {
            name: channel.source
            for name, channel in self.measured.items()
            if channel.instrument == instrument
        }

    def output_unit(self, output: str) -> str:
        """Return the unit of an output's set-point."""
        return self.outputs[output].unit

    def signal_curve(self, name: str) -> SignalCurve | None:
        """Return the curve from an output's set-point to its signal, or None if they are equal."""
        output = self.outputs[name]
        if output.on_off and not output.calibration:
            terminal = self.instruments[output.instrument].describe_output(output.terminal)
            return table_curve([(0, 0), (1, terminal.high)], 0, 1) if terminal.is_on_off else None
        return output.calibration

    def safe_value(self, name: str, setpoint: float, *, was_steered: bool = False) -> float:
        """Return what an output that runs at `setpoint` is set to in the safe state.

        Unless the rig file says otherwise, a cold bath is not warmed: that raises the pressure.
        The autopilot may have left it far below its resting value, so that rule is not for it.
        """
        output = self.outputs[name]
        if output.safe is not None or output.heats or not output.is_bath:
            return output.resting
        low, high = output.range
        parked = min(max(self.autopilot.park_degC, low), high)
        return parked if was_steered else min(parked, setpoint)

    def power_channel(self, heater: str) -> str | None:
        """Return the channel that measures a heater's power, besides any meter in its supply.

        A supply without a meter gets the one power that is read from it, or else the rig's only
        power if it is the only heater.
        """
        output = self.outputs[heater]
        is_stated = output.measured_by is not None or output.role != "heater"
        if is_stated or self.instruments[output.instrument].measures_power:
            return output.measured_by or None
        channels, powers = self.installed_channels, self.electric_powers
        from_supply = [
            name
            for name in powers
            if any(
                channels[n].instrument == output.instrument for n in self.sources_of(name) or [name]
            )
        ]
        rivals = [n for n in self.heat_sources if n != heater and not self.outputs[n].is_bath]
        if not (from_supply or rivals):
            return powers[0] if len(powers) == 1 else None
        return from_supply[0] if len(from_supply) == 1 else None

    @property
    def heating(self) -> list[str]:
        """The outputs that are guarded like a heater. The contactors come first."""
        names = [name for name, output in self.outputs.items() if output.heats]
        return sorted(names, key=lambda name: self.outputs[name].role != "contactor")

    @property
    def heat_sources(self) -> list[str]:
        """The outputs that give heat. A contactor only lets it through."""
        return [name for name in self.heating if self.outputs[name].role != "contactor"]

    def outputs_with(self, role: str) -> list[str]:
        """Return the names of the outputs that have this role."""
        return [name for name, output in self.outputs.items() if output.role == role]
