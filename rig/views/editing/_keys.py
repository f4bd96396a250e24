"""A rig file as its schema sees it: every key that it has, and every key that it may have."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache, cached_property
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo

from drivers import Settings, UnloadedSettings
from drivers.catalog import find_drivers
from rig.rigfile import Kind, NotNegative, Rig, part_of_every_kind
from rig.views.editing._data import Data, Place, is_rows, value_at

drivers = cache(find_drivers)
_ANY_VALUE = bool | int | float | str | list[Any]


class Shape(Enum):
    """How a key is edited."""

    VALUE = auto()
    """One text: a number, a word, or a list of them."""
    TABLE = auto()
    """A form with the keys that the schema gives."""
    NAMED = auto()
    """Entries with names that the user gives."""
    ROWS = auto()
    """A list of tables."""


@dataclass(frozen=True, eq=False)
class Key:
    """One place in one version of a file. It has a `value` only if the file gives one."""

    place: Place
    annotation: Any
    value: Any
    parent: "Key | None" = None
    field: FieldInfo | None = None
    """Its description in the schema. An entry and an unknown key have none."""

    @classmethod
    def root(cls, data: Data) -> "Key":
        """Return the key of a whole file."""
        return cls((), Rig, data)

    @property
    def name(self) -> str:
        return str(self.place[-1]) if self.place else ""

    @cached_property
    def top(self) -> "Key":
        """The key of the whole file."""
        return self.parent.top if self.parent else self

    @cached_property
    def kinds(self) -> dict[str, type[Kind]]:
        """The schema of each kind of rig, by its name."""
        return self.top.kinds if self.parent else part_of_every_kind("Schema")

    @property
    def kind(self) -> type[Kind]:
        """The schema of the file's kind, or the bare one if that is unknown."""
        return self.kinds.get(str(self.top.value.get("kind")), Kind)

    @cached_property
    def types(self) -> list[Any]:
        """The types that its value may have."""
        return members(self.annotation)

    @cached_property
    def model(self) -> type[BaseModel] | None:
        """The schema of a table. A test section's and an instrument's depend on the file."""
        table = self.value if isinstance(self.value, dict) else {}
        models = filter(_is_model, self.types)
        model = max(models, key=lambda each: len(_fields_of(each).keys() & table), default=None)
        if model is Settings:
            is_own = not table.keys().isdisjoint(("driver_file", "driver_package"))
            built_in = None if is_own else drivers().get(str(table.get("driver")))
            return built_in or UnloadedSettings
        return self.kind if model is Kind else model

    @property
    def models(self) -> list[type[BaseModel]]:
        """The schema of each form that a table may take, with its present one first."""
        others = filter(_is_model, self.types)
        return list(dict.fromkeys([self.model, *others])) if self.model else []

    @cached_property
    def shape(self) -> Shape:
        if self.model:
            return Shape.TABLE
        if any(get_origin(each) is dict for each in self.types):
            return Shape.NAMED
        inner = members(self.entry_type)
        is_table = any(_is_model(each) or get_origin(each) is dict for each in inner)
        return Shape.ROWS if is_table else Shape.VALUE

    @property
    def entry_type(self) -> Any:
        """The type of its entries, or None if it is no list and no table of named entries."""
        lists = (each for each in self.types if get_origin(each) in (list, tuple, dict))
        return next((get_args(t)[1 if get_origin(t) is dict else 0] for t in lists), None)

    @property
    def is_short(self) -> bool:
        """Whether a table is written as its first value alone, as in `q = "W/m2"`."""
        return bool(self.model) and not isinstance(self.value, dict | NoneType)

    @property
    def is_entry(self) -> bool:
        return self.parent is not None and self.parent.shape is not Shape.TABLE

    @property
    def is_required(self) -> bool:
        is_spared = len(self.place) == 1 and self.name in self.kind.DEFAULTS
        if not (self.field and self.field.is_required() and self.parent and self.parent.model):
            return False
        return self.name in _fields_of(self.parent.model) and not is_spared

    @cached_property
    def default(self) -> Any:
        """What counts while the file gives no value, or None."""
        return None if self.field is None or self.field.is_required() else self.field.default

    @cached_property
    def as_read(self) -> BaseModel | None:
        """An entry as the rig reads it, with all that its keys imply. None if it has a fault."""
        with suppress(ValidationError):
            if self.model and self.is_entry:
                return self.model.model_validate(self.value)
        return None

    @cached_property
    def children(self) -> dict[str | int, "Key"]:
        """A table's keys, with any unknown ones last, or else its entries."""
        written = self.value if isinstance(self.value, dict) else {}
        if self.model:
            fields = dict(_fields_of(self.model))
            # A table that may take several forms offers the keys of all of them.
            for other in self.models:
                fields |= {n: each for n, each in _fields_of(other).items() if n not in fields}
            if self.place == ("uncertainty",):
                fields |= {
                    name: (NotNegative, FieldInfo(default=None, description=text))
                    for name, text in self.kind.UNCERTAINTY_KEYS.items()
                }
            if self.is_short and fields:
                written = {next(iter(fields)): self.value}
            found: dict[str | int, Key] = {
                name: Key((*self.place, name), annotation, written.get(name), self, field)
                for name, (annotation, field) in fields.items()
            }
            return found | {
                name: Key((*self.place, name), _guessed(value), value, self)
                for name, value in written.items()
                if name not in fields
            }
        if self.shape is Shape.ROWS:
            written = dict(enumerate(self.value)) if isinstance(self.value, list) else {}
        return {part: self.entry(part) for part in written if self.shape is not Shape.VALUE}

    def entry(self, part: str | int) -> "Key":
        """Return the key of an entry, which need not exist yet."""
        value = value_at(self.value, (part,))
        annotation = self.entry_type
        if annotation in (Any, None):
            annotation = _guessed(value)
        return Key((*self.place, part), annotation, value, self)

    def at(self, place: Place) -> "Key":
        """Return the key at a place inside this one. It need not have a value, nor be known."""
        key = self
        for part in place:
            key = key.children.get(part) or key.entry(part)
        return key

    def walk(self) -> Iterator["Key"]:
        """Yield every key inside this one that the file gives a value."""
        for child in self.children.values():
            if child.value is not None:
                yield child
                yield from child.walk()


def members(annotation: Any) -> list[Any]:
    """Return the plain types that an annotation allows, without None."""
    origin = get_origin(annotation)
    if origin is Annotated:
        return members(get_args(annotation)[0])
    if origin in (Union, UnionType):
        return [each for member in get_args(annotation) for each in members(member)]
    if annotation in (Any, object):
        return members(_ANY_VALUE)
    return [] if annotation in (None, NoneType) else [annotation]


def literals(annotation: Any) -> list[Any]:
    """Return the fixed values that an annotation lists."""
    listed = (each for each in members(annotation) if get_origin(each) is Literal)
    return [value for each in listed for value in get_args(each)]


def is_marked(annotation: Any, alias: Any) -> bool:
    """Return whether an annotation was written with an `Annotated` alias, such as `Range`."""
    mark = get_args(alias)[-1]
    return any(each is mark or is_marked(each, alias) for each in get_args(annotation))


@cache
def _fields_of(model: type[BaseModel]) -> dict[str, tuple[Any, FieldInfo]]:
    """Return the annotation and the description of each key, by its name in the file."""
    return {f.alias or name: (f.rebuild_annotation(), f) for name, f in model.model_fields.items()}


def _is_model(annotation: Any) -> bool:
    is_class = isinstance(annotation, type) and not get_origin(annotation)
    return is_class and issubclass(annotation, BaseModel)


def _guessed(value: Any) -> Any:
    """Return a type for a key that the schema does not know, so that it can still be edited."""
    if isinstance(value, dict):
        return dict[str, Any]
    return list[dict[str, Any]] if is_rows(value) else _ANY_VALUE
