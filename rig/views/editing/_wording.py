"""Each key's label and help, and whether a beginner needs it.

The help is the docstring below the key's field. A key with no listed label is labelled from its
name, so `diameter_mm` is "Diameter [mm]".
"""

import ast
import inspect
import re
import sys
from contextlib import suppress
from functools import cache
from itertools import pairwise

from rig.core import make_header
from rig.views.editing._keys import Key, Shape
from rig.views.editing._phrases import AT_HAND, COMMON, IN_OWN_UNIT, LABELS, UNIT_ENDINGS, WORDS
from rig.views.editing._typed import text_of
from rig.views.editing._units import unit_of


def label_of(key: Key, *, with_own_unit: bool = True) -> str:
    """Return a key's label. `with_own_unit` adds the unit of the channel that it belongs to."""
    if key.is_entry:
        return str(key.place[-1] + 1) if isinstance(key.place[-1], int) else key.name
    label = (key.field and key.field.title) or _listed_label(key) or _from_name(key.name)
    has_unit = with_own_unit and key.name in IN_OWN_UNIT and "[" not in label
    return make_header(label, unit_of(key.parent) if has_unit and key.parent else "")


def path_of(key: Key) -> str:
    """Return the labels that lead to a key, such as "Channels → T_in → Range"."""
    above = f"{path_of(key.parent)} → " if key.parent and key.parent.place else ""
    return above + label_of(key, with_own_unit=False) if key.place else "The file"


def help_of(key: Key) -> str:
    """Return what a key means as plain text, which calls other keys by their labels."""

    def plain(quoted: re.Match[str]) -> str:
        name = quoted[1]
        if key.parent and (other := key.parent.children.get(name)):
            return f"“{label_of(other, with_own_unit=False)}”"
        is_key_elsewhere = any(name.endswith(f"_{ending}") for ending in UNIT_ENDINGS)
        return f"“{_from_name(name)}”" if is_key_elsewhere else name

    return re.sub("`([^`]+)`", plain, meaning_of(key))


def meaning_of(key: Key) -> str:
    """Return what a key means, with backticks around names and values as in Markdown."""
    if key.field is None or key.parent is None:
        return ""
    stated = (
        _docstrings(base).get(attribute)
        for table in key.parent.models
        for attribute, field in table.model_fields.items()
        if field is key.field
        for base in table.__mro__
    )
    text = key.field.description or next(filter(None, stated), "")
    return " ".join(text.split())


def hint_of(key: Key) -> str:
    """Return what an empty field shows: the value that then counts, or that one is needed."""
    table = key.parent
    counts = getattr(table.as_read, key.name, None) if table and table.as_read else key.default
    if key.value is None and isinstance(counts, bool | int | float | str) and counts != "":
        return text_of(key, counts)
    return "needed" if key.is_required and table and table.value is not None else ""


def is_common(key: Key) -> bool:
    """Return whether a key is needed, given, or used by most rigs."""
    if key.place == ("format",):
        return key.value is None
    return key.is_required or key.value is not None or _patterns(key)[0] in COMMON


def is_at_hand(key: Key) -> bool:
    """Return whether a form shows a key, and does not keep it under More settings."""
    return is_common(key) or _patterns(key)[0] in AT_HAND


def is_offered(key: Key) -> bool:
    """Return whether the rig's kind has any use for a key. One that the file gives is shown."""
    if key.value is not None:
        return True
    if key.place in (("tube",), ("tubes",)):
        return key.kind.HAS_TUBES
    if key.place[:-1] == ("simulation",) and key.name not in key.kind.SIMULATION_KEYS:
        return not any(key.name in kind.SIMULATION_KEYS for kind in key.kinds.values())
    return True


def columns_of(table: Key) -> list[Key]:
    """Return the keys that a table of entries shows side by side, as keys of an empty entry."""
    blank = table.entry("" if table.shape is Shape.NAMED else len(table.children))
    if blank.shape is not Shape.TABLE:
        return [blank] if blank.shape is Shape.VALUE else []
    values = [key for key in blank.children.values() if key.shape is Shape.VALUE]
    listed = [key for key in values if is_common(key)]
    return sorted(listed, key=_rank) or values[:4]


def _rank(key: Key) -> int:
    pattern = _patterns(key)[0]
    return COMMON.index(pattern) if pattern in COMMON else len(COMMON)


def _patterns(key: Key) -> list[str]:
    """Return the names under which a key may be listed, from the most exact."""
    names: list[str] = []
    step: Key | None = key
    while step and step.place:
        names[:0] = [] if step.is_entry else [step.name]
        step = step.parent
    return [".".join(["", *names][-2:]), f"*.{key.name}"]


def _listed_label(key: Key) -> str:
    return next((LABELS[each] for each in _patterns(key) if each in LABELS), "")


def _from_name(name: str) -> str:
    ending = max((end for end in UNIT_ENDINGS if name.endswith(f"_{end}")), key=len, default="")
    words = " ".join(WORDS.get(w, w) for w in name.removesuffix(f"_{ending}").split("_"))
    is_symbol = len(words.partition(" ")[0]) == 1 or not words.partition(" ")[0].islower()
    return make_header(
        words if is_symbol else words[0].upper() + words[1:], UNIT_ENDINGS.get(ending, "")
    )


@cache
def _docstrings(model: type) -> dict[str, str]:
    """Return the text that stands below each attribute in the source of a class."""
    found = {}
    for pair in pairwise(_classes_in(model.__module__).get(model.__name__, [])):
        match pair:
            case ast.AnnAssign(target=ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                found[name] = text
    return found


@cache
def _classes_in(module: str) -> dict[str, list[ast.stmt]]:
    with suppress(OSError, TypeError, KeyError):
        if not module.startswith("pydantic"):
            tree = ast.parse(inspect.getsource(sys.modules[module]))
            return {node.name: node.body for node in tree.body if isinstance(node, ast.ClassDef)}
    return {}
