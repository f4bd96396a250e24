"""The page of every key of a rig file. It reads the schema as the rig editor does."""

import inspect
import json
from collections.abc import Iterator, Sequence
from typing import Annotated, Any, Literal, NamedTuple, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from drivers import Settings, UnloadedSettings
from drivers.catalog import find_drivers
from drivers.daq._measure import Measure
from rig.core import split_header
from rig.rigfile import Range, UnitName
from rig.views.editing import Key, Shape, label_of, meaning_of
from rig.views.editing._keys import is_marked, members
from tests.manual.markdown import heading, link, listed, page, table

INTRODUCTION = """\
This page lists every key of a rig file. The [rig editor](../how-to/rig-editor.md) shows the same meanings as its help.
[Rig file](rig-file.md) explains how the file is laid out, and lists the units.

A key that is *needed* must be given whenever its table is given. A dash means that the key has no fixed default.
`NAME` stands for a name that you choose."""  # noqa: E501

_WORDS = {bool: "true or false", int: "whole number", float: "number", str: "text"}
_PLURALS = {int: "whole numbers", float: "numbers", str: "texts"}
_LIMITS = {"gt": "above", "ge": "not below", "lt": "below", "le": "up to"}


class Section(NamedTuple):
    """One table of a rig file, under its heading."""

    level: int
    title: str
    text: str
    keys: Sequence[Key] = ()


def keys_page() -> str:
    """Return the text of keys.md."""
    sections, titles = all_sections()
    blocks = [INTRODUCTION]
    for section in sections:
        rows = [_row(key, titles) for key in section.keys]
        header = ["Key", "Value", "Default", "Meaning"]
        blocks += [heading(section.level, section.title), section.text, table(header, rows)]
    return page("Keys of a rig file", blocks)


def all_sections() -> tuple[list[Section], dict[type, str]]:
    """Return the page's sections, and the title under which each table's schema stands."""
    root = Key.root({})
    titles = {root.kind: "test_section", UnloadedSettings: "instruments"}
    keys = list(root.children.values())
    sections = [Section(2, "Top level", "These keys go at the top of the file.", keys)]
    for key in sorted(keys, key=lambda each: each.name):
        sections += _tables(key, key.name, titles, level=2)
        sections += _measures() if key.name == "channels" else ()
        sections += _uncertainties_of_kinds(root) if key.name == "uncertainty" else ()
    kinds = listed([link(kind) for kind in root.kinds], "or")
    sections.append(Section(2, "test_section", f"Its keys depend on the `kind`: {kinds}."))
    for kind in root.kinds:
        sections += _tables(Key.root({"kind": kind}).at(("test_section",)), kind, titles, level=2)
    return [*sections, *_instruments(titles)], titles


def _uncertainties_of_kinds(root: Key) -> Iterator[Section]:
    for name, kind in root.kinds.items():
        table = Key.root({"kind": name}).at(("uncertainty",))
        if keys := [table.children[key] for key in kind.UNCERTAINTY_KEYS]:
            yield Section(3, f"uncertainty: {name}", "This kind adds these keys.", keys)


def _tables(key: Key, title: str, titles: dict[type, str], level: int = 3) -> Iterator[Section]:
    """Yield the table that a key holds and those inside it, unless they stand on the page."""
    inner = _table_in(key)
    if inner and inner.model not in titles:
        titles[inner.model] = title
        keys = list(inner.children.values())
        beside = map(_table_in, key.parent.children.values())
        headers = [f"`{_header(each)}`" for each in beside if each and each.model is inner.model]
        text = f"These keys go in {listed(headers)}."
        if level == 2 and key.name != "test_section":
            text = f"{meaning_of(key)} {text}"
        yield Section(level, title, text, keys)
        yield from _inner_tables(keys, title, titles)


def _inner_tables(keys: Sequence[Key], title: str, titles: dict[type, str]) -> Iterator[Section]:
    for key in keys:
        yield from _tables(key, f"{title}: {key.name}", titles)


def _table_in(key: Key) -> Key | None:
    """Return a key's own table, or one of its entries if those are tables."""
    if key.shape in (Shape.NAMED, Shape.ROWS):
        key = key.entry("NAME" if key.shape is Shape.NAMED else 0)
    return key if key.model else None


def _header(key: Key) -> str:
    path = ".".join(part for part in key.place if isinstance(part, str))
    return f"[[{path}]]" if isinstance(key.place[-1], int) else f"[{path}]"


def _instruments(titles: dict[type, str]) -> Iterator[Section]:
    """Yield the keys of every instrument, of each family of drivers, and of each driver."""
    drivers = dict(sorted(find_drivers().items()))
    names = {
        model: listed([n for n in drivers if drivers[n] is model]) for model in drivers.values()
    }
    bases = dict.fromkeys(base for model in names for base in reversed(model.__mro__[1:]))
    families = {
        base: _first_line(base).removesuffix(".").replace("The rig file's keys", "Keys")
        for base in bases
        if issubclass(base, BaseModel) and base not in Settings.__mro__ and _own_keys(base)
    }
    every = listed([link(title) for title in names.values()], "or")
    text = f"These keys go in `[instruments.NAME]`. Each {link('Drivers', 'driver')} adds its own."
    yield Section(2, "instruments", text, list(_instrument(UnloadedSettings).children.values()))
    for model, title in families.items():
        yield Section(3, title, "", _own_keys(model))
    text = f"`driver` is {every}. Where a driver lists a shared key again, its own row applies."
    yield Section(2, "Drivers", text)
    for model, title in names.items():
        shared = [link(families[b], "k" + families[b][1:]) for b in families if b in model.__mro__]
        every = link("instruments", "keys of every instrument")
        text = f"It takes {listed([f'the {each}' for each in [every, *shared]])}."
        yield Section(3, title, text, _own_keys(model))
        yield from _inner_tables(_own_keys(model), title, titles)


def _instrument(model: type) -> Key:
    return Key(("instruments", "NAME"), model, {})


def _own_keys(model: Any) -> list[Key]:
    """Return the keys that a class itself declares, without the one that names the driver."""
    declared = inspect.get_annotations(model).keys() - {"driver"}
    fields = [field for name, field in model.model_fields.items() if name in declared]
    return [key for key in _instrument(model).children.values() if key.field in fields]


def _measures() -> Iterator[Section]:
    """Yield the keys of a channel's `measure` table, which the drivers define."""
    find_drivers()
    text = "These keys go in a channel's `measure`. An instrument refuses those that it cannot set."
    yield Section(2, "measure", text, _own_keys(Measure))
    for model in sorted(Measure.__subclasses__(), key=_first_line):
        title = _first_line(model).replace("A channel's `measure` table", "measure").rstrip(".")
        yield Section(3, title, "", _own_keys(model))


def _first_line(model: type) -> str:
    return (model.__doc__ or model.__name__).splitlines()[0]


def _row(key: Key, titles: dict[type, str]) -> list[str]:
    if inner := _table_in(key):
        words = {Shape.NAMED: "named tables", Shape.ROWS: "list of tables"}.get(key.shape, "table")
        value = link(titles[inner.model], words)
    elif key.name in ("measure", "driver"):
        value = link("measure", "table") if key.name == "measure" else link("Drivers", "a driver")
    elif key.place == ("kind",):
        value = listed([f'`"{kind}"`' for kind in key.kinds], "or")
    else:
        unit = "" if key.shape is not Shape.VALUE else split_header(label_of(key))[1]
        value = _value(key.annotation, f" [{unit}]" if unit else "")
    return [f"`{key.name}`", value, _default(key), meaning_of(key)]


def _value(annotation: Any, unit: str) -> str:
    """Return the type of a value in words with its unit and limits, or its choices."""
    if is_marked(annotation, Range):
        return "`[lowest, highest]`"
    if is_marked(annotation, UnitName):
        return "[unit](rig-file.md#units)"
    words = []
    for each in members(annotation):
        origin, arguments = get_origin(each), get_args(each)
        if origin is Literal:
            words += [f"`{json.dumps(choice)}`" for choice in arguments]
        elif origin in (list, tuple):
            inner = members(arguments[0])[0]
            plural = "tables" if get_origin(inner) is dict else _PLURALS.get(inner, "pairs")
            words.append(f"list of {_length(annotation)}{plural}")
        elif origin is dict:
            words.append(f"named {_PLURALS.get(members(arguments[1])[0], 'values')}")
        elif each in (int, float):
            words.append(f"{_WORDS[each]}{unit} {_limits(annotation)}".strip())
        else:
            words.append(_WORDS[each])
    return listed(words, "or")


def _constraints(annotation: Any) -> dict[str, Any]:
    """Return the bounds on a value itself, such as `ge` and `min_length`."""
    found = {}
    if get_origin(annotation) is Annotated:
        for mark in annotation.__metadata__:
            for each in mark.metadata if isinstance(mark, FieldInfo) else [mark]:
                names = [*_LIMITS, "min_length", "max_length"]
                found |= {name: getattr(each, name) for name in names if hasattr(each, name)}
    if get_origin(annotation) not in (list, tuple, dict, Literal):
        for inner in get_args(annotation):
            found = _constraints(inner) | found
    return found


def _length(annotation: Any) -> str:
    least, most = map(_constraints(annotation).get, ("min_length", "max_length"))
    if not most:
        return f"{least} or more " if least else ""
    return f"{most} " if least == most else f"{least} to {most} "


def _limits(annotation: Any) -> str:
    bounds = _constraints(annotation)
    if "ge" in bounds and "le" in bounds:
        return f"from {bounds['ge']:g} to {bounds['le']:g}"
    return " and ".join(f"{word} {bounds[n]:g}" for n, word in _LIMITS.items() if n in bounds)


def _default(key: Key) -> str:
    if key.is_required and key.parent and len(key.parent.models) == 1:
        return "*needed*"
    if not isinstance(key.default, bool | int | float | str) or key.default == "":
        return "–"
    return (
        f"`{key.default:g}`" if isinstance(key.default, float) else f"`{json.dumps(key.default)}`"
    )
