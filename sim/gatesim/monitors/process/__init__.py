"""The monitors that the weir and the valve share. Their plants have an `override` column."""
