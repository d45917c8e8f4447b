"""The real boot.py, main.py and pin drivers on unix MicroPython, wired to the plant."""

import dataclasses
import json

import numpy as np
import pytest

from gatefw import seam
from gatefw.storage import records
from gatemech.boards import PIN_FILE, load_board
from gatemech.description.loading import load_description
from gatesim.errors import RigError
from gatesim.machines.lookup import make_scenario, simulate, start_simulation
from gatesim.rigs.standin import StandinRig
from support.boards import MOVING_OUTPUTS, BoardStory, inverted_board
from support.story import fields

BOARDS = ["pico", "esp32", "esp32-s3"]


def run_pins(door, duration_s):
    """Step the chip alone, where the simulation would wait for a firmware that has gone."""
    harness, outputs = door.rig.harness, seam.Outputs()
    for _ in range(round(duration_s / 0.005)):
        harness.step(seam.Inputs(), outputs, 5000)
    return harness.chip.receive().decode()


@pytest.mark.parametrize("board", BOARDS)
def test_the_door_opens_and_reverses_on_an_obstacle(board):
    with BoardStory(board) as door:
        door.run(0.5).press("open").run_until_still()
        assert door.state == "open"
        assert door.position_mm == pytest.approx(2100, abs=3)
        door.act(obstacle_mm=1500).press("close").run_until_still()
        assert door.state == "open"
        assert 1450 < door.column("position_mm", since_s=door.time_s - 8).min() < 1500
        info = fields(door.ask("info"))
        assert (info["board"], info["chip"]) == (board, load_board(board).chip.name)
        # The clock wrapped during the first move, and no tick was late or early for it.
        assert 5000 <= int(info["worst_gap_us"]) < 5100


@pytest.mark.parametrize("board", BOARDS)
@pytest.mark.parametrize(
    ("preset", "changes", "state"),
    [
        ("door", {"drive.kind": "modbus"}, "opening"),
        ("slider", {}, "opening"),
        ("weir", {}, "opening"),
        ("valve", {}, "opening"),
        ("stand", {}, "running"),
    ],
)
def test_every_machine_and_drive_starts_on_every_board(board, preset, changes, state):
    with BoardStory(board, preset, set=changes) as machine:
        machine.run(2).press("open").run_until(lambda: machine.state == state, within_s=20)
        assert (machine.run(2).state, machine.fault) == (state, "none")
        assert "enable" in machine.ever_active


def test_the_pins_add_nothing_to_the_motion():
    door = load_description("door")
    events = [{"at_s": 1, "press": "open"}, {"at_s": 4, "press": "stop"}]
    scenario = make_scenario(door, {"duration_s": 5, "event": events})
    direct = simulate(door, scenario, keep_trace=True).trace["position_mm"]
    by_pins = simulate(door, scenario, rig="standin", keep_trace=True).trace["position_mm"]
    assert direct[-1] > 350
    assert np.abs(by_pins - direct).max() < 0.5


@pytest.mark.parametrize("board", BOARDS)
def test_nothing_is_allocated_while_moving_with_the_console_flooded(board):
    with BoardStory(board) as door:
        door.run(0.5).press("open").run(0.5)
        heap_bytes = door.rig.chip.heap_bytes
        door.act(fault="console_flood").run(2)
        assert door.state == "opening"
        assert door.said.count("err reason=unknown_command try=help") > 10
        assert door.rig.chip.heap_bytes == heap_bytes


@pytest.mark.parametrize("board", BOARDS)
def test_a_long_reply_arrives_whole(board):
    with BoardStory(board) as door:
        *settings, last = door.run(0.5).listing("get")
        assert last == f"ok count={len(settings)}"
        assert all(len(fields(line)) == 5 for line in settings)


@pytest.mark.parametrize(
    ("board", "inverted"), [*((board, False) for board in BOARDS), ("pico", True), ("esp32", True)]
)
def test_no_output_pulses_from_any_reset_to_the_first_command(board, inverted, tmp_path):
    with BoardStory(inverted_board(board, tmp_path) if inverted else board) as door:
        door.run(1).act(fault="board_reset").run(1)
        door.act(fault="power_loss", for_s=0.2).run(1)
        door.act(fault="firmware_hang").run(2)
        assert door.state == "closed"
        assert door.ever_active == {"heartbeat"}
        assert not door.column("drive_on").any()
        door.press("open").run_above(100)
        assert door.ever_active >= MOVING_OUTPUTS - {"reverse"}


def test_an_active_low_relay_without_its_pull_up_would_be_on_at_reset(tmp_path):
    # Loading refuses this board. It is built by hand to show that the test above can fail.
    door = load_description("door")
    wiring = load_board(inverted_board("pico", tmp_path)).wire(door)
    floating = wiring.pins["brake_release"].model_copy(update={"pull": "none"})
    rig = StandinRig(dataclasses.replace(wiring, pins={**wiring.pins, "brake_release": floating}))
    with start_simulation(door, rig=rig) as simulation:
        simulation.advance(0.01)
        assert "brake_release" in rig.harness.ever_active


@pytest.mark.parametrize("board", BOARDS)
def test_a_hang_while_moving_ends_in_a_watchdog_reset_and_no_restart(board):
    with BoardStory(board) as door:
        door.run(0.5).press("open").run_above(200)
        door.act(fault="firmware_hang").run(0.9)
        assert door.rig.chip.watchdog_resets == 0
        held_mm = door.position_mm
        door.run(2)
        assert door.rig.chip.watchdog_resets == 1
        assert door.state == "stopped"
        assert door.position_mm == pytest.approx(held_mm, abs=1)


@pytest.mark.parametrize("error", [KeyboardInterrupt, MemoryError])
@pytest.mark.parametrize("board", ["pico", "esp32"])
def test_an_exception_in_the_loop_makes_the_outputs_safe_at_once(board, error):
    door = BoardStory(board)
    with door.simulation:
        door.run(0.5).press("open").run_above(100)
        door.rig.chip.raise_in_program(error)
        assert door.rig.tick((0, 0, 0, 0, 0)) == (0, 0)
        assert error.__name__ in door.rig.console.decode()
        assert "evt" in run_pins(door, 1)
        assert door.rig.chip.running


def test_a_crash_at_every_start_ends_in_the_repl_so_that_flashing_can_mend_it():
    door = BoardStory("pico")
    with door.simulation:
        door.run(0.1).rig.chip.raise_in_program(MemoryError)
        assert "evt maintenance" in run_pins(door, 1)
        assert not door.rig.chip.running


@pytest.mark.parametrize("board", BOARDS)
def test_maintenance_leaves_the_watchdog_unarmed_until_the_next_reset(board):
    with BoardStory(board) as door:
        assert door.run(0.5).ask("maintenance").startswith("ok")
        door.run(3)
        assert door.said[-1] == "evt maintenance"
        assert not door.rig.chip.running
        assert door.rig.chip.watchdog_resets == 0
        assert not door.ever_active & MOVING_OUTPUTS
        assert door.act(fault="board_reset").run(1).status["state"] == "closed"


@pytest.mark.parametrize("lost", ["main.py", PIN_FILE, "gatefw/firmware.mpy"])
def test_a_half_flashed_board_ends_in_the_repl_and_moves_nothing(lost):
    door = BoardStory("esp32")
    with door.simulation:
        (door.rig.folder / lost).unlink()
        run_pins(door, 2)
        assert not door.rig.chip.running
        assert door.ever_active == set()


def test_a_board_without_settings_runs_and_says_so():
    with BoardStory("pico") as door:
        (door.rig.folder / records.SETTINGS_FILE).unlink()
        assert door.run(0.5).press("open").run(1).fault == "settings"
        assert door.ever_active <= {"heartbeat", "fault_lamp"}


def test_pins_chosen_for_another_drive_are_left_alone():
    door = BoardStory("pico")
    with door.simulation:
        path = door.rig.folder / PIN_FILE
        path.write_text(json.dumps(json.loads(path.read_text()) | {"drive": "dc"}))
        run_pins(door, 0.5)
        door.rig.send(b"info\nopen\n")
        said = run_pins(door, 1)
        assert "pins=mismatch" in said and "err reason=safety_chain" in said
        assert door.ever_active == set()


def test_a_thermostat_in_the_stop_chain_opens_it():
    door = BoardStory("esp32")
    with door.simulation:
        healthy = seam.NORMALLY_CLOSED | seam.DRIVE_READY
        for switches, fault in ((healthy, 0), (healthy & ~seam.THERMOSTAT, 1)):
            for _ in range(40):
                door.rig.tick((switches, 0, 0, 32768, 0))
            assert door.rig.fault == fault


def test_the_stand_in_refuses_what_the_chip_cannot_do():
    door = BoardStory("esp32")
    (door.rig.folder / "main.py").write_text("from machine import Pin\nPin(34, Pin.OUT, value=0)\n")
    with door.simulation, pytest.raises(RigError, match="pin 34 is a bare input"):
        door.run(1)
