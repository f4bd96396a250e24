"""How Sphinx builds the manual. The site loads nothing from the network, and its search needs no
server.

The pages are plain Markdown, so that they can also be read on a git host. What only the site needs
is added to them here.
"""

import re
import tomllib
from pathlib import Path

from sphinx.application import Sphinx

_PROJECT = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))

project = "PhaseRig"
author = "The PhaseRig authors"
copyright = f"{author}. MIT licence"
release = _PROJECT["project"]["version"]

extensions = ["myst_parser"]
myst_heading_anchors = 4
smartquotes = False  # it would turn an option's two hyphens into a dash
highlight_language = "none"
suppress_warnings = ["misc.highlighting_failure"]  # a block of CSV is shown plain

html_theme = "furo"
html_title = f"PhaseRig {release}"
html_favicon = "../rig/desktop/phaserig.png"
html_copy_source = False
html_use_index = False
html_static_path = ["site.css"]
html_css_files = ["site.css"]

_CHANGELOG = "```{include} ../CHANGELOG.md\n:relative-docs: docs/\n```\n"


def _with_contents(index: str) -> str:
    """Add the pages that an index lists in its table to the side bar, in the same order."""
    pages = re.findall(r"^\| \[[^\]]+\]\(([\w/-]+)\.md\)", index, flags=re.MULTILINE)
    return "\n".join([index, "```{toctree}", ":hidden:", *pages, "```"])


def _prepare_page(_: Sphinx, name: str, source: list[str]) -> None:
    text = source[0].replace("../CHANGELOG.md", "changelog.md")
    if name == "changelog":
        text = _CHANGELOG
    elif name.endswith("index"):
        text = _with_contents(text)
    source[0] = text


def setup(app: Sphinx) -> None:
    app.connect("source-read", _prepare_page)
