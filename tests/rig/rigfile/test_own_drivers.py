"""A lab's own driver loads only to contact or simulate, and from a file only once allowed."""

import sys
from contextlib import closing

import pytest

import drivers.api
from drivers import UnloadedSettings
from drivers.simulated import find_emulators
from rig.core import RigError
from rig.engine.sentinel._heater_off import _reach_supply
from rig.rigfile import Code, load_rig, not_yet_allowed, parse_rig, preset_text, with_drivers
from rig.session import SessionWriter
from tests.own_driver import edit, write_example
from tests.support import TESTS

HEATER = """
from typing import Literal
from drivers.api import *

class HeaterSettings(VisaSettings):
    driver: Literal["own-heater"]
    output_unit = property(lambda self: "W")
    def check_input(self, source): require_input(source, {"voltage": "V", "current": "A"})
    def build(self, inputs): return Heater(VisaLink(self))

class Heater(Actuator):
    def __init__(self, link): self.link = link
    def open(self): self.link.open(); return identify(self.link, ["OWN"])
    def read(self): return [Reading.of(0), Reading.of(0)]
    def set(self, value): self.setpoint = float(self.link.query(f"W {value}"))
    def close(self): self.link.close()

class HeaterEmulator(LineEmulator):
    emulates = ("own-heater",)
    drive = 100.0
    def _reply(self, line):
        if line.startswith("W "): self.drive = float(line[2:])
        return f"OWN,{MARK}" if line == "*IDN?" else str(self.drive)
"""


@pytest.fixture
def example(tmp_path):
    return write_example(tmp_path)


def allowed(driver):
    Code.in_file(driver).allow()


def test_a_file_loads_only_as_it_was_allowed(example, phaserig):
    rig, driver = example
    edit(driver, "import math", "import math\nopen(__file__ + '.ran', 'w').close()")
    assert f'phaserig allow "{driver}"' in phaserig("check", rig).complaint
    assert "is a rig file" in phaserig("allow", rig).complaint
    assert not driver.with_suffix(".py.ran").exists()
    assert phaserig("allow", driver).code == 0
    assert load_rig(str(rig)).rig.instruments["thermometer"].driver == "acme-thermometer"
    assert not driver.with_suffix(".py.ran").exists()
    assert phaserig("check", rig).rows[-1]["driver"] == "acme-thermometer"
    assert driver.with_suffix(".py.ran").exists()
    edit(driver, "TEMP?", "TEMP? ")
    assert "it has changed" in phaserig("emulate", rig).complaint


@pytest.mark.parametrize(
    ("in_driver", "old", "new", "message"),
    [
        (True, "import math", "import maths", "driver_file: acme.py, line 3: ModuleNotFoundError"),
        (True, "import math", "import math(", r"driver_file: acme.py: SyntaxError: .*line 3"),
        (True, "import math", "raise SystemExit", "driver_file: acme.py, line 3: SystemExit"),
        (True, "def close", "def shut", r"driver: acme.py, line \d+: TypeError: .*close"),
        (True, "def build", "def make", "driver: acme.py: TypeError: .*build"),
        (True, "return Acme(", "Acme(", "build must return an Instrument"),
        (True, '{"temperature": "degC"}', "offered", r"acme.py, line \d+: NameError"),
        (False, "acme-thermometer", "acme-termometer", "did you mean acme-thermometer"),
        (False, "acme.py", "acne.py", "driver_file: .*acne.py: No such file"),
        (False, "driver_file", "baud = 0\ndriver_file", "thermometer.baud: should be greater"),
        (False, '"temperature"', '"humidity"', "T_lab.input: the instrument has no input"),
        (False, 'driver_file = "acme.py"', 'driver_package = "acme"', "acme is not installed"),
        (False, "driver_file", 'driver_package = "a"\ndriver_file', "keep one"),
        (False, 'driver_file = "acme.py"', "", "unknown driver .* choose from .*'scpi-supply'"),
    ],
)
def test_a_fault_in_a_driver_or_its_table_is_one_line(example, in_driver, old, new, message):
    rig, driver = example
    edit(driver if in_driver else rig, old, new)
    allowed(driver)
    with pytest.raises(RigError, match=message) as error:
        load_rig(str(rig), drivers=True)
    assert len(error.value.problems) == len(str(error.value).splitlines()) == 1


def test_a_package_loads_through_its_entry_point(example, tmp_path, monkeypatch):
    rig, driver = example
    site = tmp_path / "site"
    (site / "acme_lab-1.dist-info").mkdir(parents=True)
    (site / "acme_lab-1.dist-info/METADATA").write_text("Name: acme_lab\nVersion: 1\n", "utf-8")
    entries = "[phaserig.drivers]\nacme-thermometer = acme_lab\n"
    (site / "acme_lab-1.dist-info/entry_points.txt").write_text(entries, "utf-8")
    driver.rename(site / "acme_lab.py")
    monkeypatch.syspath_prepend(site)
    edit(rig, 'driver_file = "acme.py"', "#")
    with pytest.raises(RigError, match='add driver_package = "acme_lab"'):
        load_rig(str(rig))
    edit(rig, "#  # from", 'driver_package = "Acme-Lab"  # from')
    rig_file = load_rig(str(rig))
    assert "acme_lab" not in sys.modules
    settings = with_drivers(rig_file).rig.instruments["thermometer"]
    assert type(settings) is sys.modules.pop("acme_lab").AcmeSettings
    assert settings.table_name == "thermometer"


def test_a_sessions_rig_needs_no_driver_even_for_its_heater():
    text = preset_text("double-pipe")
    known, unknown = (
        parse_rig(rig, "run").rig for rig in (text, text.replace('driver = "', 'driver = "our-'))
    )
    assert all(isinstance(s, UnloadedSettings) for s in unknown.instruments.values())
    assert [unknown.output_unit(n) for n in known.outputs] == ["%", "W", "degC", "degC"]
    assert (unknown.signals, unknown.guards) == (known.signals, known.guards)


def test_heater_off_reaches_a_labs_own_supply_although_another_driver_is_gone(example, path):
    rig, thermometer = example
    thermometer.unlink()
    (driver := rig.with_name("heater.py")).write_text(HEATER, "utf-8")
    allowed(driver)
    supply = next(line for line in rig.read_text("utf-8").splitlines() if "scpi-supply" in line)
    edit(rig, supply, 'supply = { driver = "own-heater", driver_file = "heater.py" }')
    settings = with_drivers(load_rig(str(rig)), only=["supply"]).rig.instruments["supply"]
    with closing(find_emulators([settings])["own-heater"](settings).serve()) as emulator:
        edit(rig, '"heater.py"', f'"heater.py", address = "{emulator.connection["address"]}"')
        SessionWriter(path, load_rig(str(rig)), simulated=False, seed=None).close()
        assert "The heater is off" in _reach_supply(path, has_engine=False)
        assert emulator.drive == 0
    edit(driver, "OWN", "OTHER")
    with pytest.raises(RigError, match=r"MAY STILL BE ON.*phaserig allow"):
        _reach_supply(path, has_engine=False)


def test_libraries_are_asked_about_only_for_connecting_and_by_their_content(example, phaserig):
    rig, driver = example
    (library := rig.with_name("visa.dll")).write_bytes(bytes(rig))
    edit(rig, '"keysight-34970a"', f"\"keysight-34970a\", visa_library = '{library}'")

    def asked(simulate):
        return not_yet_allowed(load_rig(str(rig)).rig, rig.parent, simulate=simulate)

    assert [code.name for code in asked(simulate=True)] == [str(driver)]
    assert [code.name for code in asked(simulate=False)] == [str(library), str(driver)]
    allowed(driver)
    assert phaserig("check", rig).code == 0  # a terminal does not ask about a library
    allowed(library)
    assert asked(simulate=False) == []
    library.write_bytes(b"another")
    assert [code.name for code in asked(simulate=False)] == [str(library)]


def test_the_manual_describes_every_public_name():
    page = (TESTS.parent / "docs/how-to/adding-a-driver.md").read_text("utf-8")
    interface = page.partition("## The interface")[2]
    assert [name for name in drivers.api.__all__ if f"`{name}" not in interface] == []
