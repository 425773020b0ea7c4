"""A pymodbus 3.0 server whose units are described by a JSON file, read again for each request.

Usage: modbus_server.py UNITS.json tcp|rtuovertcp HOST:PORT [CA CERT KEY]
       modbus_server.py UNITS.json rtu DEVICE
"""

import asyncio
import json
import os
import ssl
import sys

from pymodbus.datastore import ModbusServerContext, ModbusSlaveContext, ModbusSparseDataBlock
from pymodbus.exceptions import NoSuchSlaveException
from pymodbus.framer.rtu_framer import ModbusRtuFramer
from pymodbus.framer.socket_framer import ModbusSocketFramer
from pymodbus.server.async_io import (
    ModbusBaseRequestHandler,
    ModbusSerialServer,
    ModbusTcpServer,
    ModbusTlsServer,
)

TABLES = {"co": "coil", "di": "discrete", "ir": "input", "hr": "holding"}


def read_unit(unit_id):
    with open(sys.argv[1], encoding="utf-8") as file:
        return json.load(file).get(str(unit_id))


class Units(ModbusServerContext):
    def __getitem__(self, unit_id):
        unit = read_unit(unit_id)
        if unit is None or unit["silent"]:
            raise NoSuchSlaveException(unit_id)
        blocks = {
            key: ModbusSparseDataBlock({int(address): word for address, word in unit["tables"].get(name, {}).items()})
            for key, name in TABLES.items()
        }
        return ModbusSlaveContext(zero_mode=True, **blocks)


send_at_once = ModbusBaseRequestHandler.send


def send_after_delay(handler, response, *args, **kwargs):
    """Holds one unit's reply back while the others go on answering, as on a shared line."""
    delay = read_unit(response.unit_id)["delay"]
    asyncio.get_running_loop().call_later(delay, lambda: send_at_once(handler, response, *args, **kwargs))


async def serve(transport, where, *pem):
    ModbusBaseRequestHandler.send = send_after_delay
    units = Units(single=True)
    if transport == "rtu":
        server = ModbusSerialServer(units, ModbusRtuFramer, port=where, baudrate=19200, ignore_missing_slaves=True)
        await server.start()
        serving = asyncio.create_task(server.serve_forever())
    else:
        host, port = where.rsplit(":", 1)
        options = {
            "framer": ModbusRtuFramer if transport == "rtuovertcp" else ModbusSocketFramer,
            "address": (host, int(port)),
            "allow_reuse_address": True,
            "ignore_missing_slaves": True,
        }
        if pem:
            context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH, cafile=pem[0])
            context.load_cert_chain(pem[1], pem[2])
            context.verify_mode = ssl.CERT_REQUIRED
            server = ModbusTlsServer(units, sslctx=context, **options)
        else:
            server = ModbusTcpServer(units, **options)
        serving = asyncio.create_task(server.serve_forever())
        while not (server.server and server.server.is_serving()) and not serving.done():
            await asyncio.sleep(0.01)
    if not serving.done():
        print("ready", os.getpid())
    await serving


asyncio.run(serve(*sys.argv[2:]))
