"""The master's frames, against pymodbus's server and against any bytes at all."""

import asyncio
import socket
import threading
from itertools import pairwise
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymodbus import FramerType
from pymodbus.framer import FramerRTU
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from gatefw.drives.modbus.master import ANSWERED, DAMAGED, NO_REPLY, REFUSED, WAITING, Master
from gatefw.seam import BUS_BUFFER_BYTES, Inputs, Outputs

STATION = 17
FIRST = 0x2000
TIMEOUT_TICKS = 20
PATIENCE_S = 30
WORDS = st.integers(0, 0xFFFF)


def sealed(*body):
    return bytes(body) + FramerRTU.compute_CRC(bytes(body)).to_bytes(2, "big")


def new_master():
    inputs, outputs = Inputs(), Outputs()
    master = Master(inputs, outputs, TIMEOUT_TICKS)

    def tick(data=b""):
        inputs.bus_count = len(data)
        inputs.bus_bytes[: len(data)] = data
        return master.receive()

    def hear(pieces):
        """Return the verdict on these ticks' bytes and the silence after them, and its tick."""
        for count, piece in enumerate([*pieces, *[b""] * TIMEOUT_TICKS], start=1):
            if (verdict := tick(piece)) is not WAITING:
                return verdict, count
        raise AssertionError("it waits for ever")

    def sent():
        return bytes(outputs.bus_bytes[: outputs.bus_count])

    return SimpleNamespace(master=master, tick=tick, hear=hear, sent=sent)


@pytest.fixture(scope="module")
def server():
    """A socket to a pymodbus server that speaks RTU frames, with five registers."""
    loop = asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever, daemon=True)
    thread.start()

    def run(coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, loop).result(PATIENCE_S)

    async def start():
        device = SimDevice(STATION, [SimData(FIRST, 5, 0, DataType.REGISTERS)])
        started = ModbusTcpServer(device, framer=FramerType.RTU, address=("127.0.0.1", 0))
        await started.serve_forever(background=True)
        return started

    running = run(start())
    with socket.create_connection(running.transport.sockets[0].getsockname(), PATIENCE_S) as link:
        yield link
    run(running.shutdown())
    loop.call_soon_threadsafe(loop.stop)
    thread.join()
    loop.close()


def converse(bench, server):
    server.sendall(bench.sent())
    while (verdict := bench.tick(server.recv(1))) is WAITING:
        pass
    return verdict


@given(WORDS, st.integers(-32768, 32767), WORDS)
def test_pymodbus_returns_what_was_written(server, control, setpoint, other):
    bench = new_master()
    bench.master.write_pair(STATION, FIRST, control, setpoint)
    assert converse(bench, server) is ANSWERED
    bench.master.write(STATION, FIRST + 4, other)
    assert converse(bench, server) is ANSWERED
    bench.master.read(STATION, FIRST, 5)
    assert converse(bench, server) is ANSWERED
    read = [bench.master.register(index) for index in range(5)]
    assert read == [control, setpoint & 0xFFFF, 0, 0, other]


@pytest.mark.parametrize("ask", [("read", 1), ("write", 1), ("write_pair", 1, 2)])
def test_pymodbus_refuses_a_register_that_it_lacks(server, ask):
    bench = new_master()
    getattr(bench.master, ask[0])(STATION, 0x3000, *ask[1:])
    assert converse(bench, server) is REFUSED


def test_silence_ends_at_the_time_out():
    bench = new_master()
    bench.master.read(STATION, FIRST, 1)
    assert bench.hear([]) == (NO_REPLY, TIMEOUT_TICKS)


@given(st.binary(min_size=10, max_size=10), st.lists(st.integers(0, 15), max_size=10))
def test_a_reply_may_arrive_in_any_pieces(data, cuts):
    bench = new_master()
    bench.master.read(STATION, FIRST, 5)
    reply, cuts = sealed(STATION, 3, 10, *data), [0, *sorted(cuts), 15]
    assert bench.hear([reply[a:b] for a, b in pairwise(cuts)])[0] is ANSWERED
    assert b"".join(bench.master.register(index).to_bytes(2, "big") for index in range(5)) == data


@given(WORDS, st.integers(0, 6), st.integers(1, 255))
def test_no_damaged_byte_passes(value, at, flip):
    bench = new_master()
    bench.master.read(STATION, FIRST, 1)
    reply = bytearray(sealed(STATION, 3, 2, *value.to_bytes(2, "big")))
    reply[at] ^= flip
    assert bench.hear([reply])[0] is DAMAGED


@pytest.mark.parametrize(
    "reply",
    [
        sealed(STATION + 1, 6, 0x20, 0, 0, 7),
        sealed(STATION, 16, 0x20, 0, 0, 7),
        sealed(STATION, 6, 0x20, 1, 0, 7),
        sealed(STATION, 6, 0x20, 0, 0, 8),
        sealed(STATION, 0x83, 2),
    ],
    ids=["station", "function", "address", "value", "exception"],
)
def test_a_sound_reply_to_another_request_is_no_answer(reply):
    bench = new_master()
    bench.master.write(STATION, FIRST, 7)
    assert bench.hear([reply])[0] is DAMAGED


@given(st.lists(st.binary(max_size=BUS_BUFFER_BYTES) | st.binary(max_size=3), max_size=30))
def test_noise_ends_in_time_and_does_not_spoil_the_next_request(pieces):
    bench = new_master()
    bench.master.write(STATION, FIRST, 7)
    verdict, ticks = bench.hear(pieces)
    assert verdict in (DAMAGED, NO_REPLY)
    assert ticks == TIMEOUT_TICKS
    bench.master.write(STATION, FIRST, 7)
    assert bench.hear([bench.sent()]) == (ANSWERED, 1)


def test_a_reply_longer_than_the_buffer_is_not_copied():
    bench = new_master()
    bench.master.read(STATION, FIRST, 6)
    assert bench.hear([sealed(STATION, 3, 12, *range(12))])[0] is DAMAGED
