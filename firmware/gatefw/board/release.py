"""Give back the heap of code that runs only at the start. The next start is after a reset."""

import sys

# Each module, and how the names begin that are spent in it. The first is the PIO's assembler.
_SPENT = (
    ("rp2", ("asm_pio", "PIOASM", "_pio_funcs")),
    ("gatefw.board.quadrature", ("",)),
    ("gatefw.board.spread", ("",)),
    ("gatefw.board.release", ("",)),
)


def release_code(*drivers: object) -> None:
    """No more drivers of these kinds can be made afterwards."""
    kinds = [type(driver) for driver in drivers if driver is not None]
    for kind in kinds:
        if kind is not object:
            kinds.extend(kind.__bases__)
            kind.__init__ = None  # type: ignore[assignment]
    modules = sys.modules
    for module, beginnings in _SPENT:
        values = modules[module].__dict__ if module in modules else {}
        for name in values:
            for beginning in beginnings:
                if name.startswith(beginning):
                    values[name] = None
