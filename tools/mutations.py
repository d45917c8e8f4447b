"""Show that the proof can fail: disable each protection in turn, and require a test to catch it.

Each mutation is made in a copy of the firmware. Run it with `make mutations`.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]
TESTS_FAILED = 1


class Mutation(NamedTuple):
    protection: str
    source: str  # under firmware/gatefw
    old: str
    new: str
    tests: str  # words for pytest's -k, to save time


DOOR = "apps/door/controller.py"
AXIS = "control/axis.py"
SUPERVISOR = "control/supervisor.py"
SPEED = "control/speed.py"
STALLS = "control/stalls.py"
SWITCHES = "control/switches.py"
ACTUATOR = "apps/actuator.py"
CATCH = "control/catch.py"
GUARDS = "apps/door/guards.py"
HISTORY = "apps/door/history.py"
JOBS = "apps/door/jobs.py"
MEMORY = "apps/memory.py"
NAMING = "apps/door/naming.py"
ORDERS = "apps/door/orders.py"
SENSES = "apps/door/senses.py"
TOUCHES = "apps/door/touches.py"
TIMER = "apps/door/auto_close.py"
PROCESS = "apps/process/controller.py"
TORQUE = "apps/valve/torque.py"

# fmt: off
MUTATIONS = [Mutation(*row) for row in (
    ("edge", GUARDS, "tripped = CLOSING_EDGE", "tripped = 0", "any_height"),
    ("broken edge wire", GUARDS, "first_sensor_code <= self._high_code", "first_sensor_code",
     "wire_that_breaks"),
    ("photocell", DOOR, "self._guarded = self.guards.closing |",
     "self._guarded = self.guards.closing & ~BEAM |", "20_ms"),
    ("photocell test", JOBS, "if self._ms > _DROP_MS:",
     "if self._ms > _DROP_MS:\n            return words.DONE", "every_close"),
    ("open lead", STALLS, "if not most_mA:", "if True:", "lead"),
    ("reopening", JOBS, "return words.DONE if goes_on and", "return words.DONE if False and",
     "any_height"),
    ("guards while slowing", TOUCHES, "if way and tripped & (guards.opening if way > 0 else "
     "guards.closing):\n            driven", "if False:\n            driven",
     "slows_for_a_reversal"),
    ("warning", ORDERS, 'self._settings["warning_ms"] - _LAST', "3000 - _LAST", "five_seconds"),
    ("beam cancels the warning", JOBS, "if operated & (self._guards.closing | BUTTON_OPEN):",
     "if operated & BUTTON_OPEN:", "is_cancelled"),
    ("two attempts", TIMER, "self._reversals >= _ATTEMPTS", "False", "gives_up"),
    ("no timer after boot", TIMER, "self._armed = False  #", "self._armed = True  #",
     "never_from_a_boot"),
    ("held open contact", NAMING, "GUARDED_UP if up else GUARDED_DOWN | OPEN_HELD",
     "GUARDED_UP if up else GUARDED_DOWN", "held_open_contact"),
    ("hold, not tap", SENSES, "self._held_ms > _HOLD_MS and standing", "standing",
     "faulty_device"),
    ("letting go stops", JOBS, "held = self._switches.held & self._button", "held = 1",
     "faulty_device"),
    ("any start button frees", NAMING, "w.FREE_UP if any_button or up", "w.FREE_UP if up",
     "cut_off_at_contact"),
    ("notice while pinned", DOOR, "notice = tables.PINNED", "pass", "cut_off_at_contact"),
    ("a blow shows a deaf edge", JOBS, "self.blow = True", "pass", "deaf_edge"),
    ("the floor proves the edge", DOOR, "not self.guards.floor_was_felt(0)", "False", "deaf_edge"),
    ("hold-to-run feels an obstacle", STALLS, "if self._feel_um_s and (", "if False and (",
     "pushes_within_bounds"),
    ("rescue only where allowed", NAMING, "PRESS_OPEN and facts & RESCUABLE", "PRESS_OPEN",
     "after_others"),
    ("stop wins", NAMING, "if facts & (STOP_HELD | CHAIN_OPEN):", "if facts & CHAIN_OPEN:",
     "stop_wins"),
    ("a limit is only a claim", DOOR, "trusts_limits = False", "trusts_limits = True",
     "fails_that_confirmation"),
    ("a claimed limit must let go", JOBS, "axis.fail(faults.LIMIT_NOT_RELEASED)",
     "axis.position.take_limit(self._way)", "fails_that_confirmation"),
    ("the end leaves flash first", MEMORY, "state.keep(0, state.fault)", "return", "out_of_flash"),
    ("damage outlives a reboot", MEMORY, "state.keep(state.end, fault)", "pass", "outlives"),
    ("looser settings are shown", "console/commands.py", "firmware.note_setting(row[0], before)",
     "pass", "looser"),
    ("bounded pull", "control/pull.py", "if not step_um_s:", "if True:", "iced"),
    ("relief", ORDERS, "self._axis.relieve()", "pass", "iced"),
    ("brake test", CATCH, ' - settings["brake_test_um_s"]', "", "tested_at_the_top"),
    ("a lowered leaf is lifted", TOUCHES, "self._touched_move = axis.moves\n",
     "return words.BEAM\n", "lifted_clear_and_held"),
    ("a fault refuses commands", HISTORY, "if kind >= 0 else 0", "if False else 0", "is_named"),
    ("spike filter", SWITCHES, "unsteady = sample ^ self._last", "unsteady = 0", "spikes"),
    ("button held at boot", SWITCHES, "self._spent = _START_BUTTONS", "self._spent = 0",
     "after_a_restart"),
    ("brake drops with the torque", "seam.py", "~POWER_LINES", "~(POWER_LINES ^ BRAKE_RELEASE)",
     "any_height"),
    ("current proof", AXIS, "if self.current_flows() or (", "if True or (", "without_current"),
    ("frozen current signal", AXIS, "self.fail(CURRENT_SENSOR)  #", "self._begin(PROVING)  #",
     "frozen_one"),
    ("torque before release", "control/load.py", "opening + closing >> 1", "0", "after_the_torque"),
    ("torque until the brake holds", AXIS, "if self.ticks > self.engage_ticks:", "if True:",
     "after_the_torque"),
    ("reversal through rest", AXIS, "if direction != self.direction:", "if False:", "a_reversal"),
    ("creep while unreferenced", AXIS, "self._follow(self.goal_um_s)",
     "self._follow(self.goal_um_s if position.known else self.cruise_um_s)", "midway"),
    ("slow zone", AXIS, "self.goal_um_s = self.slow_um_s", "pass", "half_metre"),
    ("limit not found", AXIS, "self.fail(LIMIT_NOT_FOUND)", "pass", "limit_not_found"),
    ("brake slip", AXIS, "moved_um < -self._slip_um", "False", "slipping_brake"),
    ("lowering holds", JOBS, "self._ms = self._duration_ms\n", "self._ms = -1\n", "lowering_hold"),
    ("motor helps a weak brake", CATCH, "self._assists or self._brake_fails()", "self._assists",
     "helped_by_the_motor"),
    ("motor brakes at a touch", CATCH, "self._assists = assists", "pass", "any_height"),
    ("limit misplaced", "control/position.py",
     "return self.known and early_um >", "return False and early_um >", "far_too_early"),
    ("limit not released", SUPERVISOR, "axis.fail(faults.LIMIT_NOT_RELEASED)", "pass",
     "limit_not_released"),
    ("overspeed", SPEED, "self._runaway(faults.OVERSPEED, True)", "pass", "overspeed"),
    ("rollback", SPEED, "self._furthest_um - progress_um > self._rollback_um", "False",
     "wrong_direction"),
    ("stall", STALLS, "self._lag_um > self._stall_um and", "False and", "is_named"),
    ("stall without an encoder", STALLS, "self._lagging_checks >= _OVERCURRENT_CHECKS", "False",
     "blocked_short"),
    ("overload", SUPERVISOR, "self._filtered_um_s > limit_um_s", "False", "too_heavy"),
    ("travel time", SUPERVISOR, "self._moving_ms // 1000 >= allowed_s", "False", "travel_time"),
    ("bounded drift", "control/wear.py", '["overload_um_s"] >> 3', '["overload_um_s"]', "drift"),
    ("thermal model", "control/thermal.py", "return MOTOR_HOT", "return 0", "thermal_model"),
    ("duty", "control/thermal.py", "return MOTOR_DUTY if", "return 0 if", "its_duty"),
    ("safety chain", ACTUATOR, "= SAFETY_CHAIN | THERMOSTAT |", "= THERMOSTAT |", "safety_chain"),
    ("thermostat", ACTUATOR, "= SAFETY_CHAIN | THERMOSTAT |", "= SAFETY_CHAIN |", "motor_hot"),
    ("drive trip", ACTUATOR, " | drive.trip_switches", "", "drive_trip"),
    ("both limits", ACTUATOR, " or operated & LIMITS == LIMITS or", " or", "both_limits"),
    ("dead time", "drives/contactors.py", "idle_ticks >= self._dead_ticks", "True", "dead_time"),
    ("bridge's gap", "drives/dc.py", "if outputs.lines & _SIDES & ~self._side:", "if False:",
     "two_sides"),
    ("late tick", "firmware.py", "self.application.latch(faults.TICK_LATE)", "pass", "late_tick"),
    ("checksum", "storage/records.py", " or parts[0] != _header(parts[1])", "", "any_damage"),
    ("atomic write", "storage/files.py", ' + name + ".new"', " + name", "any_byte"),
    ("flash only at rest", "firmware.py", "if not application.at_rest():", "if False:",
     "holding_brake"),
    ("settings wait for rest", "console/commands.py", " and not firmware.at_rest:", " and False:",
     "wait_for_rest"),
    ("the duty resets the drive", PROCESS, "self._reset_drive()", "pass", "tripped_earlier"),
    ("a pulse is owed", "apps/process/duty.py", "latches and way != 0", "False", "pulsed_shutdown"),
    ("a jam is eased", "apps/process/axis.py", "if self._ease_ticks and", "if False and",
     "no_force_in"),
    ("a flap is caught", "apps/process/latching.py", " and self._can_catch()", " and False",
     "catches_a_flap"),
    ("a claim is confirmed", "apps/process/trust.py", "return not (self.sure or self.blind)",
     "return False", "never_taken_for_the_end"),
    ("sensor checks float", "apps/weir/level.py", "(rises or stays) and", "False and", "stands_in"),
    ("frozen torque", TORQUE, "return flat and", "return False and", "frozen_torque"),
    ("backward torque", TORQUE, "* _BACKWARD_PERCENT // 100", "* 100", "swapped_motor"),
    ("the seat's depth", "apps/valve/stroke.py", "trust.contact != self.way or trust.blind", "True",
     "not_taken_for_the_seat"),
)]
# fmt: on


def mutate(mutation: Mutation) -> str:
    text = (ROOT / "firmware" / "gatefw" / mutation.source).read_text(encoding="utf-8")
    if text.count(mutation.old) != 1:
        raise ValueError(f"{mutation.source}: {mutation.old!r} must stand there exactly once")
    return text.replace(mutation.old, mutation.new)


def run_tests(words: str, mutation: Mutation | None) -> int:
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(ROOT / "firmware" / "gatefw", Path(folder, "gatefw"))
        if mutation:
            Path(folder, "gatefw", mutation.source).write_text(mutate(mutation), encoding="utf-8")
        paths = ["door", "weir", "valve", "test_console.py", "test_storage.py"]
        command = [sys.executable, "-m", "pytest", "-xq", "-p", "no:cacheprovider", "-k", words]
        command += [f"tests/gatefw/{path}" for path in paths]
        environment = os.environ | {"PYTHONPATH": folder}
        return subprocess.run(command, cwd=ROOT, env=environment, capture_output=True).returncode


def main() -> int:
    chosen = [m for m in MUTATIONS if m.protection in sys.argv[1:]] or MUTATIONS
    if run_tests(" or ".join(mutation.tests for mutation in chosen), None):
        print("The tests fail without any mutation, so they can show nothing.")
        return 1
    missed = 0
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        codes = pool.map(lambda mutation: run_tests(mutation.tests, mutation), chosen)
        for mutation, code in zip(chosen, codes, strict=True):
            missed += code != TESTS_FAILED
            print("caught" if code == TESTS_FAILED else "MISSED", mutation.protection, flush=True)
    print(f"{len(chosen) - missed} of {len(chosen)} disabled protections were caught.")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
