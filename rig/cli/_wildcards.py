"""Wildcards in a list of files, which the shells of Windows leave to the program."""

import glob
import os
from pathlib import Path


def expand_wildcards(paths: list[Path] | None) -> list[Path]:
    """Return the list with each pattern replaced by the files that it matches, in their order."""
    return [match for path in paths or [] for match in _matches(path) or [path]]


def _matches(path: Path) -> list[Path]:
    """Return what * and ? match, unless a file has this very name."""
    if os.path.lexists(path) or not {"*", "?"} & set(str(path)):
        return []
    pattern = str(path).replace("[", "[[]")  # "run [2]" is a name, and must never find "run 2"
    return sorted(map(Path, glob.glob(pattern, recursive=True)))  # noqa: PTH207 (may be absolute)
