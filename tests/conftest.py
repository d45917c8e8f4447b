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

        yield make
