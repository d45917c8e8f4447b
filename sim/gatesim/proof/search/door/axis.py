"""The coarse axis: what it does when it is told something."""

from gatesim.proof.search.door import state as s
from gatesim.proof.search.door.state import Door


def move(door: Door, way: int, blind: int = 0) -> None:
    if door.phase != s.RELIEVING and way != door.way:
        halt(door)
    door.wanted, door.blind, door.claimed = way, blind, 0


def halt(door: Door) -> None:
    door.wanted = door.claimed = 0
    if door.phase == s.DRIVEN:
        door.phase = s.HALTING
    elif door.phase == s.RELIEVING:
        door.phase = s.BRAKING


def drop(door: Door) -> None:
    door.wanted = door.claimed = door.slipping = 0
    if door.phase != s.STILL:
        door.phase = s.BRAKING


def hold(door: Door) -> None:
    door.wanted = 0
    if door.phase in (s.DRIVEN, s.HALTING, s.RELIEVING):
        door.phase = s.BRAKING


def stop_hard(door: Door) -> None:
    (hold if door.slipping else drop)(door)


def relieve(door: Door) -> None:
    drop(door)
    door.phase, door.way = s.RELIEVING, 0
