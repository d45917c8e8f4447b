"""Four inverters as their register maps describe them. Nothing here reads the firmware's tables.

Where a map leaves a behaviour open, the model takes the one that is harder on the firmware: the
link's time-out trips a stopped inverter too, and only a write of the control word feeds it.
"""

import math
from collections.abc import Sequence

from gatefw.seam import ENABLE
from gatemech.description.drive import Modbus
from gatesim.plant.powertrain import Powertrain


def _signed(word: int) -> int:
    return word - 0x10000 if word & 0x8000 else word


class Inverter:
    """The control board. The power stage is the plant's supply."""

    control_address: int
    link_loss_code: int
    other_trip_code = 1

    def __init__(self, link: Modbus, train: Powertrain) -> None:
        self._train = train
        self._supply = train.supply
        self._link = link
        self.powered = True
        self._power_up()

    def _power_up(self) -> None:
        self.timeout_ms = self._link.link_timeout_ms
        self.control = self.setpoint = 0
        self.running = self._link_lost = False
        self.armed = False  # its state machine allows a start
        self._silent_s = -math.inf  # the time-out begins with the first command
        self._changed = True

    def supply_mains(self, on: bool) -> None:
        if on != self.powered:
            self.powered = on
            self._power_up()

    def step(self, tick_s: float) -> None:
        self._silent_s += tick_s
        if self.timeout_ms and 1000 * self._silent_s > self.timeout_ms:
            self._silent_s = -math.inf
            self._supply.tripped = self._link_lost = True
        if (self.running or self.armed) and not self._free():
            self.running = self.armed = False
            self._changed = True
        if self._changed:
            self._changed = False
            self._supply.bus_run = self.running
            limit_rad_s = self._supply.maximum_rad_s
            wanted_rad_s = 2 * math.pi * self.wanted_Hz()
            self._supply.bus_reference_rad_s = max(-limit_rad_s, min(limit_rad_s, wanted_rad_s))

    def read(self, address: int, count: int) -> list[int]:
        """Raises KeyError for a register that it lacks, as `write` does."""
        registers = self.registers()
        return [registers[address + offset] & 0xFFFF for offset in range(count)]

    def write(self, address: int, values: Sequence[int]) -> None:
        self._changed = True
        for register, value in enumerate(values, start=address):
            if register == self.control_address:
                self._silent_s = 0.0
                self.obey(value, value & ~self.control)
                self.control = value
                self.running = self.running and self._free()
            elif register == self.control_address + 1:
                self.setpoint = value
            else:
                self.write_other(register, value)

    def _free(self) -> bool:
        return bool(self._train.lines & ENABLE) and not self._supply.tripped

    def clear_trip(self) -> None:
        self._supply.tripped = self._supply.trip_cause
        self._link_lost = False

    @property
    def trip_code(self) -> int:
        code = self.link_loss_code if self._link_lost else self.other_trip_code
        return code * self._supply.tripped

    @property
    def output_Hz(self) -> float:
        return self._supply.frequency_rad_s / (2 * math.pi)

    @property
    def current_A(self) -> float:
        return self._train.shown_A / math.sqrt(2)

    def wanted_Hz(self) -> float:
        return _signed(self.setpoint) / 10

    def obey(self, word: int, rising: int) -> None:
        """Take a control word. `rising` has the bits that were 0 in the last one."""
        raise NotImplementedError

    def registers(self) -> dict[int, int]:
        raise NotImplementedError

    def write_other(self, register: int, value: int) -> None:
        raise KeyError(register)


class DeltaMS300(Inverter):
    control_address = 0x2000
    link_loss_code = 58
    _sign = 1

    def obey(self, word: int, rising: int) -> None:
        self.running = {0b01: False, 0b10: True}.get(word & 3, self.running)
        self._sign = {0b01: 1, 0b10: -1}.get(word >> 4 & 3, self._sign)

    def wanted_Hz(self) -> float:
        return self._sign * self.setpoint / 100

    def write_other(self, register: int, value: int) -> None:
        if register != 0x2002:
            raise KeyError(register)
        if value & 0b10:
            self.clear_trip()

    def registers(self) -> dict[int, int]:
        return {
            0x0902: 2 if self.timeout_ms else 3,  # coast, or ignore
            0x0903: self.timeout_ms // 100,
            0x2100: self.trip_code,
            0x2101: 3 * self.running | (3 << 3) * (self._sign < 0),
            0x2102: self.setpoint,
            0x2103: round(100 * abs(self.output_Hz)),
            0x2104: round(100 * self.current_A),
        }


class SiemensV20(Inverter):
    control_address = 99
    link_loss_code = 72

    def obey(self, word: int, rising: int) -> None:
        if not word & 1 << 10:
            return  # not under the bus's control
        if rising & 1 << 7:
            self.clear_trip()
        released = word & 0x7E == 0x7E
        # After a coast or a trip, the start inhibit holds until "on" has been seen low.
        self.running = released and self.armed and bool(word & 1)
        self.armed = released and (self.armed or not word & 1) and self._free()

    def wanted_Hz(self) -> float:
        reference_Hz = self._supply.maximum_rad_s / (2 * math.pi)  # P2000
        return _signed(self.setpoint) / 16384 * reference_Hz * (-1 if self.control & 1 << 11 else 1)

    def write_other(self, register: int, value: int) -> None:
        if register != 0:
            raise KeyError(register)
        self.timeout_ms = value

    def registers(self) -> dict[int, int]:
        tripped = bool(self.trip_code)
        return {
            0: self.timeout_ms,
            23: round(100 * self.output_Hz),
            25: round(100 * self.current_A),
            53: tripped,
            54: self.trip_code,
            109: 0xA930 | self.armed | 0b110 * self.running | tripped << 3 | (not self.armed) << 6,
        }


class SchneiderATV(Inverter):
    control_address = 8501
    link_loss_code = 5
    _switched_on = False

    def obey(self, word: int, rising: int) -> None:
        if rising & 1 << 7:
            self.clear_trip()
        order = word & 0x8F
        self.running = order == 0x0F and self.armed and self._switched_on
        self._switched_on = self.armed and (order == 0x07 or self.running)
        self.armed = word & 0b110 == 0b110 and (self.armed or order == 0x06) and self._free()

    def wanted_Hz(self) -> float:
        return super().wanted_Hz() * (-1 if self.control & 1 << 11 else 1)

    def registers(self) -> dict[int, int]:
        state = 0x21 | self._switched_on << 1 | self.running << 2 if self.armed else 0x40
        return {
            3201: 0x0200 | (0x08 if self.trip_code else state),
            3202: round(10 * self.output_Hz),
            3203: round(10 * self.wanted_Hz()),
            3204: round(10 * self.current_A),
            6005: self.timeout_ms // 100 or 100,  # it has no "off", only a reaction that ignores it
            7010: int(self.timeout_ms > 0),
            7121: self.trip_code,
        }


class InvertekE3(Inverter):
    control_address = 0
    link_loss_code = 50

    def obey(self, word: int, rising: int) -> None:
        if word & 0b100:
            self.clear_trip()
        self.running = word & 0b1001 == 1 and (self.running or bool(rising & 1))

    def registers(self) -> dict[int, int]:
        # P-36 offers only these times.
        choice = sum(self.timeout_ms > below_ms for below_ms in (0, 30, 300, 1000))
        tripped = bool(self.trip_code)
        return {
            5: self.trip_code << 8 | self.running | tripped << 1 | (not tripped) << 6,
            6: round(10 * self.output_Hz),
            7: round(10 * self.current_A),
            163: choice << 12 | self._link.address,
        }


MODELS: dict[str, type[Inverter]] = {
    "delta_ms300": DeltaMS300,
    "siemens_v20": SiemensV20,
    "schneider_atv": SchneiderATV,
    "invertek_e3": InvertekE3,
}
