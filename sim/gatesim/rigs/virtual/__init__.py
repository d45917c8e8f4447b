"""A virtual board: the flashed files on real MicroPython, in real time, behind a serial port."""

from gatesim.rigs.virtual.board import VirtualBoard

__all__ = ["VirtualBoard"]
