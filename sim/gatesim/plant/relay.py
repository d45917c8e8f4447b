"""A relay: it drops out late, and its contact can weld."""

from gatesim.plant.compiled import part


class Relay:
    drop_out_s: float

    welded: bool

    closed: bool
    unfed_s: float


@part
def step_relay(relay: Relay, fed: bool, step_s: float) -> bool:
    """Return whether its contact is closed."""
    relay.unfed_s = 0.0 if fed else relay.unfed_s + step_s
    holds = relay.welded or relay.unfed_s <= relay.drop_out_s + 1e-9
    relay.closed = fed or (relay.closed and holds)
    return relay.closed
