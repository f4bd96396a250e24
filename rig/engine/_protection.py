"""What does and does not protect a rig and its results, in plain words."""

from collections.abc import Iterable, Iterator
from datetime import UTC, datetime

from rig.core import UNITS, advice, is_convertible
from rig.engine._wiring import wiring_warnings
from rig.engine.safety import heated_guards
from rig.pipeline import result_warnings
from rig.rigfile import Duty, KeyWarning, Rig, calibration_warnings

_WANTED_INTERLOCKS = (
    ({"temperature"}, "above", "over-temperature"),
    ({"pressure"}, "above", "over-pressure"),
    ({"mass flow", "volume flow"}, "below", "heating without flow"),
)
_LOOSE_KEYS = {"loose_below_K", "loose_after_K_s"}

_NO_HEAT_LOSS = "No heat loss has been measured, so the results assume that there is none"


def watchdogs(rig: Rig) -> dict[str, float | None]:
    """Return the seconds of each heater's hardware watchdog, or None, by instrument."""
    names = (rig.outputs[name].instrument for name in rig.heating)
    return {name: rig.instruments[name].watchdog for name in names}


def warnings_for(rig: Rig, *, simulated: bool = False) -> list[str]:
    """Return the warnings on a rig's protection, wiring, calibrations, uncertainties and fluids."""
    gaps = []
    if rig.heating:
        gaps = [*_of_supplies(rig), *_unguarded(rig), *_on_one_sensor(rig), *_unchecked(rig)]
    calibrations = calibration_warnings(rig, datetime.now(UTC))
    if not simulated and rig.test_section.assumes_no_heat_loss():
        how = advice("phaserig calibrate heat-balance", window="the heat balance under Calibrate")
        calibrations = [*calibrations, f"{_NO_HEAT_LOSS}. Measure it with {how}"]
    gaps += _of_outputs(rig)
    return [*gaps, *wiring_warnings(rig), *calibrations, *result_warnings(rig, simulated=simulated)]


def _of_supplies(rig: Rig) -> Iterator[str]:
    """Yield a warning for each missing watchdog, and each heat that is not measured."""
    contactors, sources = rig.outputs_with("contactor"), rig.heat_sources
    for instrument, seconds in watchdogs(rig).items():
        # A contactor that stays closed gives no heat of its own.
        names = [n for n in sources or contactors if rig.outputs[n].instrument == instrument]
        if names and seconds is None:
            what = "the heater" if rig.outputs[names[0]].role == "heater" else names[0]
            yield KeyWarning(
                f"No watchdog in {instrument}: if this PC fails or loses its link to it, {what}"
                " stays on",
                f"instruments.{instrument}",
            )
    for name in rig.heating:
        output = rig.outputs[name]
        has_meter = rig.instruments[output.instrument].measures_power and not output.terminal
        if has_meter or rig.power_channel(name):
            continue
        key = f"outputs.{name}.measured_by"
        if name in contactors:
            yield KeyWarning(
                f"Nothing measures {name}, so PhaseRig would not notice if it stuck closed."
                " Name a channel on its auxiliary contact in its measured_by",
                key,
            )
        else:
            yield KeyWarning(
                f"Nothing measures the power of {name}, so PhaseRig cannot confirm that it is off."
                " Name a power channel in its measured_by",
                key,
            )


def _of_outputs(rig: Rig) -> Iterator[str]:
    """Yield a warning for each way of wiring or declaring an output that weakens the guard."""
    for name, output in rig.outputs.items():
        curve = output.calibration
        if output.role == "other" and not output.heats and output.safe is None:
            safe = output.in_words(output.resting)
            yield KeyWarning(
                f"{name} states no safe value, so a trip or a stop sets it to {safe}",
                f"outputs.{name}.safe",
            )
        if output.heats and curve and not curve.rises:
            yield KeyWarning(
                f"{name} heats most at its lowest signal, so see that it is off when"
                f" {output.instrument} has no power",
                f"outputs.{name}",
            )
        starts_high = (
            rig.instruments[output.instrument].describe_output(output.terminal).starts_high
        )
        if output.heats and starts_high and (not curve or curve.rises):
            yield KeyWarning(
                f"{name} is on from the moment that {output.instrument} gets power, until PhaseRig"
                " connects. Wire it so that a high line is off, and state that with a table",
                f"outputs.{name}.table",
            )
        if output.role != "contactor":
            continue
        for other in rig.heat_sources:
            instruments = output.instrument, rig.outputs[other].instrument
            first, second = (rig.instruments[each] for each in instruments)
            if first is second or (first.address and first.line == second.line):
                yield KeyWarning(
                    f"{name} is on the same line as {other}, so one fault could keep both on",
                    f"outputs.{name}.instrument",
                )


def _unguarded(rig: Rig) -> Iterator[str]:
    """Yield one warning for the hazards that no interlock guards against."""
    measured = {UNITS[channel.unit].quantity for channel in rig.installed_channels.values()}
    missing = [
        text
        for quantities, side, text in _WANTED_INTERLOCKS
        if quantities & measured and not any(_limited(rig, each, side) for each in quantities)
    ]
    if missing:
        yield KeyWarning(f"No interlock guards against {' or '.join(missing)}", "interlocks")


def _on_one_sensor(rig: Rig) -> Iterator[str]:
    """Yield a warning for each hazard that only one sensor would show.

    A flowmeter is never alone, since a temperature limit also guards against a lack of flow.
    """
    for hazard, groups in (
        ("over-temperature", _overheat_guards(rig)),
        ("over-pressure", [_pressure_guards(rig)]),
    ):
        if alone := sorted({name for group in groups if len(group) == 1 for name in group}):
            yield KeyWarning(
                f"The guard against {hazard} hangs on one sensor ({', '.join(alone)})."
                " Add an interlock on another, in case that one fails or comes loose",
                "interlocks",
            )


def _overheat_guards(rig: Rig) -> list[set[str]]:
    """Return the sensors that guard each separately heated part, if only sensors do."""
    if any(limit.above is not None and not limit.channel for limit in rig.interlocks):
        return []  # a ratio or a result takes other sensors into account
    limited, section = _limited(rig, "temperature", "above"), rig.test_section
    parts: dict[frozenset[str], set[str]] = {}
    for sensor in section.heated_sensors():
        parts.setdefault(frozenset(sensor.heat), set()).update(_sensors(rig, [sensor.channel]))
    # The test section's other thermometers are in the air, the water or the unheated fluid.
    elsewhere = limited - _sensors(rig, (use.channel for use in section.uses()))
    groups = [limited & names | elsewhere for names in parts.values()]
    return groups if any(groups) else [limited]


def _pressure_guards(rig: Rig) -> set[str]:
    """Return the sensors that guard the pressure. A boiling pool's temperature shows it too."""
    gauges = _limited(rig, "pressure", "above") - rig.differences
    liquid = (use.channel for use in rig.test_section.uses() if use.duty is Duty.POOL_LIQUID)
    in_pool = _limited(rig, "temperature", "above") & _sensors(rig, liquid)
    return gauges | in_pool if gauges else set()


def _unchecked(rig: Rig) -> Iterator[str]:
    """Yield a warning if no sensor is checked for looseness, or one that tunes the check is not."""
    checked = [interlock for interlock, _ in heated_guards(rig)]
    is_waived = any(not interlock.loose_after_K_s for interlock in rig.interlocks)
    if _limited(rig, "temperature", "above") and not (checked or is_waived):
        yield KeyWarning(
            "Nothing would notice a loose thermometer. Give its interlock warmer_than", "interlocks"
        )
    for number, interlock in enumerate(rig.interlocks, 1):
        is_tuned = interlock.model_fields_set & _LOOSE_KEYS and interlock.loose_after_K_s
        if is_tuned and interlock not in checked:
            yield KeyWarning(
                f"interlocks[{number}] is not checked for a loose sensor: it needs warmer_than",
                f"interlocks[{number}].warmer_than",
            )


def _limited(rig: Rig, quantity: str, side: str) -> set[str]:
    """Return the sensors of this quantity that have a limit on this side."""
    limited = {
        interlock.channel
        for interlock in rig.interlocks
        if interlock.channel
        and UNITS[rig.installed_channels[interlock.channel].unit].quantity == quantity
        # A flow never falls below zero.
        and (interlock.above is not None if side == "above" else (interlock.below or 0) > 0)
    }
    return _sensors(rig, limited)


def _sensors(rig: Rig, names: Iterable[str]) -> set[str]:
    """Return these channels, with a computed one replaced by its sensors of the same quantity."""
    channels, found = rig.installed_channels, set[str]()
    for name in names:
        sources = rig.sources_of(name) & rig.measured.keys() if name in channels else ()
        alike = {s for s in sources if is_convertible(channels[s].unit, channels[name].unit)}
        found |= alike or {name}
    return found
