"""The pieces of Markdown that the generated pages share."""

import re
from collections.abc import Iterable, Sequence

COMMAND = "python -m tests.manual.reference"


def heading(level: int, title: str) -> str:
    return f"{'#' * level} {title}"


def link(title: str, text: str = "") -> str:
    """Return a link to a heading of the same page."""
    anchor = re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")
    return f"[{text or title}](#{anchor})"


def listed(words: Sequence[str], conjunction: str = "and") -> str:
    """Return words such as "a, b and c"."""
    return f" {conjunction} ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Return a table, or an empty text if it has no rows."""
    lines = [f"| {' | '.join(cell.replace('|', chr(92) + '|') for cell in row)} |" for row in rows]
    top = [f"| {' | '.join(header)} |", "|" + "---|" * len(header)]
    return "\n".join(top + lines) if lines else ""


def page(title: str, blocks: Iterable[str]) -> str:
    """Return a whole page, which says that it is generated."""
    note = f"*This page is generated from the code by `{COMMAND}`. Do not edit it.*"
    return "\n\n".join(filter(None, [heading(1, title), note, *blocks])) + "\n"
