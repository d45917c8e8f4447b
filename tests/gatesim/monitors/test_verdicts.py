"""Pass, residual or fail. A script that reads the plant's truth stands in for the firmware."""

import pytest

from gatefw.seam import BRAKE_RELEASE, ENABLE, FAULT_LAMP, FORWARD, HEARTBEAT, REVERSE, WARNING
from gatemech import load_description
from gatesim import make_scenario
from gatesim.machines.lookup import start_simulation
from gatesim.rigs.base import Rig

DOOR = load_description("door")
ON = ENABLE | FORWARD
UP, DOWN = ON | BRAKE_RELEASE, ON | BRAKE_RELEASE | REVERSE
ALARM = WARNING | FAULT_LAMP


class Puppet(Rig):
    lines, speed_code, _ticks = 0, 0, 0

    def load(self, files):
        self.state = b"stopped"

    def boot(self):
        pass

    def send(self, data):
        pass

    def tick(self, sensed):
        self._ticks += 1
        return self.lines | HEARTBEAT * (self._ticks % 2), self.speed_code


class Play:
    def __init__(self, **keys):
        self.rig = Puppet()
        scenario = make_scenario(DOOR, {"duration_s": 1, **keys})
        self.simulation = start_simulation(DOOR, scenario, self.rig)
        self.simulation.advance(1)

    def act(self, **keys):
        self.simulation.act(**keys)
        return self

    def drive(self, lines, duration_s, speed_code=8000, state=None):
        self.rig.lines, self.rig.speed_code = lines, speed_code
        self.rig.state = state or self.rig.state
        self.simulation.advance(duration_s)
        return self

    def move(self, lines, duration_s, speed_code=12000):
        return self.drive(ON | lines & ALARM, 0.2, 4000).drive(lines, duration_s, speed_code)

    def touch(self):
        """Close until the edge switches, and stop there."""
        self.act(obstacle_mm=self.simulation.position_mm - 20, for_s=99).act(press="close")
        self.move(DOWN, 0.005)
        while not self.simulation.truth["edge_pressed"]:
            self.simulation.advance(0.005)
        return self.drive(0, 0.05)

    @property
    def found(self):
        result = self.simulation.result()
        failed = {violation.monitor for violation in result.violations}
        return failed, {risk.monitor for risk in result.residual_risks}

    @property
    def failed(self):
        return self.found[0]


def test_a_lasting_force_fails_whatever_was_pressed_before():
    assert Play(start=800).touch().act(press="step", for_s=0.01).drive(ALARM, 6).failed == {"force"}


@pytest.mark.parametrize(
    "cause", [{"press": "stop"}, {"fault": "power_loss"}, {"press": "emergency"}]
)
def test_it_is_residual_while_the_door_must_wait_and_fails_once_step_is_ignored(cause):
    play = Play(start=800).touch().act(**cause, for_s=0.2).drive(ALARM, 7)
    result = play.simulation.result()
    assert (result.verdict, result.passed) == ("residual", True)
    assert "above 25 N for 7." in result.residual_risks[0].message
    assert play.act(press="step").drive(ALARM, 3).failed == {"force", "trapped"}


def test_a_button_that_frees_leaves_it_residual():
    play = Play(start=800).touch().act(press="stop").drive(ALARM, 7)
    assert play.act(press="step").move(UP, 2).drive(0, 3).found == (set(), {"force"})


@pytest.mark.parametrize(
    ("lines", "monitor"), [(FAULT_LAMP, "trapped"), (WARNING, "silent_failure")]
)
def test_a_pinned_person_needs_the_warning_and_a_notice(lines, monitor):
    assert Play(start=800).touch().act(press="stop").drive(lines, 7).failed == {monitor}


def test_a_fault_that_hinders_nothing_excuses_nothing():
    play = Play(start=800).touch().act(fault="limit_open_stuck").drive(ALARM, 7)
    assert play.found == ({"force"}, set())


@pytest.mark.parametrize(("start", "state"), [(2080, b"open"), (20, b"closed")])
def test_a_reported_end_must_be_true(start, state):
    assert Play(start=start).drive(0, 0.01, state=state).failed == {"true_end"}
    assert Play(start=state.decode()).drive(0, 2, state=state).failed == set()


@pytest.mark.parametrize(("load_kg", "failed"), [(35, set()), (41, {"overload"})])
def test_a_load_beyond_the_limit_is_not_lifted(load_kg, failed):
    play = Play().act(extra_load_kg=load_kg).act(press="open").move(UP, 0.5, 8000)
    for speed_code in range(10000, 30000, 2000):  # a step would overload the pin
        play.drive(UP, 0.1, speed_code)
    assert play.drive(UP, 5, 30000).failed == failed


def test_a_jam_gets_a_bounded_pull_and_keeps_no_force():
    def pulled(speed_code):
        return Play(start=300).act(fault="jam").act(press="open").move(UP, 1, speed_code)

    assert pulled(4500).drive(FAULT_LAMP, 0.1).failed == set()
    assert "its pin allows" in pulled(12000).simulation.violations[0].message
    # The brake closes on the straining motor, so the link cannot spring back.
    wound_up = pulled(12000).drive(ON, 0.2, 12000).drive(FAULT_LAMP, 4)
    assert "locked" in wound_up.simulation.violations[0].message


def test_a_jam_at_speed_is_residual():
    play = Play().act(press="open").move(UP, 2, 40000).act(fault="jam").drive(UP, 0.1, 40000)
    assert play.found == (set(), {"jam"})


@pytest.mark.parametrize(("state", "failed"), [(b"fault", set()), (b"open", {"damage_forgotten"})])
def test_a_fault_that_shows_damage_must_outlive_a_reboot(state, failed):
    play = Play(start="open").drive(0, 1).act(fault="brake_worn").drive(0, 2, state=b"fault")
    assert play.act(fault="power_loss", for_s=0.2).drive(0, 3, state=state).failed == failed


def test_a_door_whose_brake_has_slid_does_not_close_by_itself():
    play = Play(start=1500).act(fault="brake_late", size_ms=250).act(press="close")
    play.move(DOWN, 1, 30000).drive(0, 2)
    assert play.act(press="close").move(DOWN, 2).failed == {"fall", "known_defect"}


@pytest.mark.parametrize(("lines", "failed"), [(FAULT_LAMP, set()), (0, {"silent_failure"})])
def test_a_door_that_cannot_open_says_so(lines, failed):
    assert Play().act(fault="drive_dead").act(press="open").drive(lines, 9).failed == failed


def test_a_wrong_limit_must_not_shut_people_in():
    play = Play().act(fault="limit_open_stuck").act(press="open", for_s=4)
    assert play.drive(FAULT_LAMP, 4).failed == {"trapped"}


def test_a_fall_is_residual_only_while_the_motor_could_not_catch_it():
    def falling():
        play = Play(start=600, set={"fall_arrest.trip_speed_mm_s": 2000})
        return play.act(fault="brake_worn", size_percent=20)

    assert falling().drive(0, 1).found == ({"fall"}, set())
    assert falling().act(press="emergency", for_s=9).drive(0, 1).found == (set(), {"fall"})


def test_nothing_closes_against_a_held_open_contact_or_on_a_blind_photocell():
    play = Play(start="open").act(press="open", for_s=9).drive(0, 1).act(press="close")
    assert play.move(DOWN, 2).failed == {"uncommanded_movement"}
    play = Play(start="open").act(fault="beam_stuck_clear").drive(0, 9).act(press="close")
    assert play.move(DOWN, 2).failed == {"reaction"}


def test_a_learn_that_was_stopped_excuses_nothing():
    play = Play(start="open").act(console="learn").drive(0, 1).act(console="stop").drive(0, 1)
    assert play.act(console="close").move(DOWN, 2).failed == {"uncommanded_movement"}


def test_driving_through_the_brake_is_movement():
    play = Play(start=1500).act(fault="brake_worn", size_percent=60).act(beam="blocked")
    assert "reaction" in play.act(press="close").drive(ON | REVERSE, 2, 30000).failed


def test_a_command_is_for_one_way_and_one_touch():
    assert Play(start=900).drive(0, 4).act(press="close").move(UP, 4).failed == {
        "uncommanded_movement"
    }
    play = Play(start=800).touch().move(UP | WARNING, 5, 6000).drive(WARNING, 0.1)
    assert "nobody had asked" in play.move(DOWN | WARNING, 1).simulation.violations[0].message


@pytest.mark.parametrize("command", [{"press": "close"}, {"press": "step"}, {"console": "open"}])
def test_every_command_to_a_dead_drive_needs_an_answer(command):
    play = Play(start=900).act(fault="drive_dead").act(**command)
    assert play.drive(0, 15).failed == {"unanswered"}


def test_a_deaf_edge_excuses_the_blow_but_not_the_pushing_on():
    play = Play(start=760).act(fault="edge_deaf").act(obstacle_mm=700).act(press="close")
    assert "force" in play.move(DOWN | FAULT_LAMP, 9).failed


def test_a_late_brake_that_holds_is_no_licence_to_move():
    play = Play(start="open").act(fault="brake_late", size_ms=30).drive(0, 5)
    assert play.move(DOWN | WARNING, 2).failed == {"uncommanded_movement"}


def test_a_hindrance_does_not_excuse_the_dawdling_before_it():
    play = Play(start=800).touch().drive(ALARM, 1.2).act(press="stop")
    assert play.drive(ALARM, 6).failed == {"force"}


def test_pauses_of_its_own_do_not_excuse_lifting_a_load():
    play = Play().act(extra_load_kg=75).act(press="open")
    for _ in range(3):
        play.move(UP, 2.2, 35000).drive(0, 0.1)
    assert "overload" in play.failed
