"""What is wrong or doubtful in the way that a rig's sensors and outputs are wired."""

from collections.abc import Iterator
from contextlib import suppress

from calibration import is_thermocouple
from drivers import Input
from rig.core import UNITS, RigError, advice, short_list
from rig.rigfile import Channel, KeyWarning, Rig, UnreadableError, channel_key, driver_problem

_NAMED = 3  # channels in one warning
_GREATEST_EMF_MV = 100


def wiring_problems(rig: Rig) -> list[str]:
    """Return a message for each channel or output that cannot work where it is wired.

    This is for a rig that is about to be checked or run. A recorded rig need not pass.
    Of a faulty rig file, every sound entry is checked.
    """
    problems: list[str] = []
    for check in (_input_problems, _shared_terminals, _output_problems):
        with suppress(UnreadableError):
            problems += check(rig)
    return list(dict.fromkeys(problems))


def check_wiring(rig: Rig) -> None:
    """Raise RigError if any channel or output cannot work where it is wired."""
    if problems := wiring_problems(rig):
        raise RigError("; ".join(problems))


def wiring_warnings(rig: Rig) -> list[str]:
    """Return the drivers' doubts, and a warning about thermocouples with no stated junction."""
    warnings: list[str] = [
        KeyWarning(f"{channel}: {doubt}", channel_key(rig, channel))
        for name, settings in rig.instruments.items()
        for channel, doubt in settings.wiring_doubts(rig.inputs(name))
    ]
    warnings += [
        f"outputs.{name}.range: {problem}"
        for name, output in rig.outputs.items()
        for end in output.range
        if (problem := driver_problem(rig, name, end))
    ]
    warnings += [
        KeyWarning(
            f"{name}: its signal is a gauge pressure, but it has no atmosphere. Its value is"
            " taken as absolute, and would be about 101 kPa too low",
            f"{channel_key(rig, name)}.atmosphere",
        )
        for name, channel in rig.measured.items()
        if _stays_gauge(channel) and name not in rig.differences
    ]
    names = [name for name, channel in rig.measured.items() if _needs_ice_point(channel)]
    if names and not rig.ice_point:
        say_so = advice(
            "write ice_point = true at the top of the rig file", window="set ice_point to yes"
        )
        warnings.append(
            KeyWarning(
                f"No cold junction is stated for {short_list(names, _NAMED)}. Without an ice"
                f" point, a thermocouple reads about 20 K too low. If there is one, {say_so}."
                " Otherwise give each a cold_junction",
                f"{channel_key(rig, names[0])}.cold_junction",
            )
        )
    return warnings


def _sound_inputs(rig: Rig, instrument: str) -> dict[str, Input]:
    """Return an instrument's inputs by channel, without those that have a fault of their own."""
    channels = {}
    with suppress(UnreadableError, KeyError):  # a faulty table, or an unknown tube
        channels = rig.channels
        channels = rig.installed_channels
    inputs: dict[str, Input] = {}
    for name, channel in channels.items():
        with suppress(UnreadableError, ValueError):
            is_its_own = not channel.is_computed and channel.instrument == instrument
            if is_its_own and all(source.name != channel.input for source in inputs.values()):
                rig.instruments[instrument].check_input(channel.source)
                inputs[name] = channel.source
    return inputs


def _input_problems(rig: Rig) -> Iterator[str]:
    for name, settings in rig.instruments.items():
        with suppress(UnreadableError):
            for channel, problem in settings.wiring_problems(_sound_inputs(rig, name)):
                yield f"channels.{channel}.input: {problem}"


def _shared_terminals(rig: Rig) -> Iterator[str]:
    """Yield each key that names a terminal or a register which an earlier key names too."""
    users: dict[str, str] = {}
    for name, settings in rig.instruments.items():
        with suppress(UnreadableError):
            uses = [(f"instruments.{name}.{key}", to) for key, to in settings.output_terminals()]
            for channel, source in _sound_inputs(rig, name).items():
                if terminal := settings.input_terminal(source):
                    uses.append((f"channels.{channel}.input", terminal))
            for key, terminal in uses:
                first = users.setdefault(terminal, key)
                # `check_addresses` reports two equal addresses.
                if first != key and not (first.endswith(".address") and key.endswith(".address")):
                    yield f"{key}: {first} already uses it"


def _output_problems(rig: Rig) -> Iterator[str]:
    for name, output in rig.outputs.items():
        # A faulty table, or an unknown instrument or terminal, was reported on reading.
        with suppress(UnreadableError, KeyError, ValueError):
            settings, ramps = rig.instruments[output.instrument], output.ramp_per_s is not None
            if not (output.terminal or rig.signal_curve(name)):  # those were checked on reading
                for key, why in settings.output_problems(output.range[1], ramps=ramps):
                    yield f"outputs.{name}.{key}: {why}"
            # A released rig file may have a range that is too wide, so that is only a warning.
            setpoints = {
                f"outputs.{name}.safe": output.safe,
                f"simulation.setpoints.{name}": rig.simulation.setpoints.get(name),
            }
            for key, value in setpoints.items():
                if value is not None and (problem := driver_problem(rig, name, value)):
                    yield f"{key}: {problem}"


def _stays_gauge(channel: Channel) -> bool:
    """Return whether a curve turns a gauge signal into a pressure, and adds nothing to it."""
    signal = UNITS.get(channel.source.signal)
    return signal is not None and signal.is_gauge and not channel.adds_atmosphere


def _needs_ice_point(channel: Channel) -> bool:
    """Return whether a channel is a thermocouple's raw voltage, with nothing to compensate it."""
    if channel.cold_junction or channel.current_loop:
        return False
    if channel.sensor:
        return is_thermocouple(channel.sensor) and channel.standard is not None
    source = channel.source
    is_small = source.signal == "mV" and source.span and source.span[1] < _GREATEST_EMF_MV
    return bool(is_small) and UNITS[channel.unit].quantity == "temperature"
