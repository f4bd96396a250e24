"""All that is wrong with a file that is being edited, and where each thing can be mended."""

import logging
import re
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from rig.core import RigError
from rig.engine import wiring_problems
from rig.rigfile import (
    KeyWarning,
    Rig,
    RigFileError,
    UnreadableError,
    calibration_warnings,
    key_of,
    parse_draft,
    record_warnings,
)
from rig.views.editing._data import Place
from rig.views.editing._keys import Key, Shape
from rig.views.editing._typed import read
from rig.views.editing._wording import label_of


class Problem(NamedTuple):
    """One thing to mend. A warning does not stop a run."""

    place: Place
    text: str
    is_warning: bool = False


def problems_in(root: Key, text: str, path: Path) -> list[Problem]:
    """Return the problems that can be found without the fluid library and the instruments."""
    try:
        messages, warnings = _messages_and_warnings(text, path)
    except Exception as error:  # a half-written file must stay open, whatever it does to a check
        logging.getLogger("phaserig").exception("Checking a rig file failed")
        messages, warnings = [f"It cannot be checked: {error!r}"], []
    found = [located(root, message) for message in messages]
    return list(dict.fromkeys([*found, *(located(root, w, is_warning=True) for w in warnings)]))


def _messages_and_warnings(text: str, path: Path) -> tuple[list[str], list[str]]:
    rig: Rig | None
    messages, warnings = [], []
    try:
        rig = parse_draft(text, path).rig
        doubts = calibration_warnings(rig, datetime.now(UTC)) + record_warnings(rig)
        warnings = [f"calibrations: {doubt}" for doubt in doubts]
        if rig.why_it_cannot_run:
            lacking = "steady" if rig.instruments else "instruments"
            warnings.append(f"{lacking}: without this, the rig can reduce tables but cannot run")
    except RigFileError as error:
        rig, messages = error.readable, list(error.problems)
    if rig is not None:
        with suppress(UnreadableError, KeyError):  # an unknown tube or instrument
            messages += wiring_problems(rig)
    return messages, warnings


def located(root: Key, message: str, *, is_warning: bool = False) -> Problem:
    """Return a message that starts with a key, such as `interlocks[2].above:`, at that key."""
    if isinstance(message, KeyWarning):
        place = located(root, f"{message.key}: ").place
        return Problem(place, _with_labels(root.at(place), message), is_warning)
    key, rest = root, f".{message}"
    while steps := [
        (len(step), child)
        for part, child in key.children.items()
        for step in ([key_of((part,))] if isinstance(part, int) else [f".{part}", f": {part}"])
        if re.match(rf"{re.escape(step)}(: |\.\S|\[\d)", rest)
    ]:
        length, key = max(steps, key=lambda each: each[0])
        rest = rest[length:]
    text = rest.removeprefix(".").removeprefix(": ")
    if key.shape is Shape.VALUE and isinstance(key.value, str):
        try:
            read(key, key.value or " ")
        except RigError as error:  # this says better why a typed text is no number
            text = str(error)
    return Problem(key.place, text, is_warning)


def _with_labels(key: Key, text: str) -> str:
    """Return a text with labels in place of names like `measured_by`, for keys near this one."""
    near = key.entry(0) if key.shape is Shape.ROWS else key.parent or key
    keys = {**key.top.children, **near.children}
    labels = {
        name: label_of(each, with_own_unit=False) for name, each in keys.items() if each.field
    }
    return re.sub(
        r"(?<![\w.])\w+_\w+", lambda m: f"“{labels[m[0]]}”" if m[0] in labels else m[0], str(text)
    )
