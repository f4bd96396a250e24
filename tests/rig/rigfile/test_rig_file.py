import tomllib
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import TypeAdapter
from thermocouple_its90 import TypeK, TypeT

from drivers.catalog import DriverSettings
from rig.core import RigError
from rig.engine.instruments import check_addresses
from rig.rigfile import Rig, load_rig, parse_rig
from tests.support import TESTS, preset_with, rig_with

RIG = rig_with().rig
EVERY_CHANNEL = [
    *RIG.channels.items(),
    *(c for t in RIG.tubes.values() for c in t.channels.items()),
]


def test_the_preset_has_the_thesis_channels_and_no_address():
    signals = Counter(channel.source.signal for channel in RIG.channels.values())
    assert (signals["mV"], signals["ohm"], signals["V"]) == (7, 10, 3 + 6 + 1)
    walls = {name: len(tube.channels) for name, tube in RIG.tubes.items()}
    assert walls == {"ST": 15, "GT(LF)": 20, "GT(HF)": 16}
    assert {settings.address for settings in RIG.instruments.values()} == {""}


def test_every_sensor_cubic_lies_near_its_standard():
    """Either misprinted Pt100 row would be more than 2 K out."""
    temperatures = np.linspace(20, 60, 9)
    checked = 0
    for name, channel in EVERY_CHANNEL:
        if channel.signal == "ohm":  # IEC 60751, class B
            signals = 100 * (1 + 3.9083e-3 * temperatures - 5.775e-7 * temperatures**2)
            tolerance = 0.3 + 0.005 * temperatures
        elif channel.signal == "mV":  # IEC 60584, class 1
            kind, tolerance = (TypeT, 0.5) if "wall" in name else (TypeK, 1.5)
            signals = [kind.emf(t) for t in temperatures]
        else:
            continue
        error = np.polyval(channel.polynomial[::-1], signals) - temperatures
        assert (abs(error) < tolerance).all(), (name, error)
        checked += 1
    assert checked == 7 + 10 + 51


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = 2", "format: 2 needs a newer PhaseRig"),
        ("format = 1", "", "format: missing"),
        ("hold_s = 120", "hold_s = ", "not valid TOML"),
        ("hold_s", "hold", "steady.hold: unknown key; did you mean hold_s?"),
        ("window_s = 240", 'window_s = "240"', "steady.window_s: should be a valid number"),
        ("window_s = 240", "window_s = 2", "steady.window_s: must span"),
        ("length_mm = 557", "length_mm = -557", "test_section.subsections[1].length_mm: should be"),
        ("length_mm = 557", "length_mm = nan", "test_section.subsections[1].length_mm"),
        ('tube = "ST"', 'tube = "GT(LG)"', "tube: there is no tube"),
        ("load_ohm = 16.0", "load_ohm = 0", "instruments.supply.load_ohm: should be greater"),
        ('address = ""', 'address = "lab-pc"', "instruments.scanner.address: write a VISA"),
        ('input = "301"', 'input = "301);*RST"', "channels.T_pump_in.input:"),
        ('input = "302"', 'input = "301"', "T_pump_in already reads input 301"),
        ('input = "101"', 'input = "301"', "tubes.ST.channels.T_wall_1_top.input"),
        ('unit = "degC"', 'unit = "Celsius"', "channels.T_pump_in.unit: unknown unit"),
        ("range = [0, 70]", "range = [70, 0]", "channels.T_pump_in.range: write two"),
        (", polynomial = [0, 200]", "", "channels.P_water_preheater_in: needs a polynomial"),
        ("[0, 200] }", "[0, 0] }", "channels.P_water_preheater_in: the curve does not run"),
        ('water_in = "T_water_in_1"', 'water_in = "dP_1"', "[1].water_in: needs a temperature"),
        ('"T_wall_2_top", ', '"T_wal_2_top", ', "did you mean T_wall_2_top?"),
        ('"T_wall_2_top", ', '"T_wall_1_top", ', "T_wall_1_top is already used"),
        ('channel = "flow_ref"', 'channel = "flow"', "interlocks[1].channel: there is no"),
        ("above = 1900", "above = 19000", "interlocks[3].above: 19000 is outside the range"),
        ('water_in = "T_water_in_2"', 'water_in = "T_water_in_3"', "T_water_in_3 is already used"),
        ("length_mm = 557", "length_mm = 5570", "cannot be more than tap_spacing_mm"),
        ("above = 68", "", "interlocks[2]: needs a limit"),
        ('role = "pump"', 'role = "heater"', "outputs.pump.role"),
        ("range = [0, 3500]", "range = [100, 3500]", "outputs.heater.range: must start at 0"),
        ("heater = 550", "heater = 5500", "simulation.setpoints.heater: the range"),
        ("equivalent_diameter_mm = 8.32", "equivalent_diameter_mm = 9.9", "tubes.ST: equivalent"),
    ],
)
def test_errors_name_the_file_and_the_key(old, new, message):
    with pytest.raises(RigError) as error:
        rig_with((old, new))
    assert str(error.value).startswith("rig.toml: ")
    assert message in str(error.value)


def test_a_heater_needs_an_interlock():
    text = preset_with()
    bare = text[: text.index("[[interlocks]]")] + text[text.index("[steady]") :]
    with pytest.raises(RigError, match="interlocks: a rig with a heater"):
        parse_rig(bare, "rig.toml")


@given(st.data())
def test_a_damaged_line_gives_a_message_or_a_rig(data):
    lines = preset_with().splitlines()
    row = data.draw(st.sampled_from([i for i, line in enumerate(lines) if "=" in line]))
    value = data.draw(st.sampled_from(["[]", "{}", '""', "-1", "true", "inf", "[1]", '["x"]']))
    lines[row] = f"{lines[row].partition('=')[0]}= {value}"
    try:
        assert parse_rig("\n".join(lines), "rig.toml").rig.installed_channels
    except RigError as error:
        assert "\n" not in str(error)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_rig_file_saved_by_notepad_reads_the_same(tmp_path, encoding):
    path = tmp_path / "rig.toml"
    path.write_text(preset_with() + "# at 20 °C\n", encoding=encoding, newline="\r\n")
    assert load_rig(str(path)).rig == RIG


def test_a_rig_file_of_format_1_opens():
    rig = load_rig(str(TESTS / "samples/rig-format-1.toml")).rig
    assert (rig.fluid, len(rig.installed_channels), len(rig.test_section.subsections)) == (
        "R245fa",
        48,
        5,
    )


def test_the_manuals_generic_instruments_are_valid():
    page = (TESTS.parent / "docs/reference/supplies-pumps-baths.md").read_text(encoding="utf-8")
    tables = tomllib.loads(page.rpartition("```toml")[2].partition("```")[0])["instruments"]
    settings = TypeAdapter(dict[str, DriverSettings]).validate_python(tables)
    assert [instrument.output_unit for instrument in settings.values()] == ["degC", "W"]


@pytest.mark.parametrize(
    ("addresses", "extra", "message"),
    [
        ({"water_bath": "TCPIP::LOCALHOST::1::SOCKET"}, {}, "scanner has it too"),
        ({"water_meter": "tcp://127.0.0.1:3"}, {}, "its own device_id"),
        (
            {"speed_setter": "tcp://127.0.0.1:3"},
            {"timeout_s": 1.0, "device_id": 2},
            r"at most 0\.4",
        ),
        ({"water_meter": "rtu://COM3", "speed_setter": "rtu://com3"}, {"baud": 1200}, "same baud"),
    ],
)
def test_addresses_that_cannot_be_shared_are_refused_before_any_contact(addresses, extra, message):
    document = tomllib.loads(preset_with())
    for port, (name, table) in enumerate(document["instruments"].items(), 1):
        form = (
            "tcp://127.0.0.1:{}" if "modbus" in table["driver"] else "TCPIP::127.0.0.1::{}::SOCKET"
        )
        table["address"] = addresses.get(name, form.format(port))
    document["instruments"]["speed_setter"] |= extra
    with pytest.raises(RigError, match=message):
        check_addresses(Rig.model_validate(document))
