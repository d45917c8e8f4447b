"""Runs a scenario: firmware on a rig, against a plant. It is given a machine, and imports none."""
