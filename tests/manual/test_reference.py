"""The generated pages are up to date, and every key and option has its help."""

import re

import pytest

from rig.calibrate import ProcedureOption, procedure_for
from rig.rigfile import load_rig, parse_rig, parse_toml
from rig.views.editing import Key, meaning_of
from tests.manual.keys_page import all_sections
from tests.manual.markdown import COMMAND
from tests.manual.options_page import all_commands
from tests.manual.reference import FOLDER, PAGES
from tests.rig.views.editing.files import FILES

EXAMPLES = FOLDER.parent / "examples"


def is_help(text):
    return len(text.split()) >= 3 and text.endswith(".")


@pytest.mark.parametrize("name", PAGES)
def test_the_page_is_up_to_date(name):
    is_current = (FOLDER / name).read_text(encoding="utf-8") == PAGES[name]()
    assert is_current, f"docs/reference/{name} is out of date. Run: {COMMAND}"


def test_every_key_has_a_docstring():
    sections, _ = all_sections()
    keys = [(section.title, key) for section in sections for key in section.keys]
    assert [f"{title}: {key.name}" for title, key in keys if not is_help(meaning_of(key))] == []


def test_every_key_of_the_presets_and_examples_is_listed():
    listed = {key.name for section in all_sections()[0] for key in section.keys}
    roots = (Key.root(parse_toml(path.read_text(encoding="utf-8"))) for path in FILES)
    used = {key.name for root in roots for key in root.walk() if not key.is_entry}
    assert len(used) > 100 and used - listed == set()


@pytest.mark.parametrize(
    "name",
    ["double-pipe", "heated-tube", "no-wall-sensors-double-pipe.toml", "flow-boiling-loop.toml"],
)
def test_the_editor_offers_every_uncertainty_that_a_rig_can_state(name):
    rig = load_rig(str(EXAMPLES / name) if "." in name else name).rig
    section = rig.test_section
    usable = {each.stated_by for each in (*section.dimensions(), *section.heat_balances().values())}
    assert usable <= Key.root({"kind": rig.kind}).at(("uncertainty",)).children.keys()


def test_every_command_and_option_has_help_and_names_its_value():
    commands = list(all_commands())
    assert [command.name for command in commands if not is_help(command.help)] == []
    rows = [(command.name, row) for command in commands for row in command.rows]
    assert [(name, row.name) for name, row in rows if not is_help(row.meaning)] == []
    bare_type = re.compile(r" (str|int|float|path)\b")
    assert [(name, row.name) for name, row in rows if bare_type.search(row.name)] == []


def test_the_help_of_a_calibration_lists_just_the_options_that_it_takes():
    rigs = {"wilson": load_rig(str(EXAMPLES / "no-wall-sensors-double-pipe.toml")).rig}
    preset, checked = load_rig("double-pipe").rig, 0
    for command in all_commands():
        shown = {row.name.strip("`-").split()[0].replace("-", "_") for row in command.rows}
        if "accept" in shown:
            name = command.name.removeprefix("calibrate ")
            taken = procedure_for(rigs.get(name, preset), name).options
            assert shown & set(ProcedureOption) == taken, name
            checked += 1
    assert checked == 8


def test_the_example_of_a_rig_file_is_valid():
    page = (FOLDER / "rig-file.md").read_text(encoding="utf-8")
    rig = parse_rig(page.split("```toml\n")[1].split("```")[0], "example").rig
    assert (rig.heating, rig.guards, rig.why_it_cannot_run) == (["heater"], {"T_wall"}, None)


def test_the_overview_links_to_every_command():
    page = (FOLDER / "commands.md").read_text(encoding="utf-8")
    names = {command.name.split()[0] for command in all_commands()}
    assert {name for name in names if not re.search(rf"options\.md#{name}\b", page)} == set()
