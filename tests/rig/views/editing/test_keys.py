"""Typing in a key's field, renaming, and finding the field of each problem."""

from pathlib import Path

import pytest

from drivers.catalog import find_drivers
from rig.core import RigError
from rig.rigfile import kind_names, parse_rig, parse_toml, preset_text
from rig.views.editing import (
    NewRig,
    Shape,
    _ports,
    added,
    choices,
    help_of,
    hint_of,
    label_of,
    moved,
    port_addresses,
    problems_in,
    removed,
    renamed,
    swapped,
    text_of,
    typed,
    unit_of,
    with_limits,
)
from rig.views.editing._typed import value_of
from rig.views.wiring import SerialPort
from tests.rig.views.editing.files import FILES, HEAT_SINK, edited, key_in, name_of

FLOW = "channels", "flow"


def problems(text):
    found = problems_in(key_in(text), text, Path("rig.toml"))
    return {problem.place: problem.text for problem in found if not problem.is_warning}


@pytest.mark.parametrize("file", FILES, ids=name_of)
def test_every_value_has_a_key_in_the_schema_and_survives_its_field(file):
    root = key_in(file.read_text(encoding="utf-8"))
    for key in root.walk():
        assert key.field or key.is_entry or key.place[0] == "uncertainty", key.place
        if key.shape is Shape.VALUE:
            again = value_of(key, text_of(key, key.value))
            alike = [
                key.value,
                [key.value],
                None if key.value in ("", []) else key.value,
            ]  # one name stands for a list of one
            assert repr(again) in map(repr, alike), key.place


@pytest.mark.parametrize(
    ("place", "text", "value"),
    [
        ((*FLOW, "range"), "-0,5 to 2,5", [-0.5, 2.5]),
        ((*FLOW, "range"), "0-200", [0, 200]),
        ((*FLOW, "range"), "-20 – -5", [-20, -5]),
        ((*FLOW, "range"), "0, 200", [0, 200]),
        ((*FLOW, "polynomial"), "0; 1e-12; 4,5E-3", [0, 1e-12, 0.0045]),
        ((*FLOW, "accuracy"), "1,500", "1,500"),
        ((*FLOW, "accuracy"), "nan", "nan"),
        ((*FLOW, "input"), "101", "101"),
        ((*FLOW, "sensor"), "k-type", "K"),
        ((*FLOW, "unit"), "℃", "degC"),
        ((*FLOW, "unit"), "MW", "MW"),
        ((*FLOW, "atmosphere"), "P_air", "P_air"),
        ((*FLOW, "measure", "autozero"), "no", False),
        (("constants", "rho", "value"), "100,5", 100.5),
        (("constants", "rho", "value"), "100,300", "100,300"),
        (("constants", "rho", "value"), "100; 300", [100, 300]),
        (("outputs", "heater", "measured_by"), '""', ""),
        (("test_section", "formulas", "q"), "2", "2"),
    ],
)
def test_what_a_typed_text_means(place, text, value):
    assert key_in(edited(HEAT_SINK, place, typed, text), *place).value == value


def test_a_short_entry_grows_only_when_it_must():
    place = "test_section", "results", "dP"
    assert '\ndP = "Pa"  # a channel' in edited(HEAT_SINK, (*place, "unit"), typed, "Pa")
    longer = edited(HEAT_SINK, (*place, "decimals"), typed, "2")
    assert '\ndP = { unit = "kPa", decimals = 2 }  # a channel' in longer


def test_an_emptied_table_goes():
    place = *FLOW, "linear", "signal"
    assert edited(edited(HEAT_SINK, place, typed, "1 to 5"), place, typed, "") == HEAT_SINK


def test_all_problems_are_found_at_once_each_at_its_key():
    wrong = {
        (*FLOW, "accuracy"): "1,500",
        ("instruments", "supply", "load_ohm"): "",
        ("channels", "T_in", "input"): "999",
        ("interlocks", 1, "above"): "900",
        ("steady", "channels", "I", "drift"): "-1",
        ("constants", "rho", "unit"): "slugs",
    }
    text = HEAT_SINK
    for place, typing in wrong.items():
        text = edited(text, place, typed, typing)
    found = problems(text)
    assert found.keys() == wrong.keys()
    assert found[(*FLOW, "accuracy")] == "Write 1,500 as 1500 or as 1.500"


def test_a_name_with_a_full_stop_still_leads_to_its_key():
    text = edited(HEAT_SINK, ("test_section", "formulas"), added, "q.2: x")
    assert list(problems(text)) == [("test_section", "formulas", "q.2: x")]


@pytest.mark.parametrize("file", [f for f in FILES if f.stat().st_size < 5500], ids=name_of)
def test_a_rig_stays_valid_when_its_things_are_renamed(file):
    root = key_in(text := file.read_text(encoding="utf-8"))
    tables = [("channels",), ("constants",), ("instruments",), ("outputs",), ("tubes",)]
    for table in [*tables, ("test_section", "formulas")]:
        for name in list(root.at(table).children)[::-9][:2]:
            if name not in parse_toml(text)["test_section"].get("results", ()):
                root = type(root).root(renamed(root.at((*table, name)), f"my {name}"))
    assert root.value != parse_toml(text)
    parse_rig(edited(text, (), lambda _: root.value), file.name)


def test_a_fluid_s_name_is_no_channel_but_a_key_called_fluid_may_be_one():
    film = key_in(preset_text("falling-film"), "channels", "T_fluid_6")
    assert renamed(film, "T")["test_section"]["sections"][5]["fluid"] == "T"
    pipe = preset_text("double-pipe", clean=True).replace("T_air", "Water")
    section = renamed(key_in(pipe, "channels", "Water"), "T")["test_section"]
    assert (section["jacket_fluid"], section["sensors"]["section_air"]) == ("Water", "T")


def test_renaming_changes_whole_names_only():
    text = edited(HEAT_SINK, ("channels", "V"), renamed, "U")
    assert text == HEAT_SINK.replace('"V * I', '"U * I').replace("\nV = {", "\nU = {")
    text = edited(HEAT_SINK, ("test_section", "formulas", "Q_net"), renamed, "heat")
    assert text == HEAT_SINK.replace("Q_net", "heat")
    with pytest.raises(RigError, match="The name rho is already used"):
        renamed(key_in(HEAT_SINK, *FLOW), "rho")


def test_rows_move_and_go():
    def watched(text):
        return [row["channel"] for row in parse_toml(text)["interlocks"]]

    assert watched(edited(HEAT_SINK, ("interlocks", 0), moved, 1)) == ["T_out", "T_base", "flow"]
    assert watched(edited(HEAT_SINK, ("interlocks",), removed, [0, 2])) == ["T_out"]


def test_the_wiring_view_s_swap_and_limits():
    channels = swapped(key_in(HEAT_SINK), "T_in", "T_out")["channels"]
    assert (channels["T_in"]["input"], channels["T_out"]["input"]) == ("103", "102")
    steady = with_limits(key_in(HEAT_SINK), {"I": {"drift": 1, "scatter": 2}}, 99)["steady"]
    assert steady["channels"]["I"] == {"drift": 1, "scatter": 2, "at_least": 0.5}
    assert steady["window_s"] == 60


def test_a_limit_shows_the_unit_that_it_is_compared_in():
    text = edited(HEAT_SINK, ("channels", "dP", "unit"), typed, "barg")
    text = edited(text, ("interlocks", 1, "channel"), typed, "dP")
    assert [unit_of(row) for row in key_in(text, "interlocks").children.values()] == [
        "°C",
        "bar",
        "L/min",
    ]
    assert unit_of(key_in(text, "simulation", "setpoints", "heater")) == "W"


def test_an_empty_field_shows_what_then_counts():
    heater = key_in(HEAT_SINK, "outputs", "heater")
    assert [hint_of(heater.at((name,))) for name in ("heats", "unit", "safe")] == ["yes", "W", ""]


def test_an_empty_list_is_an_empty_field_only_where_that_means_the_same():
    root = key_in(HEAT_SINK)
    assert text_of(root.at(("calibrations",)), []) == ""
    assert text_of(root.at((*FLOW, "polynomial")), []) == "[]"


def test_the_slope_of_a_conductivity_is_not_labelled_as_a_share():
    slope = key_in('kind = "pool-boiling"', "test_section", "conductivity_per_K")
    assert label_of(slope).endswith("[W/(m K²)]") and "each kelvin" in help_of(slope)


def test_every_driver_s_keys_come_from_its_schema():
    assert choices(key_in(HEAT_SINK, "instruments", "supply", "driver")) == sorted(find_drivers())
    for driver, settings in find_drivers().items():
        keys = key_in(f'instruments.x.driver = "{driver}"', "instruments", "x").children
        assert len(keys) == len(settings.model_fields)
        assert not [label for label in map(label_of, keys.values()) if "_" in label]
    cards = key_in(HEAT_SINK, "instruments", "scanner", "cards")
    assert help_of(cards).startswith("The model of the card in each slot, such as 34901A ")


@pytest.mark.parametrize(
    ("driver", "addresses"),
    [("huber-bath", ["ASRL3::INSTR"]), ("modbus-coriolis", ["rtu://COM3"]), ("csv-follower", [])],
)
def test_serial_ports_are_spelt_for_the_driver(monkeypatch, driver, addresses):
    monkeypatch.setattr(_ports, "serial_ports", lambda: [SerialPort("COM3", "USB")])
    key = key_in(f'instruments.x.driver = "{driver}"', "instruments", "x", "address")
    assert list(port_addresses(key)) == addresses


@pytest.mark.parametrize("kind", kind_names())
def test_a_new_rig_is_the_clean_one_or_empty(kind, tmp_path):
    text = NewRig(kind).write(tmp_path, f"my-{kind}", {}).read_text(encoding="utf-8")
    empty = f'format = 1\nname = "my-{kind}"\nkind = "{kind}"\n'
    assert text == (empty if kind == "formulas" else preset_text(kind, clean=True))
    with pytest.raises(RigError, match="already exists"):
        NewRig(kind).write(tmp_path, f"my-{kind}", {})
