"""The coarse world of a weir or a valve, and its rules.

Read `state`, `moment`, `world` and `rules`, in that order. The table, the naming of events and the
interlock are the firmware's own.
"""
