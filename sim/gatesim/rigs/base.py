"""What the simulation asks of a rig."""

# switches, encoder counts, current code, first sensor code, second sensor code
Sensed = tuple[int, int, int, int, int]


class Rig:
    """The simulation calls `load`, `boot`, `tick` for each tick, and `close`."""

    name = ""
    # True if it runs its own watchdog and boot, so that `tick` goes on through a hang or a reset.
    emulates_board = False

    def __init__(self) -> None:
        self.state = b"off"  # the firmware's, after the last tick
        self.fault = 0
        self.errors = 0  # exceptions that the firmware has caught since it booted
        self.host_reads = True
        self.bus_received = b""  # for the next tick
        self.bus_sent = b""  # in the last tick
        self.console = bytearray()  # the firmware's output; the simulation takes from it
        self.figures: dict[str, float] = {}  # such as the board's own worst tick time

    @property
    def mode(self) -> str:
        """What decides the firmware's next step, as finely as this rig can tell."""
        return self.state.decode()

    def load(self, files: dict[str, bytes]) -> None:
        """Store the files that flashing would."""
        raise NotImplementedError

    def boot(self) -> None:
        """Start the firmware afresh, on the files as they are now."""
        raise NotImplementedError

    def hang(self) -> None:
        """Stop the firmware's loop. Called only if `emulates_board`."""
        raise NotImplementedError

    def tick(self, sensed: Sensed) -> tuple[int, int]:
        """Run one tick, and return the output lines and the speed code."""
        raise NotImplementedError

    def send(self, data: bytes) -> None:
        """Put bytes on the console's input."""
        raise NotImplementedError

    def close(self) -> None:
        pass
