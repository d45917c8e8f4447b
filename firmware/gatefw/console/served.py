"""What the console needs of the firmware. Only the type checker imports this."""

from typing import Protocol

from gatefw.apps.base import Application
from gatefw.settings import Row, Settings


class Served(Protocol):
    application: Application
    settings: Settings
    table: tuple[Row, ...]
    summary: bytes
    identity: bytes
    tick_ms: int
    worst_tick_us: int
    worst_gap_us: int

    @property
    def at_rest(self) -> bool: ...

    def reset(self) -> bytes: ...

    def leave(self, request: str) -> None: ...

    def save_settings(self) -> bytes: ...

    def note_setting(self, name: str, before: int) -> None: ...
