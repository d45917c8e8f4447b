"""Each memory must give what a plain loop gives, wherever the blocks are cut."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from gatesim.monitors.memory import Accumulator, Begins, Gathered, Highest, Latch

ROWS = st.lists(st.tuples(st.booleans(), st.integers(0, 9)), min_size=2)


def in_two_blocks(memory, data, *columns):
    cut = data.draw(st.integers(1, len(columns[0]) - 1))
    halves = (slice(cut), slice(cut, None))
    return [value for half in halves for value in memory(*(np.array(c)[half] for c in columns))]


def folded(step, rows):
    values = [0]
    for row in rows:
        values.append(step(values[-1], *row))
    return values[1:]


@given(ROWS, st.data())
def test_a_sum_restarts_where_its_flag_is_false(rows, data):
    expected = folded(lambda total, flag, amount: total + amount if flag else 0, rows)
    assert in_two_blocks(Accumulator(), data, *zip(*rows, strict=True)) == expected


@given(ROWS, st.data())
def test_a_latch_holds_until_it_is_cleared(rows, data):
    rows = [(amount > 6, flag) for flag, amount in rows]
    expected = folded(lambda on, sets, clears: sets or (on and not clears), rows)
    assert in_two_blocks(Latch(), data, *zip(*rows, strict=True)) == expected


@given(ROWS, st.data())
def test_bits_are_gathered_and_the_highest_value_is_kept(rows, data):
    clears, amounts = zip(*rows, strict=True)
    bits = folded(lambda bits, clear, new: new | (0 if clear else bits), rows)
    assert in_two_blocks(Gathered(), data, amounts, clears) == bits
    highest = folded(lambda most, clear, new: 0 if clear else max(most, new), rows)
    assert in_two_blocks(Highest(), data, np.array(amounts, float), clears) == highest


@given(st.lists(st.booleans(), min_size=2), st.data())
def test_a_beginning_is_flagged_once(flags, data):
    expected = [now and not before for before, now in zip([False, *flags], flags, strict=False)]
    assert in_two_blocks(Begins(), data, flags) == expected
