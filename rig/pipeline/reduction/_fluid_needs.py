"""The fluid properties that a rig needs, where they come from, and which of them are lacking."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

from rig.core import RigError, short_list
from rig.formulas import Formulas
from rig.physics import fluids
from rig.rigfile import PropertyUse, Rig

_PREFIXES = {"heat_capacity": "cp", "viscosity": "mu", "conductivity": "k"}
_OF_FUNCTIONS = {
    **{name: [f"{prefix}_liquid"] for name, prefix in _PREFIXES.items()},
    **{
        f"{phase}_{name}": [f"{prefix}_{phase}"]
        for name, prefix in _PREFIXES.items()
        for phase in ("liquid", "vapour")
    },
    "surface_tension": ["sigma"],
    "predicted_alpha": ["mu_liquid", "mu_vapour", "k_liquid", "sigma"],
    "predicted_friction": ["mu_liquid", "mu_vapour", "sigma"],
}
_STATES_OF_FUNCTIONS = {
    **{name: ["cp_liquid"] for name in ("enthalpy", "liquid_enthalpy")},
    **{name: ["temperature"] for name in ("saturation_temperature", "saturation_pressure")},
    **{name: ["latent"] for name in ("latent_heat", "vapour_enthalpy")},
    **{name: ["rho_liquid"] for name in ("density", "liquid_density", "void_fraction")},
    **{name: ["rho_vapour"] for name in ("vapour_density", "momentum_flux")},
    **{name: ["rho_liquid", "latent"] for name in ("predicted_alpha", "predicted_friction")},
    "quality": ["temperature", "latent"],
}
_OWN_TABLE = "name your own saturation table as the fluid (see Fluids in the manual)"


def fluids_of(rig: Rig) -> list[str]:
    """Return the names of the rig's own fluid, if it has one, and of any other that it uses."""
    return list(filter(None, dict.fromkeys([rig.fluid, *(use.fluid for use in _uses(rig))])))


def properties_used(rig: Rig) -> set[str]:
    """Return the properties of the rig's own fluid that its results and its formulas rest on."""
    found = rig.test_section.properties_in_results()
    for _, function, fluid in _calls(rig):
        if not fluid:
            found.update(_OF_FUNCTIONS.get(function, ()), _STATES_OF_FUNCTIONS.get(function, ()))
    return found


def property_warnings(rig: Rig) -> list[str]:
    """Return a warning for each property that the rig needs and that is lacking or in doubt."""
    doubts: dict[str, None] = {}
    results: dict[tuple[str, str], list[str]] = {}
    for use in _uses(rig):
        if not use.fields:
            continue
        with suppress(RigError):  # an unknown fluid is refused where it is used
            fluid = fluids.open_single_phase(use.fluid or rig.fluid)
            if lacking := [field for field in use.fields if fluid.source(field) is None]:
                why = "; ".join(map(fluid.why_missing, lacking))
                results.setdefault((why, use.way_on), []).append(use.by)
            doubts |= dict.fromkeys(filter(None, map(fluid.doubt, use.fields)))
    return [*(_lack(why, by, way_on) for (why, way_on), by in results.items()), *doubts]


def gap_warnings(rig: Rig, gaps: Mapping[str, str]) -> list[str]:
    """Return a warning for each of `noting_gaps`'s blanks in a property that the rig needs."""
    said = " ".join(property_warnings(rig)) if gaps else ""
    return [
        f"Some points have no {short_list(results)}: {why}."
        for why, field in gaps.items()
        if why not in said
        and (results := list(dict.fromkeys(use.by for use in _uses(rig) if field in use.fields)))
    ]


def property_sources(rig: Rig) -> dict[str, dict[str, str | None]]:
    """Return the source of each property, or None, for each fluid of the rig that can be opened."""
    found = {}
    for name in fluids_of(rig):
        with suppress(RigError):
            found[name] = fluids.open_single_phase(name).sources()
    return found


def _lack(why: str, results: list[str], way_on: str) -> str:
    ways = f"{way_on}, or {_OWN_TABLE}" if way_on else _OWN_TABLE
    return f"No {short_list(list(dict.fromkeys(results)))}: {why}. To go on, {ways}"


def _uses(rig: Rig) -> Iterator[PropertyUse]:
    yield from rig.test_section.property_uses()
    for name, function, fluid in _calls(rig):
        way_on = "write its value as a constant"
        yield PropertyUse(name, _OF_FUNCTIONS.get(function, []), way_on, fluid)


def _calls(rig: Rig) -> Iterator[tuple[str, str, str]]:
    """Yield each formula's name, a function of a fluid in it, and the fluid that this names."""
    by_name = {name: formula.formulas for name, formula in rig.formulas.items()}
    if named := rig.test_section.named_formulas():
        given = {name: each for name, each in rig.given_quantities.items() if name not in named}
        by_name |= dict.fromkeys(named, Formulas(named, given))
    for name, formulas in by_name.items():
        for function, fluid in sorted(formulas.properties(name)):
            yield name, function, fluid
