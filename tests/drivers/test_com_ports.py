"""Each way of writing a COM port's VISA address opens that port."""

import pytest
import pyvisa_py.serial
import serial

from drivers import Input, InstrumentError
from tests.drivers.support import settings_for


@pytest.mark.parametrize(
    "address", ["ASRL12::INSTR", "ASRLCOM12::INSTR", "ASRLcom12", r"ASRL\\.\COM12::INSTR"]
)
@pytest.mark.parametrize(
    ("driver", "keys", "inputs"),
    [
        ("generic-scpi", {"identity": "ACME"}, []),
        ("pymeasure", {"class": "keithley.Keithley2000"}, [Input("voltage", "V")]),
    ],
)
def test_the_port_is_asked_for_by_its_name(address, driver, keys, inputs, monkeypatch):
    asked = []

    def absent(name, **_):
        asked.append(name)
        raise serial.SerialException("no such port")

    monkeypatch.setattr(pyvisa_py.serial, "IS_WIN", True)
    monkeypatch.setattr(serial, "serial_for_url", absent)
    with pytest.raises(InstrumentError):
        settings_for(driver, address=address, **keys).build(inputs).open()
    assert set(asked) == {"COM12"}
