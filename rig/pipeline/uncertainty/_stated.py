"""What a rig file leaves out of its results' uncertainty."""

from collections.abc import Iterator

from rig.core import columns, short_list
from rig.pipeline.reduction import fluids_of, properties_used
from rig.pipeline.uncertainty._of_fluid import COMPOSITION_KEY, PROPERTY_KEYS, composition_fields
from rig.pipeline.uncertainty._parameters import tube_dimensions
from rig.rigfile import KeyWarning, Rig, channel_key, fits_of

_ACCURACIES = {"accuracy", "accuracy_percent"}  # an accuracy of 0 says that a constant is exact
_CONSTANTS, _GEOMETRY = "the constants", "the geometry"
_NOT_GEOMETRY = {"wall_K", COMPOSITION_KEY, *(each.key for each in PROPERTY_KEYS)}


def unstated(rig: Rig) -> list[str]:
    """Return a warning if the geometry or a channel in use has no stated accuracy, or else none."""
    if not (names := _without_accuracy(rig)):
        return []
    tables = {_GEOMETRY: "uncertainty", _CONSTANTS: "constants"}
    key = tables.get(names[0]) or f"{channel_key(rig, names[0])}.accuracy"
    return [KeyWarning(f"U95 is too small: no accuracy is stated for {short_list(names)}", key)]


def left_out(rig: Rig) -> list[str]:
    """Return what the rig's U95 leaves out, as words that follow "U95 leaves out".

    What a key of `[uncertainty]` states as 0 counts as exact, and so is not listed.
    """
    section, stated = rig.test_section, rig.uncertainty.model_fields_set
    found = []
    names = _without_accuracy(rig)
    if lacking := [*(name for name in names if name != _CONSTANTS), *_inexact_constants(rig)]:
        found.append(f"the accuracy of {_joined(lacking)}")
    used = properties_used(rig)
    properties = [p.source for p in PROPERTY_KEYS if p.key not in stated and used & {*p.fields}]
    if properties:
        found.append(f"the fluid's {_joined(properties)}")
    if used and COMPOSITION_KEY not in stated and composition_fields(rig):
        found.append("the blend's composition")
    if section.result(columns.T_OFFSET.name) and composition_fields(rig):
        found.append("the choice between the blend's measured and equilibrium temperatures")
    if others := [name for name in fluids_of(rig) if name != rig.fluid]:
        found.append(f"the properties of {_joined(others)}")
    if "wall_K" not in stated and rig.installed_channels.keys() & section.wall_sensors():
        found.append("how well the sensors represent the wall")
    if _GEOMETRY not in names:
        found += dict.fromkeys(
            f"the {source}" for source, key in _numbers(rig) if key not in stated
        )
    return [*found, *section.left_out_of_uncertainty(rig)]


def _inexact_constants(rig: Rig) -> list[str]:
    """Return the constants that a result uses and that state no accuracy."""
    section, formulas = rig.test_section, rig.formulas
    used = {use.channel for use in section.uses()} & formulas.keys()
    behind = used.union(*map(rig.sources_of, used)) & formulas.keys()
    in_channels = {constant for name in behind for constant in formulas[name].constants}
    return [
        name
        for name, constant in rig.constants.items()
        if not _ACCURACIES & constant.model_fields_set
        if name in in_channels or section.results_from(name)
    ]


def _numbers(rig: Rig) -> Iterator[tuple[str, str]]:
    """Yield the name and the key of each uncertain number that the test section declares."""
    section = rig.test_section
    if section.HAS_TUBES:
        yield from ((source, key) for source, _, key, _ in tube_dimensions(rig))
    yield from ((each.source, each.stated_by) for each in section.dimensions() if not each.usual)
    for name, fit in fits_of(rig).items():
        if fit.stated_by and name not in rig.balance_fits:
            yield fit.title, fit.stated_by


def _joined(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _without_accuracy(rig: Rig) -> list[str]:
    used = dict.fromkeys(use.channel for use in rig.test_section.uses())
    installed = rig.installed_channels
    names = [name for name in used if name in installed and _lacks_accuracy(rig, name)]
    if rig.constants and not any(_ACCURACIES & c.model_fields_set for c in rig.constants.values()):
        names.insert(0, _CONSTANTS)
    has_geometry = rig.tubes or any(rig.test_section.dimensions())
    if has_geometry and not rig.uncertainty.model_fields_set - _NOT_GEOMETRY:
        names.insert(0, _GEOMETRY)
    return names


def _lacks_accuracy(rig: Rig, name: str) -> bool:
    """Return whether a channel has no accuracy of its own, by calibration or from its sources."""
    channel = rig.installed_channels[name]
    if channel.accuracy or channel.accuracy_percent or channel.calibration.curve:
        return False
    formula = rig.formulas.get(name)
    return not formula or any(_lacks_accuracy(rig, source) for source in formula.channels)
