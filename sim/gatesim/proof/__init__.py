"""Many runs that together say something about a machine: `check` and `campaign`."""
