"""Stock MicroPython on the emulated chip. These take minutes, and run only with an image."""

import os
import struct
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gatefw.seam import Inputs, Outputs
from gatemech.boards import load_board
from gatemech.description.loading import load_description
from gatemech.errors import InputError
from gatesim.machines.lookup import start_simulation
from gatesim.rigs import open_rig
from gatesim.rigs.bundle import program_files
from gatesim.rigs.link import LinkRig
from gatesim.rigs.pins import Harness
from gatesim.rigs.rp2040.chip import EmulatedChip
from gatesim.rigs.rp2040.flash import read_image
from support.boards import BoardStory, inverted_board

ECHO_INPUTS = b"""
import machine, time
from gatefw.board.rp2040 import ChipPins
from gatefw.board.safe import load_pins
from gatefw.seam import Inputs

pins, inputs, watchdog = ChipPins(load_pins()), Inputs(), machine.WDT(timeout=1000)
while True:
    pins.read(inputs)
    print(inputs.switches, inputs.encoder_counts, inputs.current_code)
    time.sleep_us(1000)
    watchdog.feed()
"""


@pytest.fixture(scope="module")
def image():
    if not os.environ.get("GATEDRIVE_RP2040_IMAGE"):
        pytest.skip("set GATEDRIVE_RP2040_IMAGE to a MicroPython .uf2 file for the Pico")
    return Path(os.environ["GATEDRIVE_RP2040_IMAGE"])


@pytest.fixture(scope="module")
def read_pins(image):
    """Show inputs to the drivers alone, and return what they read."""
    wiring = load_board("pico").wire(load_description("door"))
    files = program_files(wiring, "armv6m") | {"main.py": ECHO_INPUTS}
    harness, inputs = Harness(wiring, EmulatedChip(read_image(image), files)), Inputs()

    def read(switches, encoder_steps, current_code, ticks=3):
        inputs.switches, inputs.current_code = switches, current_code
        inputs.encoder_counts = (inputs.encoder_counts + encoder_steps) % 65536
        for _ in range(ticks):
            harness.step(inputs, Outputs(), 3000)
        line = harness.chip.receive().split(b"\n")[-2]
        return [int(word) for word in line.split()], inputs.encoder_counts

    read(0, 0, 0, ticks=150)
    return read


@given(st.integers(0, 0x7FF), st.integers(-500, 500), st.integers(0, 65535))
def test_the_drivers_read_every_switch_edge_and_voltage(read_pins, switches, steps, code):
    (read_switches, read_counts, read_code), counts = read_pins(switches, steps, code)
    assert (read_switches, read_counts) == (switches, counts)
    assert read_code == pytest.approx(code, abs=16)


def test_a_closing_door_reverses_on_an_obstacle_while_nobody_reads_a_flooded_console(image):
    with BoardStory("pico", image=image, start="open") as door:
        door.run(0.4).act(console="get").act(fault="host_not_reading").run(0.1)
        door.act(fault="console_flood").act(obstacle_mm=1950).press("close").run_below(1950)
        assert door.state == "unknown"
        door.end("fault", "console_flood").run(1).end("fault").run_above(2000)
        assert door.run_until_still().state == "open"
        assert door.simulation.figures["peak_contact_force_N"] > 0
        assert door.rig.chip.watchdog_resets == 0


def test_active_low_outputs_stay_off_through_boot_and_after_a_watchdog_reset(image, tmp_path):
    with BoardStory(inverted_board("pico", tmp_path), image=image) as door:
        door.run(0.4)
        assert door.ever_active == {"heartbeat"}
        door.press("open").run_above(30).act(fault="firmware_hang").run(1.05)
        assert door.rig.chip.watchdog_resets == 1
        door.ever_active.clear()
        door.run_until(lambda: door.state == "stopped", within_s=2)
        assert door.ever_active == {"heartbeat"}


def test_maintenance_ends_in_a_repl_that_control_c_works_in(image):
    door = BoardStory("pico", image=image)
    with door.simulation:
        assert door.run(0.1).ask("maintenance").startswith("ok")
        door.run_until(lambda: "evt maintenance" in door.said, within_s=2)
        door.run(0.1).simulation.send(b"import time; time.sleep(60)\r")
        door.run(0.05).simulation.send(b"\x03")
        assert "KeyboardInterrupt:" in door.run(0.05).said
        resets = door.rig.chip.watchdog_resets
        assert door.run(2).rig.chip.watchdog_resets == resets


class Cable:
    """A serial port that lets the chip run while the host waits."""

    in_waiting = 0

    def __init__(self, rig):
        self.harness = rig.harness
        self.inputs = rig._inputs  # of the door at rest; blank ones would read as a pressed edge
        self.unsent = b""

    def write(self, data):
        self.unsent += data

    def read(self, count):
        self.unsent = self.unsent[self.harness.chip.send(self.unsent) :]
        self.harness.step(self.inputs, Outputs(), 1000)
        return self.harness.chip.receive()

    def close(self):
        pass


class PatientLink(LinkRig):
    answer_s = 600

    def _handshake(self):
        self._write(b"link\n")
        while self._read_line(self.answer_s) != b"ok link":
            pass
        for _ in range(300):
            self._port.read(1)


def test_the_link_runs_a_second_firmware_over_usb_with_the_real_outputs_off(image):
    with BoardStory("pico", image=image) as board:
        board.run(0.1)
        door = load_description("door")
        with start_simulation(door, rig=PatientLink("cable", Cable(board.rig))) as linked:
            linked.act(console="open")
            linked.advance(0.6)
            assert linked.state == "opening" and linked.position_mm > 1
            assert linked.figures["worst_tick_us"] > 0
            assert linked.violations == []
            assert board.rig.chip.watchdog_resets == 0
        assert board.ever_active == {"heartbeat"}
        assert board.run(2).status["state"] == "closed"


def uf2_block(address):
    head = struct.pack("<8I", 0x0A324655, 0x9E5D5157, 0, address, 256, 0, 1, 0)
    return head.ljust(508, b"\0") + struct.pack("<I", 0x0AB16F30)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (None, "No such file"),
        (b"", "not a whole UF2"),
        (b"<html>Not found</html>", "not a whole UF2"),
        (uf2_block(0x10000000) + uf2_block(0x10000100)[:100], "not a whole UF2"),
        (uf2_block(0x100B0000), "another board"),
        (uf2_block(0x10000000), "not MicroPython for the Pico"),
    ],
    ids=["missing", "empty", "web page", "cut off", "too large", "other program"],
)
def test_a_wrong_image_is_refused(tmp_path, content, words):
    path = tmp_path / "image.uf2"
    if content is not None:
        path.write_bytes(content)
    with pytest.raises(InputError, match=words):
        open_rig("rp2040", load_description("door"), path)


def test_the_emulator_needs_an_image_and_an_rp2040_board():
    door = load_description("door")
    with pytest.raises(InputError, match="--image FILE"):
        open_rig("rp2040", door)
    with pytest.raises(InputError, match="Use --board pico"):
        open_rig("rp2040", door, Path("image.uf2"), "esp32")
