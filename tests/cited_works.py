"""The manual's list of the correlations' sources, which is made from their docstrings.

After you change a docstring's "Source", write the list again: python -m tests.cited_works
"""

import importlib
import inspect
import pkgutil
import re
from pathlib import Path

from rig import physics
from rig.core.references import COLEBROOK, GNIELINSKI, source_of

PAGE = Path(__file__).parents[1] / "docs/reference/references.md"
GENERATED = re.compile(r"(?<=<!-- Start of the generated list\. -->\n).*?(?=<!-- End)", re.DOTALL)
SOURCE_PAPERS = "Watanabe (2016), ", "Fujita and Hijikata, ", "Sekoguchi, "
"""The page names these by hand, with their Japanese titles."""

_NEXT_WORK = re.compile(r"(?<=\.) (?=[A-Z][\w ]+ \(\d{4}\), |Fujita and Hijikata, )")
_SECOND_HAND = re.compile(r" As (?:given|cited) by ([^,.]+(?:\. \(\d{4}\))?).*?(?= His list|$)")


def sources():
    """Yield the section "Source" of every function in `rig.physics`."""
    for found in pkgutil.walk_packages(physics.__path__, "rig.physics."):
        if not found.name.startswith("rig.physics.fluids."):  # they cite nothing, and load slowly
            module = importlib.import_module(found.name)
            functions = (each for _, each in inspect.getmembers(module, inspect.isfunction))
            yield from filter(None, map(source_of, functions))


def works():
    """Return each cited work once, with the paper that it was taken from but not the table."""
    entries = {GNIELINSKI, COLEBROOK}
    for source in sources():
        entries.update(_NEXT_WORK.split(_SECOND_HAND.sub(r" As given by \1.", source)))
    full = {e for e in entries if not e.startswith(SOURCE_PAPERS) and "; see `" not in e}
    return sorted(e for e in full if not any(e != other and other.startswith(e) for other in full))


def page_with_list():
    items = "".join(f"- {work}\n" for work in works())
    return GENERATED.sub(lambda _: f"\n{items}\n", PAGE.read_text(encoding="utf-8"))


if __name__ == "__main__":
    PAGE.write_text(page_with_list(), encoding="utf-8", newline="\n")
