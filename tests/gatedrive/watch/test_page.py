"""The page in a real Chromium."""

import re
import shutil
import threading
from contextlib import ExitStack
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from gatedrive.client import Client, connect
from support.live import Cable, act, commands_heard, end, in_own_loop, simulated, watching
from support.virtual import PATIENCE_S, cable, eventually, needs_terminals, virtual_board

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="no chromium on PATH")
expect.set_options(timeout=1000 * PATIENCE_S)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def page(browser, stack):
    """Any script error, refused resource or request to another host fails the test."""
    page, problems, hosts = browser.new_page(), [], set()
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on("console", lambda line: "WebSocket" in line.text or problems.append(line.text))
    page.on("request", lambda request: hosts.add(urlsplit(request.url).hostname))
    yield page
    page.close()
    assert (problems, hosts) == ([], {"127.0.0.1"})


@pytest.fixture
def show(page, stack):
    def show(preset="door", as_board=False, **keys):
        client = stack.enter_context(simulated(preset, **keys))
        # A plain client on the same connection cannot tell that the board is simulated.
        page.goto(stack.enter_context(watching(Client(client._connection) if as_board else client)))
        expect(page.locator("#link")).to_have_text("Live")
        return client

    return show


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def expect_state(page, state):
    expect(page.locator("#state")).to_have_text(state)


def expect_not_live(page, problem):
    expect(page.get_by_role("alert")).to_contain_text(problem)
    expect_state(page, "unknown")
    expect(page.locator("#inputs")).to_have_css("filter", "grayscale(1)")
    expect(page.get_by_role("button", name="Open", exact=True)).to_be_disabled()
    expect(page.get_by_role("button", name="Stop", exact=True)).to_be_enabled()


def test_the_keyboard_alone_opens_and_stops_a_board(page, show):
    door = show(as_board=True)
    expect(page.locator("#simulator")).to_be_hidden()
    leaf = page.locator("#drawing .moving")
    closed_top = leaf.bounding_box()["y"]
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect_state(page, "opening")
    eventually(lambda: leaf.bounding_box()["y"] < closed_top - 5)
    page.keyboard.press("Escape")
    expect_state(page, "stopped")
    assert commands_heard(door) == ["open", "stop"]
    position = page.locator("figure", has_text="Position, mm")
    assert float(position.locator("b").inner_text()) > 30
    assert (
        len(set(re.findall(r" ([\d.]+)", position.locator("path.series-0").get_attribute("d")))) > 3
    )


def test_a_door_turns_back_from_an_obstacle_and_refuses_a_blocked_beam(page, show):
    show(start="open")
    page.get_by_label("Obstacle, mm").fill("2050")
    press(page, "Apply obstacle")
    expect(page.locator("#drawing .obstacle")).to_be_visible()
    press(page, "Wired close")
    expect(page.locator("[data-input=limit_open]")).to_contain_text("✓")  # it has left
    expect_state(page, "open")
    press(page, "Beam blocked")
    expect(page.locator("[data-input=beam]")).to_contain_text("blocked")
    press(page, "Close")
    expect(page.locator("#reply")).to_have_text("close: refused, beam blocked")
    press(page, "Remove Beam: blocked")
    expect(page.locator("[data-input=beam]")).to_contain_text("clear")
    expect(page.locator("#violations")).to_be_empty()


def test_a_fall_that_no_controller_could_stop_is_shown_as_a_residual_risk(page, show):
    door = show(start=900)
    expect(page.locator("#residual-risks")).to_be_empty()
    act(door, press="emergency", for_s=60)
    act(door, fault="brake_worn", size_percent=30)
    expect(page.locator("#residual-risks")).to_contain_text(re.compile(r"fall, at .* \d{3} mm"))
    expect(page.locator("#violations")).to_be_empty()


def test_an_injected_fault_is_logged_with_what_to_check_and_can_be_reset(page, show):
    show()
    page.get_by_label("Fault to inject").select_option("motor_hot")
    press(page, "Inject fault")
    expect_state(page, "fault")
    expect(page.locator("#alerts")).to_contain_text("Let it cool")
    expect(page.locator("#log li")).to_contain_text(["Motor hot no. 17"])
    press(page, "Remove Fault: motor hot")
    expect(page.locator("[data-input=thermostat]")).to_contain_text("cool")
    press(page, "Reset fault")
    expect_state(page, "closed")
    expect(page.locator("#alerts")).to_be_empty()


def test_an_installer_ticks_off_a_switch_and_changes_a_setting(page, show):
    door = show(as_board=True)
    switch = page.locator("[data-input=stop]")
    expect(switch).to_have_text("Stop buttonreleased")
    act(door, press="stop", for_s=1000)
    expect(switch).to_contain_text("pressed")
    end(door, "press")
    expect(switch).to_have_text("Stop buttonreleased✓")
    press(page, "Clear ticks")
    expect(switch).to_have_text("Stop buttonreleased")

    page.locator("summary").click()
    expect(page.get_by_label("tick_ms")).not_to_be_editable()
    page.get_by_label("Find a setting").fill("auto close")
    expect(page.locator("#settings form:visible")).to_have_count(1)
    page.get_by_label("auto_close_s").fill("45")
    page.keyboard.press("Enter")
    expect(page.locator("#reply")).to_have_text("set auto_close_s 45: accepted")
    press(page, "Save to the board")
    expect(page.locator("#reply")).to_have_text("save: accepted")
    assert commands_heard(door) == ["set auto_close_s 45", "save"]


def test_a_refused_setting_shows_the_boards_value_again(page, show):
    show()
    page.locator("summary").click()
    creep = page.get_by_label("creep_speed_um_s")
    before = creep.input_value()
    creep.fill("1000000")
    creep.press("Enter")
    expect(page.locator("#reply")).to_contain_text("refused, speed order")
    expect(creep).to_have_value(before)


def test_a_silent_board_never_looks_live(page, show):
    door = show()
    page.get_by_label("Fault to inject").select_option("power_loss")
    press(page, "Inject fault")
    expect_not_live(page, "does not answer")
    page.get_by_role("button", name="Open", exact=True).click(force=True)
    press(page, "Remove Fault: power loss")
    expect_state(page, "closed")
    assert commands_heard(door) == []


def test_a_stalled_or_cut_network_never_looks_live(page, stack):
    url = stack.enter_context(watching(stack.enter_context(simulated())))
    port = urlsplit(url).port
    network = stack.enter_context(in_own_loop(Cable(port).serve))
    page.goto(url.replace(f":{port}/", f":{network.port}/"))
    for failure in ("flowing", "plugged"):
        expect_state(page, "closed")
        setattr(network, failure, False)
        expect_not_live(page, "No connection")
        expect(page.locator("#drawing")).to_have_css("filter", "grayscale(1)")
        setattr(network, failure, True)
    expect_state(page, "closed")


@needs_terminals
def test_a_board_on_a_port_is_shown_lost_when_unplugged_and_live_when_back(page, stack):
    unplugged = threading.Event()

    def to_host(data):
        if unplugged.is_set():
            raise OSError("unplugged")
        return data

    board = stack.enter_context(virtual_board("slider"))
    client = stack.enter_context(connect(stack.enter_context(cable(board.port, to_host=to_host))))
    page.goto(stack.enter_context(watching(client)))
    expect(page.get_by_role("img", name="The slider, 0 % open")).to_be_visible()
    unplugged.set()
    expect_not_live(page, "the port is gone")
    unplugged.clear()
    expect_state(page, "closed")


def test_a_title_stays_text(page, show):
    title = "<img src=x> & <b>"
    show(set={"title": title})
    expect(page.locator("h1")).to_have_text(title)


def test_an_unknown_position_is_not_drawn_as_known(page, show):
    show(as_board=True, start=900)
    expect(page.locator("#position")).to_have_text("position unknown")
    expect(page.get_by_role("img", name="The door, position unknown")).to_be_visible()
    expect(page.locator("#drawing .moving")).to_have_css("opacity", "0.25")


@pytest.mark.parametrize("preset", ["slider", "weir", "valve", "stand"])
def test_each_machine_starts_and_fits_a_phone(page, show, preset):
    page.set_viewport_size({"width": 320, "height": 640})
    show(preset)
    page.locator("summary").click()
    expect(page.get_by_role("button", name="Stop", exact=True)).to_be_in_viewport(ratio=1)
    assert page.evaluate("document.documentElement.scrollWidth") == 320
    assert page.locator("figure").count() >= 2
    if preset == "stand":
        expect(page.locator("#drawing")).to_be_hidden()
        press(page, "Start")
        expect_state(page, re.compile("zeroing|running"))
    else:
        moving = page.locator("#drawing .moving")
        before = moving.get_attribute("style")
        press(page, "Close" if page.locator("#state").text_content() == "open" else "Open")
        expect_state(page, re.compile("opening|closing"))
        expect(moving).not_to_have_attribute("style", before)
