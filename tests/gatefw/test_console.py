import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gatefw.link import bench
from gatefw.seam import NORMALLY_CLOSED, POWER_LINES
from gatefw.storage.files import MemoryFiles
from gatemech import load_description
from gatesim.machines.lookup import settings_files

FILES = settings_files(load_description("door"))


def talk(typed):
    """Type at a door that stands midway. Return the lines that come back, events aside."""
    firmware, port = bench.boot(MemoryFiles(dict(FILES)))
    firmware.inputs.switches = NORMALLY_CLOSED
    firmware.inputs.first_sensor_code = 32768
    sent = b""
    for tick in range(len(typed) + 400):
        port.receive(typed[tick : tick + 1])
        firmware.tick()
        firmware.spare()
        sent += port.take_sent()
    assert firmware.errors == 0
    assert not firmware.outputs.lines & POWER_LINES
    return [line for line in sent.decode("ascii").split("\r\n")[:-1] if not line.startswith("evt")]


@pytest.mark.parametrize(
    "typed",
    [
        b"status\n",
        b"status\r",
        b"status\r\n",
        b"\n\n  STATus \t\r\n",
        b"stx\x08atuz\x7fs\n",
        b"get x\x08\x08\x08\x08\x08\x08status\n",
        b"nonsense\x03status\n",
    ],
)
def test_a_line_may_be_typed_in_any_ordinary_way(typed):
    (reply,) = talk(typed)
    assert reply.startswith("ok state=stopped position_mm=unknown ")


@pytest.mark.parametrize(
    ("line", "reply"),
    [
        (b"opne", "err reason=unknown_command try=help"),
        (b"open now", "err reason=arguments"),
        (b"goto", "err reason=arguments"),
        (b"goto 101", "err reason=range"),
        (b"goto -1", "err reason=range"),
        (b"goto 5.5", "err reason=not_a_whole_number"),
        (b"goto 99999999999999", "err reason=not_a_whole_number"),
        (b"open" + b" " * 200 + b"x", "err reason=line_too_long"),
        (b"get nothing", "err reason=unknown_setting try=get"),
        (b"GET RATED_MA", "ok rated_mA=1000"),
        (b"set auto_close_s +30", "ok auto_close_s=30"),
        (b"set warning_ms 4999", "err reason=range minimum=5000 maximum=60000"),
        (b"set close_speed_um_s 200000", "err reason=speed_order"),
        (b"set creep_speed_um_s 150000", "err reason=speed_order"),
        (b"set edges 0", "err reason=fixed try=flash"),
        (b"stop right now please do", "ok"),
    ],
)
def test_replies(line, reply):
    assert talk(line + b"\n") == [reply]


def test_help_lists_every_command_of_the_design():
    *lines, last = talk(b"help\n")
    fixed = "open close stop step goto status reset get set save faults learn info maintenance help"
    assert set(fixed.split()) <= {line.split()[0] for line in lines}
    assert last == "ok"


WORDS = [b"get", b"set", b"status", b"stop", b"goto", b"reset", b"save", b"info", b"inputs"]
WORDS += [
    b"ramp_ms",
    b"travel_um",
    b"open_slip_3_um_s",
    b"999999999",
    b"-5",
    b"1000",
    b"1",
    b"\xff",
]


@given(
    st.lists(st.lists(st.sampled_from(WORDS), min_size=1, max_size=4).map(b" ".join), max_size=8)
)
def test_every_line_gets_exactly_one_verdict(lines):
    replies = talk(b"".join(line + b"\r\n" + b"\n" * 12 for line in lines))
    assert sum(bool(re.match("(ok|err)( |$)", reply)) for reply in replies) == len(lines)


@given(st.binary(max_size=300))
def test_no_noise_breaks_the_console(noise):
    assert talk(noise + b"\x03" + b"\n" * 60 + b"info\n")[-1].startswith("ok firmware=gatedrive")


def test_safety_settings_wait_for_rest_and_free_ones_do_not(story):
    door = story().press("open")
    for line in ("set ramp_ms 2000", "save", "maintenance", "link", "reset", "learn"):
        assert door.ask(line) == "err reason=moving"
    assert door.ask("set auto_close_s 60") == "ok auto_close_s=60"


def test_a_changed_setting_takes_effect(story):
    door = story()
    door.ask("set open_speed_um_s 180000")
    assert door.press("open").run(3).column("speed_mm_s").max() == pytest.approx(180, rel=0.02)


def test_with_nobody_reading_stop_still_works_and_nothing_is_kept_for_later(story):
    door = story().act(fault="host_not_reading").press("open")
    for _ in range(20):
        door.act(console="status").run(0.05)
    door.act(console="stop").run(1).act(console="open").run(1).end("fault").run(3)
    assert door.state == "stopped"
    assert any(event.startswith("evt dropped_lines=") for event in door.events)


@pytest.mark.parametrize("seed", range(4))
def test_a_stop_behind_a_flood_still_meets_its_deadline(story, seed):
    door = story(seed=seed).act(fault="console_flood").press("open").run(2).act(console="stop")
    typed_s = door.time_s
    assert door.run(1).column("brake_closed", typed_s + 0.55).all()
    # The motor stays on for 0.1 s more, to see that the brake holds.
    assert not door.column("drive_on", typed_s + 0.7).any()


def test_a_pasted_line_waits_for_the_listing_before_it():
    verdicts = [line[:8] for line in talk(b"help\nstatus\n") if not line.startswith(" ")]
    assert verdicts == ["ok", "ok state"]


def test_the_firmware_hears_of_each_accepted_setting_and_of_no_other(story, monkeypatch):
    door, heard = story(), []

    def note_setting(firmware, name, before):
        heard.append((name, before, firmware.settings[name]))

    monkeypatch.setattr("gatefw.firmware.Firmware.note_setting", note_setting)
    for refused in ("warning_ms 1", "edges 0", "creep_speed_um_s 150000"):
        assert door.ask(f"set {refused}").startswith("err")
    door.ask("set warning_ms 6000")
    door.ask("set auto_close_s 30")
    assert heard == [("warning_ms", 5000, 6000), ("auto_close_s", 0, 30)]
