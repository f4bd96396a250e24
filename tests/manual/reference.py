"""Write the two generated pages of the manual: `python -m tests.manual.reference`."""

from pathlib import Path

from tests.manual.keys_page import keys_page
from tests.manual.options_page import options_page

FOLDER = Path(__file__).parents[2] / "docs" / "reference"
PAGES = {"keys.md": keys_page, "options.md": options_page}

if __name__ == "__main__":
    for name, page in PAGES.items():
        (FOLDER / name).write_text(page(), encoding="utf-8", newline="\n")
