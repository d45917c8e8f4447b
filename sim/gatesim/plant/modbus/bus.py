"""The RS-485 line: bytes take their time, frames can collide, and the cable can fail."""

import struct
from collections import deque
from functools import lru_cache
from random import Random

from gatemech.description.base import Actuator
from gatemech.description.drive import Modbus
from gatesim.plant.modbus import line
from gatesim.plant.modbus.inverters import MODELS, Inverter
from gatesim.plant.powertrain import Powertrain

DAMAGED_SHARE = 0.1

_ILLEGAL_FUNCTION, _ILLEGAL_ADDRESS, _ILLEGAL_VALUE = 1, 2, 3


@lru_cache(maxsize=4096)
def sealed(body: bytes) -> bytes:
    """Return a frame: its body, and the CRC of that."""
    crc = 0xFFFF
    for byte in body:
        crc ^= byte
        for _ in range(8):
            crc = (crc >> 1) ^ (0xA001 * (crc & 1))
    return body + crc.to_bytes(2, "little")


def answer(inverter: Inverter, request: bytes) -> bytes:
    """Carry out a request, and return the reply. Both are without station and CRC."""
    function = request[0]
    try:
        address, value = struct.unpack_from(">HH", request, 1)
        if function == 3:
            values = inverter.read(address, value)
            return struct.pack(f">BB{value}H", function, 2 * value, *values)
        if function == 6:
            inverter.write(address, (value,))
        elif function == 16:
            inverter.write(address, struct.unpack(f">{value}H", request[6:]))
        else:
            return bytes((function | 0x80, _ILLEGAL_FUNCTION))
    except KeyError:
        return bytes((function | 0x80, _ILLEGAL_ADDRESS))
    except struct.error:
        return bytes((function | 0x80, _ILLEGAL_VALUE))
    return request[:5]


class Line:
    def __init__(
        self, link: Modbus, inverters: dict[int, Inverter], tick_s: float, seed: int
    ) -> None:
        self.inverters = inverters  # by station
        self.collisions = 0
        self._tick_s = tick_s
        self._character_s = line.character_s(link)
        self._silence_s = line.silence_s(link)
        self._reply_delay_s = line.reply_delay_s(link)
        self._random = Random(seed)
        self.is_cut = self._noisy = False
        self._now_s = self._request_end_s = 0.0
        self._reply_end_s = -1.0
        self._request = b""
        self._reply: deque[tuple[float, int]] = deque()  # each byte, with the time that it ends

    def apply(self, faults: set[str]) -> None:
        self.is_cut = "bus_silent" in faults
        self._noisy = "bus_noise" in faults
        for inverter in self.inverters.values():
            inverter.supply_mains(not faults & {"power_loss", "drive_dead"})

    def exchange(self, sent: bytes) -> bytes:
        # An order takes effect in the tick after the one in which its frame ended.
        for inverter in self.inverters.values():
            inverter.step(self._tick_s)
        if sent and not self.is_cut:
            self._carry(sent, self._now_s + line.SEND_DELAY_S)
        self._now_s += self._tick_s
        if self._request and self._request_end_s + self._silence_s <= self._now_s:
            self._deliver(self._request)
            self._request = b""
        received = bytearray()
        while self._reply and self._reply[0][0] <= self._now_s:
            received.append(self._reply.popleft()[1])
        return b"" if self.is_cut else bytes(received)

    def _carry(self, sent: bytes, start_s: float) -> None:
        self._request_end_s = max(start_s, self._request_end_s) + len(sent) * self._character_s
        if start_s < self._reply_end_s + self._silence_s:
            self.collisions += 1
            self._reply.clear()
        else:
            self._request += sent

    def _deliver(self, frame: bytes) -> None:
        inverter = self.inverters.get(frame[0])
        if not (inverter and inverter.powered and len(frame) > 3 and sealed(frame[:-2]) == frame):
            return
        reply = bytearray(sealed(frame[:1] + answer(inverter, frame[1:-2])))
        if self._noisy and self._random.random() < DAMAGED_SHARE:
            reply[self._random.randrange(len(reply))] ^= self._random.randrange(1, 256)
        self._reply_end_s = self._request_end_s + self._reply_delay_s
        for byte in reply:
            self._reply_end_s += self._character_s
            self._reply.append((self._reply_end_s, byte))


def connect(link: Modbus, trains: dict[int, Powertrain]) -> Line:
    """Put an inverter before each powertrain, at its station number."""
    inverters = {station: MODELS[link.profile](link, train) for station, train in trains.items()}
    first = next(iter(trains.values()))
    return Line(link, inverters, first.tick_s, first.noise.state)


def connect_drive(description: Actuator, train: Powertrain) -> Line | None:
    """None for a drive that is wired by its terminals."""
    link = description.drive.modbus
    return connect(link, {link.address: train}) if description.drive.kind == "modbus" else None
