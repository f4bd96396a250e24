"""The manual's example driver, and a rig file that uses it."""

import re

from rig.rigfile import preset_text
from tests.support import TESTS


def block_of_the_manual(language):
    page = (TESTS.parent / "docs/how-to/adding-a-driver.md").read_text("utf-8")
    return re.search(rf"```{language}\n(.*?)```", page, re.S)[1]


def write_example(folder):
    """Returns the paths of the rig file and the driver."""
    rig, driver = folder / "my-rig.toml", folder / "acme.py"
    rig.write_text(f"{preset_text('pool-boiling')}\n{block_of_the_manual('toml')}", "utf-8")
    # A comment of its own, since what one test allows is allowed for all.
    driver.write_text(f"{block_of_the_manual('python')}# {folder}\n", "utf-8")
    return rig, driver


def edit(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), "utf-8")
