"""What lets one source run on CPython and on MicroPython, which has no `typing`.

MicroPython's compiler recognises `const(...)`, its two decorators and viper's pointers by their
spelling, and never evaluates an annotation.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from typing import TypeVar

    Value = TypeVar("Value")
    ptr16 = array[int]
else:
    ptr16 = None

ptr8 = bytearray


def const(value: int) -> int:
    return value


class micropython:
    @staticmethod
    def native(function: "Value") -> "Value":
        return function

    @staticmethod
    def viper(function: "Value") -> "Value":
        return function
