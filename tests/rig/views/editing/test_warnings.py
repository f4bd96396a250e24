"""A warning in the editor leads to its field. Warnings and help call keys by their labels."""

from pathlib import Path

from rig.views.editing import Key, fluid_problems, help_of
from tests.kinds import text_of

NO_ICE_POINT = "ice_point = true", ""


def warnings_of(kind, *edits):
    problems = fluid_problems(text_of(kind, *edits), Path("rig.toml"))
    return {each.place: each.text for each in problems if each.is_warning}


def test_a_warning_leads_to_its_field_and_uses_its_label():
    warnings = warnings_of("double-pipe", NO_ICE_POINT)
    ((place, text),) = (each for each in warnings.items() if "cold junction" in each[1])
    assert place[::2] == ("channels", "cold_junction")
    assert f"stated for {place[1]}," in text and "give each a “Cold junction”" in text


def test_a_warning_on_protection_leads_to_its_instrument():
    warnings = warnings_of("double-pipe", ("watchdog_s = 10", ""), ('profile = "keysight"', ""))
    assert warnings["instruments", "supply"].startswith("No watchdog in supply")


def test_help_calls_other_keys_by_their_labels():
    root = Key.root({"kind": "heated-tube"})
    assert "in “Must be warmer than”," in help_of(root.at(("interlocks", 0, "by_K_per_kW")))
    assert "of “Heat loss [%]”," in help_of(root.at(("uncertainty", "heat_loss_points")))
