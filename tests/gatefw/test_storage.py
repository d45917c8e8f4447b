import re
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from littlefs import LittleFS, UserContext

from gatefw.control.axis import IDLE
from gatefw.link import bench
from gatefw.storage import files as files_module
from gatefw.storage import records
from gatefw.storage.files import FlashFiles, MemoryFiles
from gatefw.storage.journal import ENTRIES, Journal
from gatefw.storage.state import UNRECORDED, State

SAMPLES = Path(__file__).parents[1] / "samples" / "v1" / "board"
# It is kept apart, as a board that ran the first release has no such file.
STATE_SAMPLE = SAMPLES.parent / records.STATE_FILE
BLOCK_BYTES, BLOCKS = 4096, 12

VALUES = st.dictionaries(st.text(max_size=8), st.integers(-(2**30), 2**30), max_size=6)
JSON = st.none() | st.integers(-3, 60) | st.floats(-2, 2) | st.text(max_size=2) | VALUES


@given(VALUES, st.data())
def test_a_record_reads_back_and_any_damage_is_noticed(values, data):
    stored = records.encode(values)
    assert records.decode(stored) == values
    at = data.draw(st.integers(0, len(stored) - 1))
    flipped = bytes([stored[at] ^ data.draw(st.integers(1, 255))])
    assert records.decode(stored[:at] + flipped + stored[at + 1 :]) is None
    assert records.decode(stored[:at]) is None


@given(st.binary(max_size=100), VALUES)
def test_any_stored_content_gives_a_fault_and_no_crash(junk, values):
    names = (records.SETTINGS_FILE, records.LEARNED_FILE, records.JOURNAL_FILE)
    for content in (junk, records.encode(values)):
        firmware, _ = bench.boot(MemoryFiles(dict.fromkeys(names, content)))
        assert firmware.application.faults[firmware.application.fault][1] == b"settings"


@given(st.sampled_from([-1, 0, 1]), st.integers(0, 255), st.data())
def test_the_state_reads_back_and_a_damaged_one_claims_no_end(end, fault, data):
    files = MemoryFiles()
    state = State(files)
    assert state.end == UNRECORDED
    state.keep(end, fault)
    state.save()
    assert (State(files).end, State(files).fault) == (end, fault)
    stored = files.read(records.STATE_FILE)
    files.replace(records.STATE_FILE, stored[: data.draw(st.integers(0, len(stored) - 1))])
    assert (State(files).end, State(files).fault) == (0, 0)


@given(st.dictionaries(st.sampled_from(["end", "fault"]), JSON))
def test_any_stored_state_gives_an_end_and_a_number(values):
    state = State(MemoryFiles({records.STATE_FILE: records.encode(values)}))
    assert state.end == (values["end"] if values.get("end") in (-1, 1) else 0)
    assert isinstance(state.fault, int)


class RecordingFlash(UserContext):
    def __init__(self, image):
        super().__init__(len(image))
        self.buffer[:] = image
        self.changes = []

    def prog(self, configuration, block, offset, data):
        self.changes.append((block * BLOCK_BYTES + offset, bytes(data)))
        return super().prog(configuration, block, offset, data)

    def erase(self, configuration, block):
        self.changes.append((block * BLOCK_BYTES, b"\xff" * BLOCK_BYTES))
        return super().erase(configuration, block)


@pytest.fixture
def on_littlefs(monkeypatch):
    """Point the firmware's own file code at a littlefs with a Pico's block and page sizes."""

    def mount(image):
        flash = RecordingFlash(image)
        system = LittleFS(flash, block_size=BLOCK_BYTES, block_count=BLOCKS, prog_size=256)
        calls = SimpleNamespace(rename=system.rename, stat=lambda path: {6: system.stat(path).size})
        monkeypatch.setattr(files_module, "os", calls)
        monkeypatch.setattr(files_module, "open", system.open, raising=False)
        return flash

    return mount


@pytest.mark.parametrize(
    "name", [records.SETTINGS_FILE, records.JOURNAL_FILE, records.LEARNED_FILE]
)
def test_a_power_cut_at_any_byte_leaves_the_old_copy_or_the_new(on_littlefs, name):
    new = (SAMPLES / name).read_bytes()
    # The learned values stand for a file that is written for the first time.
    old = None if name == records.LEARNED_FILE else records.encode(records.decode(new) | {"a": 1})
    flash = on_littlefs(b"\xff" * BLOCK_BYTES * BLOCKS)
    if old:
        FlashFiles().replace(name, old)
    image = bytearray(flash.buffer)
    flash = on_littlefs(image)
    FlashFiles().replace(name, new)
    found = []
    for start, data in flash.changes:
        for address, byte in enumerate(data, start):
            if image[address] != byte:
                image[address] = byte
                on_littlefs(image)
                found.append(FlashFiles().read(name))
    assert len(found) > len(new)
    assert (found[0], found[-1]) == (old, new)
    assert set(found) == {old, new}


def test_the_log_keeps_the_newest_faults():
    files = MemoryFiles()
    journal = Journal(files)
    for number in range(1, 41):
        journal.log(number, b"closing", number * 10)
    journal.save()
    again = Journal(files)
    assert [again.entry(age)[0] for age in range(again.count)] == list(range(40, 40 - ENTRIES, -1))


def test_counters_log_and_saved_settings_survive_a_power_cut(story):
    door = story().press("open").run_until_still().press("close").run_until_still()
    for line in ("set warning_ms 8000", "save", "set auto_close_s 9"):
        door.ask(line)
    door.press("open").run_above(500).press("emergency").run(3)
    door.act(fault="power_loss", for_s=1).run(2)
    entry = r"fault name=safety_chain number=1 during=opening position_mm=5\d\d cycle=1"
    assert re.fullmatch(entry, door.listing("faults")[0])
    assert door.status["cycles"] == "1"
    assert door.ask("get warning_ms") == "ok warning_ms=8000"
    assert door.ask("get auto_close_s") == "ok auto_close_s=0"


def test_flash_is_written_only_on_a_holding_brake(story):
    door = story(start="open")
    rig, writes = door.simulation.rig, []
    rig.files.replace = lambda name, data: writes.append(
        (name, rig.firmware.application.axis.phase)
    )
    door.press("close").run(3).act(fault="edge_wire_open").run(2)
    assert (door.state, writes) == ("opening", [(records.STATE_FILE, IDLE)])
    door.run_until_still().run(1)
    assert sorted(writes[1:]) == [(records.JOURNAL_FILE, IDLE), (records.STATE_FILE, IDLE)]


def test_version_1_files_open_whole(story):
    door = story()
    door.simulation.rig.files.contents = {
        path.name: path.read_bytes() for path in SAMPLES.iterdir()
    }
    door.act(fault="board_reset").run(1)
    assert door.ask("get auto_close_s") == "ok auto_close_s=600"
    assert door.ask("get travel_um") == "ok travel_um=2097500"
    assert door.listing("faults") == [
        "fault name=stall number=4 during=closing position_mm=812 cycle=41",
        "fault name=safety_chain number=1 during=stopped position_mm=unknown cycle=7",
        "ok count=2",
    ]
    assert door.press("open").run_until_still().status["cycles"] == "42"


def test_the_version_1_state_opens_whole(story):
    door = story(start="open")
    door.simulation.rig.files.contents[records.STATE_FILE] = STATE_SAMPLE.read_bytes()
    status = door.act(fault="board_reset").run(1).status
    assert (status["fault"], status["position_mm"]) == ("brake_weak", "2100")


def test_learned_values_of_another_drivetrain_are_left_aside(story):
    door = story(set={"output.diameter_mm": 140})
    learned = (SAMPLES / records.LEARNED_FILE).read_bytes()
    door.simulation.rig.files.contents[records.LEARNED_FILE] = learned
    door.act(fault="board_reset").run(1)
    assert door.ask("get travel_um") == f"ok travel_um={door.simulation.settings['travel_um']}"
