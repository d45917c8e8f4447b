"""The far end of the RS-485 cable: the line, the inverters on it, and their settings."""
