"""What a kind of rig declares to the rest of the program. A schema must not load CoolProp."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from enum import Enum, auto
from typing import TYPE_CHECKING, ClassVar, NamedTuple, Self

from rig.core import Column
from rig.core.flags import ChannelFault, Flag, too_much_scatter
from rig.core.references import Relation, Tier, authors_and_year
from rig.rigfile._base import TomlTable
from rig.rigfile._loops import Loop
from rig.rigfile._tube import TubeShape

if TYPE_CHECKING:
    from rig.rigfile._rig import Rig


class Duty(Enum):
    """What a sensor is for, where code outside its kind needs to know."""

    WALL = auto()
    """A wall temperature. Its sensor may belong to a tube."""
    TAP = auto()
    """A differential pressure, which is zeroed at start-up."""
    JACKET_FLOW = auto()
    """The flow of a second fluid, which heats or cools the test section."""
    POOL_LIQUID = auto()
    """The temperature of a pool, which must cover the heated surface."""
    OTHER = auto()


class ChannelUse(NamedTuple):
    """A place where the rig file names a channel, and the quantity that it must measure."""

    key: str
    channel: str
    quantity: str
    duty: Duty = Duty.OTHER


class HeatedSensor(NamedTuple):
    """A thermometer that the heaters warm, and the channels that say how warm it must be."""

    channel: str
    fluid: Sequence[str]
    """The thermometers in the fluid before it is heated. The coldest valid one counts."""
    heat: Mapping[str, float]
    """The share of each power channel that has gone into the fluid when it reaches the sensor."""
    flow: str = ""
    pressure: str = ""
    K_per_W: float = 0.0
    """How much warmer than the fluid it must be, for each watt of all the heaters."""


class Dimension(NamedTuple):
    """A number under `[test_section]` that has an uncertainty."""

    source: str
    """Its name in the uncertainty budget."""
    path: tuple[str | int, ...]
    """The keys and list positions that lead to it."""
    stated_by: str
    """The key of `[uncertainty]`. One that ends in `_percent` is a share of the number."""
    usual: float = 0.0
    """The uncertainty that counts if that key is left out. Only an assumption has one."""
    of_fluid: str = ""
    """If the path leads to a fluid's name, the property that is uncertain, such as `cp_liquid`."""


class PropertyUse(NamedTuple):
    """Results that need properties which a fluid may lack."""

    by: str
    """The results, as a message names them."""
    fields: Sequence[str]
    """The properties, as `phaserig properties` names them."""
    way_on: str = ""
    """What the user can do without them, as words that follow "To go on,"."""
    fluid: str = ""
    """The fluid, if it is not the rig's own."""


class Chart(NamedTuple):
    """A plot of results: measurements as dots, and predictions as lines."""

    x: Column
    title: str
    """The title of the y axis."""
    dots: Sequence[Column]
    lines: Sequence[Column] = ()
    every_point: bool = False
    """Whether it runs through the session's points, and not along one point's sections."""
    logarithmic: bool = False
    has_branches: bool = False
    """Whether the points are split into a rising and a falling branch, as in a boiling curve."""


class Prediction(NamedTuple):
    """A correlation that the reduction computes, and the measured result that it predicts."""

    correlation: str
    quantity: str
    predicted: Column
    measured: Column
    note: str = ""
    """A note that is printed beside its score."""
    limits: Sequence[tuple[Column, float, float]] = ()
    """The range of its author's data: a result, and its least and greatest value in its unit."""
    fluid: str = ""
    """The one fluid that it was fitted to. Any other is out of its range."""
    reference: str = ""
    """The full citation, which starts with the authors and the year."""
    tier: Tier = Tier.UNVERIFIED

    @property
    def title(self) -> str:
        """Return the name for a legend, such as "Thom et al. (1965)"."""
        return authors_and_year(self.reference) or self.correlation


class HeatBalanceFit(NamedTuple):
    """The fit of one heat balance, which a calibration record may replace."""

    coefficients: list[float]
    """A slope and then an intercept in watts, for each line of the fit."""
    stated_by: str
    """The key of `[uncertainty]` that counts while no record holds this fit."""
    title: str = ""
    """Its name in the budget and the report, if that is not "NAME heat balance"."""
    losses: slice = slice(0, None, 2)
    """The coefficients that `heat_loss_factor` scales in a simulation."""


class Kind(TomlTable):
    """The `[test_section]` table of one kind of rig, and what that kind declares about itself.

    A kind whose results depend on its table makes `PARTS`, `COLUMNS`, `CHARTS` and `PREDICTIONS`
    properties. So read those from `rig.test_section`, and not from the class.
    """

    PARTS: ClassVar[str]
    """What the rows of its results are called, such as "Subsections"."""
    COLUMNS: ClassVar[Sequence[Column]]
    CHARTS: ClassVar[Sequence[Chart]] = ()
    PREDICTIONS: ClassVar[Sequence[Prediction]] = ()
    ENTRIES: ClassVar[Sequence[Column]] = ()
    """Positive numbers in SI that the operator enters for each point."""
    FROM_ENTRIES: ClassVar[Sequence[Column]] = ()
    """Results that a live scan lacks, since they wait for an entry."""
    IDENTIFYING_COLUMNS: ClassVar[Sequence[Column]] = ()
    """Results that together mark a table as this kind's. If there are none, it takes all."""
    PARTIAL_FLAGS: ClassVar[Sequence[Flag]] = ()
    """The flags that affect only some results. Any other flag affects all of them."""
    SIMULATION_KEYS: ClassVar[frozenset[str]] = frozenset({"pressure_kPa"})
    """The keys of `[simulation]` that its model reads, besides those that every kind takes."""
    UNCERTAINTY_KEYS: ClassVar[Mapping[str, str]] = {}
    """The keys that it adds to `[uncertainty]`, each with its help for the editor."""
    DEFAULTS: ClassVar[Mapping[str, object]] = {}
    """The keys at the top of a rig file that it may leave out, although other kinds need them."""
    PRESET_RIG: ClassVar[str] = "its preset's example rig"
    """The rig whose numbers its preset holds."""
    HAS_TUBES: ClassVar[bool] = False
    """Whether it takes `[tubes]`."""

    def uses(self) -> Iterator[ChannelUse]:
        """Yield every place where this table names a channel."""
        raise NotImplementedError

    def completed(self, rig: "Rig") -> "Rig":
        """Return the rig with whatever this table derives from the others.

        It is called once, when the file is read and before it is checked.
        """
        return rig

    def problems(self, rig: "Rig") -> Iterator[str]:
        """Yield what this table contradicts in the others. Each problem starts with its key."""
        yield from ()

    def likely_slips(self, rig: "Rig") -> Iterator[str]:
        """Yield a warning for whatever in this table is allowed, but is probably a mistake."""
        yield from ()

    def tube_shape(self, rig: "Rig") -> TubeShape | None:
        """Return the tube in which the fluid flows, or None if there is none.

        With a tube, a rig gets the correlations and flow maps, on its `FLOW_RESULTS`.
        """
        return rig.tubes[rig.tube].shape() if rig.tubes else None

    def autopilot_refusal(self, rig: "Rig") -> str | None:
        """Return why the autopilot cannot steer this rig, if it steers others of its kind."""
        return None

    def offered_loops(self, rig: "Rig") -> Mapping[str, Loop]:
        """Return the built-in loops for which this rig has the outputs. Its `Guide` guides them."""
        return {}

    def heated_sensors(self) -> Iterator[HeatedSensor]:
        """Yield the thermometers that show an overheat, so that a loose one can be noticed."""
        yield from ()

    def wall_sensors(self) -> list[str]:
        """Return the channels that give the wall's temperature, which `wall_K` applies to."""
        return [use.channel for use in self.uses() if use.duty is Duty.WALL]

    def properties_in_results(self) -> set[str]:
        """Return the fluid's properties that its results with a U95 need, besides by formulas."""
        of_friction = {"rho_liquid"} if self.result("dpdz_friction") else set()
        return {"temperature", "latent", "cp_liquid", *of_friction}

    def left_out_of_uncertainty(self, rig: "Rig") -> Iterator[str]:
        """Yield what the reduction assumes and no key can state, as words after "leaves out"."""
        if self.tube_shape(rig) and self.result("dpdz_friction"):
            yield "the choice of void fraction"

    def relations(self) -> Iterator[Relation]:
        """Yield the published equations in its reduction, for the report to cite."""
        yield from ()

    def named_formulas(self) -> Mapping[str, str]:
        """Return the formulas of this table, which `[heat_balance]` may use by name."""
        return {}

    def property_uses(self) -> Iterator[PropertyUse]:
        """Yield the results that need a viscosity, a conductivity or a surface tension."""
        yield from ()

    def dimensions(self) -> Iterator[Dimension]:
        """Yield the numbers of this table that have an uncertainty."""
        yield from ()

    def borrowed_from(self, preset: Self) -> Iterator[str]:
        """Yield the numbers, besides the heat balances, that were evidently kept by mistake."""
        yield from ()

    def heat_balances(self) -> dict[str, HeatBalanceFit]:
        """Return the heat-balance fits by the names that calibration records give them."""
        return {}

    def assumes_no_heat_loss(self) -> bool:
        """Return whether the results rest on heat losses, all of which are taken as zero."""
        fits = [fit for fit in self.heat_balances().values() if fit.coefficients[fit.losses]]
        return bool(fits) and not any(any(fit.coefficients) for fit in fits)

    def with_heat_balance(self, name: str, coefficients: Sequence[float]) -> Self:
        """Return a copy in which one of `heat_balances` has these coefficients."""
        raise NotImplementedError

    def results_from(self, channel: str) -> frozenset[str] | None:
        """Return the names of the results that depend on a channel. None means all of them."""
        return None

    def loosening(self, key: str) -> float:
        """Return how far the rig file has raised one of this table's limits above its default."""
        return float(max(getattr(self, key) - type(self).model_fields[key].default, 0))

    def channel_flag(self, fault: ChannelFault, *channels: str) -> Flag:
        """Return the flag for a fault of these channels. It affects what depends on any of them."""
        affected: frozenset[str] = frozenset()
        for channel in channels:
            if (results := self.results_from(channel)) is None:
                return Flag(fault.text(channels))
            affected |= results
        return Flag(fault.text(channels), affected)

    def read_flag(self, text: str) -> Flag:
        """Return the flag that was stored as this text. An unknown flag affects every result."""
        of_scatter = (too_much_scatter(column.name) for column in self.COLUMNS)
        for flag in (*self.PARTIAL_FLAGS, *of_scatter):
            if flag.text == text:
                return flag
        for fault in ChannelFault:
            if channels := fault.channels_in(text):
                return self.channel_flag(fault, *channels)
        return Flag(text)

    def result(self, name: str) -> Column | None:
        """Return the column of the result with this name, if this rig has it."""
        return next((column for column in self.COLUMNS if column.name == name), None)

    @classmethod
    def is_marked_by(cls, has_column: Callable[[str], bool]) -> bool:
        """Return whether the names of a table's columns show that this kind of rig gave it."""
        return all(has_column(column.name) for column in cls.IDENTIFYING_COLUMNS or cls.COLUMNS)


def uses_of(
    key: str, names: str | Sequence[str] | None, quantity: str, duty: Duty = Duty.OTHER
) -> Iterator[ChannelUse]:
    """Yield a use for each channel that one key names. The key may name none, one or a list."""
    if isinstance(names, str):
        names = [names]
    for name in names or ():
        yield ChannelUse(f"test_section.{key}", name, quantity, duty)


def require_rising(numbers: Sequence[float], what: str) -> None:
    """Raise ValueError unless each number is above the one before it."""
    if list(numbers) != sorted(set(numbers)):
        raise ValueError(f"{what} must rise from each entry to the next")
