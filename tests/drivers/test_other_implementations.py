"""Drivers against pymodbus's own server, and emulators against clients that others wrote."""

import asyncio
import threading
from contextlib import closing

import huber
import pytest
from pymodbus.client import ModbusTcpClient
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from drivers._instrument import Input, InstrumentError
from drivers._reading import Status
from drivers.flowmeters._coriolis import CoriolisSettings
from drivers.links._modbus import decode_float
from drivers.pumps._speed_setter import SpeedSetterSettings
from drivers.simulated._huber import HuberEmulator
from drivers.simulated._modbus import CoriolisEmulator


@pytest.mark.parametrize(
    ("registers", "order", "value"),
    [  # from pymodbus's bug reports and its own conversion
        ([17142, 59769], "ABCD", 123.456),
        ([0x8300, 0x4609], "CDAB", 8800.75),
        ([36543, 31508], "BADC", -1.11),
        ([0xDA77, 0xFB41], "DCBA", 31.4335),
    ],
)
def test_byte_orders(registers, order, value):
    assert decode_float(registers, order) == pytest.approx(value, rel=1e-5)


@pytest.fixture
def port():
    blocks = [(0, [0]), (246, [59769, 17142]), (258, [0, 0x7FC0])]
    data = [SimData(first, values=values, datatype=DataType.REGISTERS) for first, values in blocks]

    async def serve():
        server = ModbusTcpServer(SimDevice(1, simdata=data), address=("127.0.0.1", 0))
        await server.serve_forever(background=True)
        return server

    loop = asyncio.new_event_loop()
    server = loop.run_until_complete(serve())
    thread = threading.Thread(target=loop.run_forever)
    thread.start()
    yield server.transport.sockets[0].getsockname()[1]
    asyncio.run_coroutine_threadsafe(server.shutdown(), loop).result()
    loop.call_soon_threadsafe(loop.stop)
    thread.join()
    loop.close()


def meter(port=1, **settings):
    defaults = {"flow_register": 246, "total_register": 258, "byte_order": "CDAB"}
    address = f"tcp://127.0.0.1:{port}"
    return CoriolisSettings(driver="modbus-coriolis", address=address, **defaults | settings)


def test_coriolis_reads_a_float_and_takes_nan_for_a_fault(port):
    with closing(meter(port).build([Input("flow", "kg/h"), Input("total", "kg")])) as driver:
        driver.open()
        flow, total = driver.read()
    assert flow.value == pytest.approx(123.456)
    assert total.status == Status.FAULT


def test_a_modbus_exception_is_an_error_not_an_empty_reading(port):
    driver = meter(port, flow_register=900).build([Input("flow", "kg/h")])
    with closing(driver), pytest.raises(InstrumentError, match="Modbus exception 2"):
        driver.open()


def test_speed_setter_writes_microamps(port):
    settings = SpeedSetterSettings(
        driver="modbus-speed-setter",
        address=f"tcp://127.0.0.1:{port}",
        speed_register=0,
        counts_stopped=4000,
        counts_full=20000,
    )
    with closing(settings.build([])) as driver, ModbusTcpClient("127.0.0.1", port=port) as client:
        driver.open()
        assert client.read_holding_registers(0).registers == [0]
        driver.set(25)
        assert client.read_holding_registers(0).registers == [8000]
        assert driver.setpoint == 25


def test_coriolis_emulator_sends_the_low_word_first():
    with closing(CoriolisEmulator(meter())) as emulator:
        emulator.signals["flow"] = 123.456
        with ModbusTcpClient("127.0.0.1", port=emulator.port) as client:
            assert client.read_holding_registers(246, count=2).registers == [59769, 17142]
            assert client.read_holding_registers(300).exception_code == 2


def test_huber_emulator_obeys_the_huber_package():
    async def operate(port):
        bath = huber.Bath("127.0.0.1", comm_timeout=30)
        bath.port = port
        async with bath:
            await bath.set_setpoint(-12.5)
            await bath.start()
            return await bath.get_setpoint()

    with closing(HuberEmulator()) as emulator:
        assert asyncio.run(operate(emulator.port)) == -12.5
        assert emulator.drive == -12.5
