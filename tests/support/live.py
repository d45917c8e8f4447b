"""For tests of programs that run in real time: a simulated board, a network, and the live page."""

import asyncio
import queue
import threading
from contextlib import contextmanager, suppress
from weakref import WeakKeyDictionary

from gatedrive.client import connect_simulated
from gatedrive.watch.guard import Guard
from gatedrive.watch.server import Server
from gatemech.description.loading import load_description
from gatesim.machines.lookup import make_scenario
from support.virtual import PATIENCE_S

_QUESTIONS = ("status", "info", "inputs", "get", "faults", "blackbox", "help", "?")
_HEARD = WeakKeyDictionary()


def simulated(preset="door", real_time=True, **scenario_keys):
    description = load_description(preset)
    scenario = make_scenario(description, {"duration_s": 1, **scenario_keys})
    client = connect_simulated(description, scenario, real_time=real_time)
    _HEARD[client] = heard = []
    with client.simulation() as simulation:
        note = simulation.judge.note

        def overhear(stimulus):
            if stimulus.action == "console" and stimulus.words[0] not in _QUESTIONS:
                heard.append(stimulus.value)
            note(stimulus)

        simulation.judge.note = overhear
    return client


def act(client, **keys):
    with client.simulation() as simulation:
        simulation.act(**keys)


def end(client, action):
    with client.simulation() as simulation:
        simulation.end(action)


def commands_heard(client):
    """Every console line that reached the board and was more than a question."""
    with client.simulation():
        return list(_HEARD[client])


@contextmanager
def in_own_loop(work):
    """Run `work(ready)` in a loop of its own, and yield what it passes to `ready`."""
    results = queue.Queue()

    async def main():
        loop, task = asyncio.get_running_loop(), asyncio.current_task()
        with suppress(asyncio.CancelledError):
            await work(lambda value: results.put((loop, task, value)))

    thread = threading.Thread(target=asyncio.run, args=(main(),), daemon=True)
    thread.start()
    loop, task, value = results.get(timeout=PATIENCE_S)
    try:
        yield value
    finally:
        loop.call_soon_threadsafe(task.cancel)
        thread.join(PATIENCE_S)


def watching(client):
    """Serve the page on loopback, and yield its address."""
    server = Server(client, Guard("127.0.0.1"))
    return in_own_loop(lambda ready: server.serve(0, ready))


class Cable:
    """A TCP relay between two of a test's own programs, which can stall or be cut."""

    def __init__(self, far_port):
        self.flowing = True
        self.plugged = True
        self._far_port = far_port

    async def serve(self, ready):
        async with await asyncio.start_server(self._join, "127.0.0.1", 0) as server:
            self.port = server.sockets[0].getsockname()[1]
            ready(self)
            await asyncio.Event().wait()

    async def _join(self, near_reader, near_writer):
        writers, tasks = [near_writer], []
        with suppress(OSError, asyncio.CancelledError):
            if self.plugged:
                far_reader, far_writer = await asyncio.open_connection("127.0.0.1", self._far_port)
                writers.append(far_writer)
                ways = ((near_reader, far_writer), (far_reader, near_writer))
                tasks = [asyncio.create_task(self._carry(*way)) for way in ways]
            while self.plugged and tasks and not any(task.done() for task in tasks):
                await asyncio.sleep(0.02)
        for task in tasks:
            task.cancel()
        for writer in writers:
            writer.close()

    async def _carry(self, reader, writer):
        with suppress(OSError):
            while data := await reader.read(65536):
                while not self.flowing:
                    await asyncio.sleep(0.02)
                writer.write(data)
