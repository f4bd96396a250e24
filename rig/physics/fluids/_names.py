"""What a fluid's name means, and CoolProp's state objects for it."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from typing import NamedTuple

from rig.core import RigError
from rig.physics.fluids._library import complete_fluid, coolprop, no_output
from rig.physics.fluids._spellings import known_as, nearest, plain
from rig.physics.fluids._table import TABLES

TABLE = "table"
INCOMPRESSIBLE = "INCOMP"
REFPROP = "REFPROP"
_OWN_BACKEND = "HEOS"
_SUM_TOLERANCE = 0.5  # per cent; rounded thirds pass, a slip of the finger does not
_EXAMPLE = "write it like R245fa/R134a 80/20, in mass per cent"


class Recipe(NamedTuple):
    """What a fluid is made of, and which of CoolProp's backends computes it."""

    backend: str
    components: tuple[str, ...]
    mass_fractions: tuple[float, ...]

    @property
    def is_blend(self) -> bool:
        return len(self.components) > 1

    @property
    def is_water(self) -> bool:
        return not self.is_blend and self.components[0].lower() in ("water", "h2o", "r718")

    def cas_number(self) -> str:
        """Return a pure fluid's CAS registry number, or "" for a blend or a user's table."""
        if self.is_blend or self.backend == TABLE:
            return ""
        return str(self.new_state().fluid_param_string("CAS"))

    def spelled(self, decimals: int = 3) -> str:
        """Return the name in its standard spelling, such as "R245fa/R134a 80/20"."""
        name = "/".join(self.components)
        if self.is_blend:
            name += " " + "/".join(f"{round(100 * w, decimals):g}" for w in self.mass_fractions)
        return f"{REFPROP}::{name}" if self.backend == REFPROP else name

    def new_state(self) -> coolprop.AbstractState:
        """Return a new CoolProp state of this fluid. Only one thread at a time may use it."""
        if self.backend == _OWN_BACKEND:
            for component in self.components:
                complete_fluid(component)
        state = coolprop.AbstractState(self.backend, "&".join(self.components))
        if self.is_blend:
            state.set_mass_fractions(list(self.mass_fractions))
        return state

    def parts(self) -> list["Recipe"]:
        """Return the recipe of each component as a pure fluid."""
        return [Recipe(self.backend, (name,), (1.0,)) for name in self.components]


AIR = Recipe(_OWN_BACKEND, ("Air",), (1.0,))
"""Air as one substance, which has its own equations for viscosity and conductivity."""


@cache
def read_recipe(name: str) -> Recipe:
    """Return the recipe that a fluid's name means, or raise `RigError`. See fluids.md."""
    if name in TABLES:
        return Recipe(TABLE, (name,), (1.0,))
    prefix, _, written = (part.strip() for part in name.rpartition("::"))
    if prefix.upper() == INCOMPRESSIBLE:
        raise RigError(f"{name} is always a liquid, and this needs a fluid that boils")
    if prefix.upper() not in ("", REFPROP):
        raise RigError(f"{name}: the only prefix is {REFPROP}::")
    backend = REFPROP if prefix else _OWN_BACKEND
    if prefix and not _refprop_loads():
        raise RigError(
            f"{name}: REFPROP could not be loaded; install it, or set COOLPROP_REFPROP_ROOT"
        )
    if "/" not in written:
        return _predefined(backend, written) or Recipe(backend, (_pure(backend, written),), (1.0,))
    match = re.fullmatch(r"(\S+)\s+\(?([^\s()%]+)\)?", re.sub(r"\s*/\s*", "/", written))
    if match is None:
        raise RigError(f"{name}: {_EXAMPLE}")
    components = [_pure(backend, part) for part in match[1].split("/")]
    if len(set(components)) < len(components):
        raise RigError(f"{name}: names a fluid twice")
    try:
        shares = read_shares(match[2], components)
    except RigError as error:
        raise RigError(f"{written}: {error}") from error
    present = {part: share for part, share in zip(components, shares, strict=True) if share > 0}
    return _mixable(Recipe(backend, tuple(present), tuple(present.values())), name)


def read_shares(text: str, components: Sequence[str]) -> list[float]:
    """Return fractions that add up to 1, from per cent written like 80/20."""
    cells = [cell.strip().replace(",", ".") for cell in text.split("/")]
    is_share = re.compile(r"[0-9]+\.?[0-9]*|\.[0-9]+").fullmatch
    if len(cells) != len(components) or not all(map(is_share, cells)):
        raise RigError(f"{text!r} is not a per cent for each of {'/'.join(components)}")
    total = sum(map(float, cells))
    if abs(total - 100) > _SUM_TOLERANCE:
        raise RigError(f"{text} adds up to {total:g}, not 100")
    return [float(cell) / total for cell in cells]


def _pure(backend: str, name: str) -> str:
    """Return the backend's own spelling of a pure fluid's name, or raise `RigError`."""
    # CoolProp reads these characters as a mixture, and REFPROP as a path.
    has_special_character = re.search(r"[&|*\\\[]", name)
    if not has_special_character:
        for spelling in _spellings(name):
            with suppress(ValueError):
                state = coolprop.AbstractState(backend, re.sub(r"^R-(?=[0-9])", "R", spelling))
                if backend == REFPROP:
                    return spelling
                if len(state.fluid_names()) == 1 and state.fluid_param_string("pure") == "true":
                    return str(state.fluid_names()[0])
                raise RigError(f"{name} is itself a blend; name its components instead")
    if backend == REFPROP:
        raise RigError(f"REFPROP knows no fluid called {name!r}")
    way_on = "a rig file may name your own saturation table instead (see Fluids in the manual)"
    if close := nearest(name):
        way_on = f"did you mean {' or '.join(close)}?"
    raise RigError(f"CoolProp knows no fluid called {name!r}; {way_on}")


def _spellings(name: str) -> Iterator[str]:
    """Yield the spellings to try, with the one that takes longest to find last."""
    yield from (name, name[:1].upper() + name[1:], name.capitalize(), name.upper())
    if known := known_as(name):
        yield known


def _predefined(backend: str, name: str) -> Recipe | None:
    """Return the recipe of a predefined blend such as R410A, or None for any other name.

    It is built from the components, because the pseudo-pure fits have no composition.
    """
    file = plain(name).removesuffix(".MIX") + ".MIX"
    if file not in coolprop.get_global_param_string("predefined_mixtures").split(","):
        return None
    try:
        state = coolprop.AbstractState(_OWN_BACKEND, file)
    except ValueError as error:
        raise RigError(f"CoolProp lacks a component of {name}, or how two of them mix") from error
    components = tuple(_pure(backend, part) for part in state.fluid_names())
    return _mixable(Recipe(backend, components, tuple(state.get_mass_fractions())), name)


def _mixable(recipe: Recipe, name: str) -> Recipe:
    """Return the recipe, or raise `RigError` if there are no mixing parameters for it."""
    try:
        recipe.new_state()
    except ValueError as error:
        raise RigError(f"{name}: there are no mixing parameters for these fluids") from error
    return recipe


@cache
def _refprop_loads() -> bool:
    with no_output():
        return bool(coolprop.get_global_param_string("REFPROP_version") not in ("", "n/a"))
