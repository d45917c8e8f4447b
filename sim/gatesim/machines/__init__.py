"""One package for each kind of machine. Its module `record` hands the engine a `Machine`."""
