"""One inverter: what to ask it next, and what its answers mean."""

from gatefw.compat import TYPE_CHECKING, const

if TYPE_CHECKING:
    from gatefw.drives.modbus.master import Master
    from gatefw.drives.modbus.profiles import Profile

FULL_SHARE = const(16384)  # of `share`: the highest frequency

_MOST_WRITES = const(3)  # in a row; then the status is due
_GREETING = const(0)
_COMMAND = const(1)
_POLL = const(2)


class Inverter:
    def __init__(self, profile: "type[Profile]", station: int, full_scale_mHz: int) -> None:
        self.share = 0  # the wanted frequency, signed
        self.current_mA = 0
        self._profile = profile
        self._station = station
        self._full_counts = profile.counts_per_Hz * full_scale_mHz // 1000 or FULL_SHARE
        # The link times out whenever the board restarts, so the greeting also clears a trip.
        self._greeting_writes = (
            (profile.control_address, profile.stop_word),
            (profile.reset_address, profile.reset_word),
            (profile.reset_address, profile.released_word),
        ) + profile.presets
        # Reading these from the profile's class would take several times as long.
        self._trip_mask, self._mA_per_count = profile.trip_mask, profile.mA_per_count
        self._last_poll, self._current_index = len(profile.polls) - 1, profile.polls[-1][1] - 1
        self._run_stage = len(profile.start_words) + 1
        self._asked = self._sent_share = self._sent_stage = self._poll = self._writes = 0
        self.restart()

    def restart(self) -> None:
        """Stop it, clear a trip, and check its link time-out afresh."""
        self.greeted = False
        self.unguarded = False  # its link time-out is off, or too long
        self.tripped = True  # until it says otherwise
        self.stopped = False  # it has confirmed a stop, and got no start since
        self._stage = 0  # last confirmed: 0 is stopped, and each start word counts one on
        self._step = 0
        self._asked = -1  # an answer that is on its way belongs to the time before

    def ask(self, master: "Master", enabled: int) -> None:
        if not self.greeted:
            self._greet(master)
            return
        profile = self._profile
        share = self.share
        stage = self._stage
        if not enabled:
            stage = share = 0
        elif stage < self._run_stage:
            stage += 1
        # Some inverters feed their watchdog on commands alone, so one follows every poll.
        writes = self._writes
        if (
            writes
            and stage == self._stage
            and (share == self._sent_share or writes >= _MOST_WRITES)
        ):
            self._asked = _POLL
            poll = profile.polls[self._poll]
            master.read(self._station, poll[0], poll[1])
            return
        self._asked = _COMMAND
        self._sent_share = share
        self._sent_stage = stage
        counts = share * self._full_counts + (FULL_SHARE >> 1) >> 14
        if not stage:
            word = profile.stop_word
        elif stage < self._run_stage:
            word = profile.start_words[stage - 1]
        elif counts < 0 and profile.reverse_word:
            word = profile.reverse_word
            counts = -counts
        else:
            word = profile.run_word
        if stage:
            self.stopped = False  # even if the answer is lost
        master.write_pair(self._station, profile.control_address, word, counts)

    def hear(self, master: "Master") -> None:
        """Take the answer to the last request."""
        asked = self._asked
        if asked == _COMMAND:
            self._stage = self._sent_stage
            self.stopped = not self._stage
            self._writes += 1
        elif asked == _POLL:
            poll = self._poll
            self._writes = 0
            if not poll:
                self.tripped = master.register(0) & self._trip_mask != 0
            if poll == self._last_poll:
                self.current_mA = master.register(self._current_index) * self._mA_per_count
                self._poll = 0
            else:
                self._poll = poll + 1
        elif asked == _GREETING:
            self._hear_greeting(master)

    def _greet(self, master: "Master") -> None:
        self._asked = _GREETING
        check = self._step - len(self._greeting_writes)
        if check < 0:
            write = self._greeting_writes[self._step]
            master.write(self._station, write[0], write[1])
        else:
            master.read(self._station, self._profile.link_checks[check][0], 1)

    def _hear_greeting(self, master: "Master") -> None:
        checks = self._profile.link_checks
        check = self._step - len(self._greeting_writes)
        if check >= 0 and not checks[check][1] <= master.register(0) <= checks[check][2]:
            self.unguarded = True
        self._step += 1
        self.greeted = check == len(checks) - 1
        self._poll = self._writes = 0
