"""What the weir and the valve share: manual and automatic moves, and one emergency duty."""
