"""What a rig file may say, although it is more likely a slip that makes the results wrong."""

from collections.abc import Iterator

from rig.core import STANDARD_ATMOSPHERE, UNITS, convert, short_list
from rig.formulas import Formulas
from rig.rigfile._key_warning import KeyWarning, channel_key
from rig.rigfile._rig import Rig

_ATMOSPHERES = 50e3, 110e3  # Pa, from a high mountain to the highest weather


def likely_slips(rig: Rig) -> list[str]:
    """Return a warning for each likely slip."""
    return [*_of_atmospheres(rig), *_of_temperatures(rig), *rig.test_section.likely_slips(rig)]


def _of_atmospheres(rig: Rig) -> Iterator[str]:
    low, high = _ATMOSPHERES
    for name, channel in rig.installed_channels.items():
        stated, unit = channel.atmosphere, channel.unit
        if isinstance(stated, float | int) and not low <= convert(stated, unit, "Pa") <= high:
            yield KeyWarning(
                f"The atmosphere of {name} is {stated:g} {unit}, but the air's pressure is about"
                f" {convert(STANDARD_ATMOSPHERE, 'Pa', unit):.4g} {unit}. Write it in {unit}",
                f"{channel_key(rig, name)}.atmosphere",
            )


def _of_temperatures(rig: Rig) -> Iterator[str]:
    channels = rig.installed_channels
    # A channel with helpers only repeats one of the test section's formulas.
    checked = {n: each.formulas for n, each in rig.formulas.items() if not channels[n].helpers}
    if texts := rig.test_section.named_formulas():
        given = {name: each for name, each in rig.given_quantities.items() if name not in texts}
        checked |= dict.fromkeys(texts, Formulas(texts, given))
    units = {
        column.name: column.unit for column in rig.test_section.COLUMNS if column.name in texts
    }
    units |= {name: channel.unit for name, channel in channels.items()}
    for name, formulas in checked.items():
        key = f"test_section.formulas.{name}" if name in texts else channel_key(rig, name)
        if UNITS[unit := units.get(name, "")].offset and not formulas.holds_temperature(name):
            yield KeyWarning(
                f"The formula {name} seems to give a difference of temperatures, which in {unit} is"
                " 273.15 K too low. Give it the unit K, or add the temperature that it starts from."
                " If it gives an absolute temperature, put it in kelvin(...)",
                key,
            )
        if temperatures := formulas.multiplied_temperatures(name):
            yield KeyWarning(
                f"The formula {name} multiplies or divides a temperature"
                f" ({short_list(temperatures)}), and there 5 degC counts as 278.15 K. Give a"
                " difference the unit K. For a law in degC, subtract a constant of 0 degC. If you"
                " mean the absolute temperature, write kelvin(T)",
                key,
            )
