"""The coarse world of a door or a sliding gate, and its rules.

Read `state`, `senses`, `orders`, `moment`, `world` and `rules`, in that order. The table, the
naming of events, the interlock and the memory are the firmware's own.
"""
