"""The search of every state that a controller's table can reach against a coarse world."""
