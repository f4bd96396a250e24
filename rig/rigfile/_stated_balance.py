"""One of `[heat_balances]`: a formula that a calibration makes zero by fitting some constants."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from pydantic import Field

from rig.core import suggest
from rig.formulas import FormulaError, Formulas
from rig.rigfile._base import TomlTable

if TYPE_CHECKING:
    from rig.rigfile._rig import Rig


class StatedBalance(TomlTable):
    """A heat balance that the rig file states. calibration.md describes its keys."""

    formula: str
    """A formula that is zero when the constants are right, such as `power - UA * (T_base
    - T_air)`."""
    constants: list[str] = Field(min_length=1)
    """The names of the constants that the calibration fits."""
    against: str | None = None
    """A formula for the horizontal axis of the plots, which also gives the calibrated range."""
    only_if: str | None = None
    """A condition, such as `flow < flow_least`. A point that does not meet it is refused."""

    @staticmethod
    def name_of(key: str) -> str:
        """Return the name that one of its keys has among its `formulas`."""
        return f"the balance's {key}"

    def formulas(self, rig: "Rig") -> Formulas:
        """Return its formulas with the kind's own, which they may use. Raises FormulaError."""
        texts = dict(rig.test_section.named_formulas())
        texts |= {self.name_of(key): text for key, text in self._texts.items()}
        given = {name: each for name, each in rig.given_quantities.items() if name not in texts}
        return Formulas(texts, given)

    @property
    def _texts(self) -> dict[str, str]:
        texts = {"formula": self.formula, "against": self.against, "only_if": self.only_if}
        return {key: text for key, text in texts.items() if text is not None}

    def problems(self, rig: "Rig") -> Iterator[str]:
        """Yield what is wrong with it, each problem after the name of its key."""
        try:
            formulas = self.formulas(rig)
        except FormulaError as error:  # the kind tells of the problems with its own formulas
            for key in self._texts:
                if problem := error.problems.get(self.name_of(key)):
                    yield f"{key}: {problem}"
            return
        for key in self._texts:
            quantity = formulas.quantities[self.name_of(key)]
            if quantity.length:
                yield f"{key}: gives a list; use sum, mean or item to make it one value"
            elif quantity.is_condition != (key == "only_if"):
                yield f"{key}: must {'' if key == 'only_if' else 'not '}be a condition"
        behind = set(formulas.sources(self.name_of("formula")))
        for name in behind & rig.installed_channels.keys():
            for channel in {name, *rig.sources_of(name)} & rig.formulas.keys():
                behind.update(rig.formulas[channel].constants)
        for name in self.constants:
            if name not in rig.constants:
                yield f"constants: there is no constant {name!r}; {suggest(name, rig.constants)}"
            elif isinstance(rig.constants[name].value, list):
                yield f"constants: {name} is a list, and only single values can be fitted"
            elif name not in behind:
                yield f"constants: the formula does not depend on {name}"


def balance_problems(rig: "Rig") -> Iterator[str]:
    """Yield the problems with the rig file's `[heat_balances]`."""
    fitted_by: dict[str, str] = {}
    for name, balance in rig.heat_balances.items():
        key = f"heat_balances.{name}"
        if name in rig.test_section.heat_balances():
            yield f"{key}: a {rig.kind} rig has a fit of its own with this name"
        yield from (f"{key}.{problem}" for problem in balance.problems(rig))
        for constant in balance.constants:
            if constant in fitted_by:
                yield f"{key}.constants: {fitted_by[constant]} already fits {constant}"
            fitted_by[constant] = name
