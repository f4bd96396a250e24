"""The formulas of a rig file: reading them, checking their dimensions and computing them.

Checking loads no fluid library. formulas.md describes the language.
"""

from typing import TYPE_CHECKING

from rig.core.lazy import import_on_first_use

if TYPE_CHECKING:
    from rig.formulas._evaluator import Evaluator
    from rig.formulas._formulas import FormulaError, Formulas
    from rig.formulas._quantity import Quantity
    from rig.formulas._syntax import names_in, quoted, renamed_in
else:
    __getattr__ = import_on_first_use(__name__)

__all__ = ["Evaluator", "FormulaError", "Formulas", "Quantity", "names_in", "quoted", "renamed_in"]
