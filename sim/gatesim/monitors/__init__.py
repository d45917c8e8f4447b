"""Judges of the plant's truth. They know the description, and nothing of the firmware's insides."""
