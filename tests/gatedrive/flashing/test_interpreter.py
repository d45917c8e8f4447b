"""Finding a board, judging its MicroPython and installing one. The USB side is mocked."""

import importlib
import struct
import subprocess
from contextlib import contextmanager

import pytest
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from gatedrive.errors import BoardError
from gatedrive.flashing import interpreter
from gatedrive.flashing.ports import find_port
from gatedrive.flashing.repl import Interpreter, NoReplError
from gatemech.boards.chips import CHIPS
from gatemech.errors import InputError
from gatesim.rigs.bytecode import compile_firmware

flashing = importlib.import_module("gatedrive.flashing.flash")

PICO = "Raspberry Pi Pico with RP2040"
PICO_MPY = 6 | 3 << 8 | 4 << 10


def uf2(family=0xE48BFF56):
    head = struct.pack("<8I", 0x0A324655, 0x9E5D5157, 0x2000, 0x10000000, 256, 0, 2, family)
    return head.ljust(512, b"\0") * 2


def esp_image(chip_number, address):
    head = b"\xe9".ljust(12, b"\0") + struct.pack("<H", chip_number)
    return head.ljust(0x8000 - address, b"\xff") + b"\xaa\x50"


@pytest.fixture
def plugged(monkeypatch):
    """The vendor numbers of the USB ports; no drive is mounted."""
    vendors = []

    def ports():
        for number, vendor in enumerate(vendors):
            port = ListPortInfo(f"port{number}")
            port.vid = vendor
            yield port

    monkeypatch.setattr(list_ports, "comports", ports)
    monkeypatch.setattr(interpreter, "_mount_points", list)
    return vendors


def test_the_port_is_found_by_its_vendor_and_never_guessed(plugged):
    plugged += [None, 0x10C4, 0x2E8A]
    assert find_port(CHIPS["rp2040"]) == "port2"
    assert find_port(CHIPS["esp32"]) == "port1"
    plugged.append(0x1A86)
    with pytest.raises(InputError, match=r"port1.*port3.*--port"):
        find_port(CHIPS["esp32"])


@pytest.mark.parametrize(("board", "build"), [("pico", "RPI_PICO/"), ("esp32-s3", "GENERIC_S3/")])
def test_a_new_board_gets_the_steps(gatedrive, plugged, board, build):
    result = gatedrive("flash", "door", "--board", board)
    assert result.returncode == 1
    assert build in result.stderr
    assert "--micropython FILE" in result.stderr


@pytest.mark.parametrize(
    ("machine", "chip"),
    [
        (PICO, "rp2040"),
        ("Raspberry Pi Pico2 with RP2350", "rp2350"),
        ("Generic ESP32 module with SPIRAM with ESP32", "esp32"),
        ("TinyPICO with ESP32-PICO-D4", "esp32"),
        ("Generic ESP32S3 module with ESP32S3", "esp32-s3"),
        ("TinyS3 with ESP32-S3-FN8", "esp32-s3"),
        ("ESP32C3 module with ESP32C3", "esp32-c3"),
    ],
)
def test_the_chip_is_read_from_the_build_s_name(machine, chip):
    assert Interpreter((1, 26, 0), machine, 0, "").chip == chip


@pytest.mark.parametrize(
    ("version", "mpy", "refusal"),
    [
        ((1, 26, 0), PICO_MPY, None),
        ((1, 25, 0), PICO_MPY, "1.25.0 is too old"),
        ((2, 0, 0), PICO_MPY + 1, "mpy-cross==2.0.0"),
        ((1, 30, 0), PICO_MPY ^ 1 << 8, "mpy-cross==1.30.0"),
        ((1, 26, 0), PICO_MPY & 0x3FF, "no native code"),
    ],
)
def test_an_interpreter_that_cannot_run_the_files_is_named(version, mpy, refusal):
    program = compile_firmware(["gatefw/firmware.py"], "armv6m")
    found = flashing.misfit(Interpreter(version, PICO, mpy, ""), CHIPS["rp2040"], program)
    assert refusal in found if refusal else found is None


@pytest.mark.parametrize(
    ("board", "content"),
    [
        ("pico", b""),
        ("pico", uf2()[:512]),
        ("pico", uf2(family=0xE48BFF59)),
        ("esp32", uf2()),
        ("esp32", esp_image(9, 0)),
        ("esp32-s3", esp_image(9, 0)[:-2]),
    ],
    ids=["empty", "cut", "rp2350", "uf2", "s3", "application only"],
)
def test_a_wrong_image_is_refused_first(gatedrive, plugged, tmp_path, board, content):
    (tmp_path / "image").write_bytes(content)
    result = gatedrive("flash", "door", "--board", board, "--micropython", tmp_path / "image")
    assert result.returncode == 2
    assert "not a whole image" in result.stderr


def test_a_uf2_goes_to_the_bootloader_s_drive_alone(plugged, monkeypatch, tmp_path):
    drives = [tmp_path / "stick", tmp_path / "RPI-RP2"]
    for drive in drives:
        drive.mkdir()
    (drives[1] / "INFO_UF2.TXT").write_text("UF2 Bootloader v3.0\nBoard-ID: RPI-RP2\n")
    (tmp_path / "new.uf2").write_bytes(uf2())
    monkeypatch.setattr(interpreter, "_mount_points", lambda: drives)
    monkeypatch.setattr(flashing, "_ask", lambda port, line: "ok")
    plugged.append(0x2E8A)
    port = flashing._install_interpreter(tmp_path / "new.uf2", CHIPS["rp2040"], None, print)
    assert port == "port0"
    assert (drives[1] / "micropython.uf2").read_bytes() == uf2()
    assert not any(drives[0].iterdir())


@pytest.mark.parametrize("has_micropython", [False, True])
def test_esptool_erases_only_a_board_without_micropython(monkeypatch, tmp_path, has_micropython):
    class Repl:
        def identify(self):
            return Interpreter((1, 20, 0), "ESP32 module with ESP32", 0, "")

    @contextmanager
    def open_repl(port):
        if not has_micropython:
            raise NoReplError
        yield Repl()

    commands = []
    image = tmp_path / "new.bin"
    image.write_bytes(esp_image(0, 0x1000))
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: name)
    monkeypatch.setattr(subprocess, "run", lambda command, **_: commands.append(command[3:]))
    monkeypatch.setattr(flashing, "open_repl", open_repl)
    monkeypatch.setattr(flashing, "_stop_firmware", lambda *_: None)
    monkeypatch.setattr(flashing, "_ask", lambda port, line: "ok")
    flashing._install_interpreter(image, CHIPS["esp32"], "P", print)
    erase = [] if has_micropython else ["--erase-all"]
    start = ["--chip", "esp32", "--port", "P", "write-flash"]
    assert commands == [[*start, *erase, "0x1000", str(image.resolve())]]


def test_esptool_s_own_words_reach_the_user(tmp_path):
    pytest.importorskip("esptool")
    image = tmp_path / "new.bin"
    image.write_bytes(esp_image(9, 0))
    with pytest.raises(BoardError, match=r"(?s)esptool failed.*Could not open"):
        interpreter.run_esptool(image, CHIPS["esp32-s3"], str(tmp_path / "port"), erase=True)
