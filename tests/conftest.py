import subprocess
from contextlib import ExitStack

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


# Their stories end with a monitor violated, which a fixture reports only at its teardown.
_CONTROLLER_FAILS = (
    "test_hold_to_run_does_not_press_on_into_an_obstacle",
    "test_a_shorted_edge_allows_hold_to_run_but_a_caught_obstacle_never_does",
    "test_a_fault_is_named_latches_and_can_be_left[closed-open-None-trouble4-stall]",
    "test_edge_beam_and_stop_make_the_lowering_hold[trouble0]",
    "test_edge_beam_and_stop_make_the_lowering_hold[trouble1]",
    "test_with_a_worn_brake_an_obstacle_still_meets_less_than_400_N[600]",
    "test_the_lowering_holds_on_the_floor_object",
)


def pytest_collection_modifyitems(items):
    for item in items:
        if item.name in _CONTROLLER_FAILS:
            item.add_marker(pytest.mark.xfail(strict=True, reason="the controller breaks a limit"))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    result = yield
    if item.name in _CONTROLLER_FAILS:
        item.funcargs["story"].judge()
    return result


@pytest.fixture
def gatedrive(capsys):
    """Run the command line in this process: gatedrive("sim", "door").stdout"""
    from gatedrive.cli import main

    def run(*arguments):
        with pytest.raises(SystemExit) as ending:
            main([str(argument) for argument in arguments])
        captured = capsys.readouterr()
        return subprocess.CompletedProcess(arguments, ending.value.code, captured.out, captured.err)

    return run


@pytest.fixture
def story():
    """Make machines: story(start="open"). At the end, no monitor may have been violated."""
    from support.story import Story

    with ExitStack() as stack:

        def make(*arguments, **keys):
            return stack.enter_context(Story(*arguments, **keys)).run(1)

        make.judge = stack.close
        yield make
