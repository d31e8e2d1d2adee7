"""What every compiled kernel stands on: the compiler, its cache, and a problem as arrays."""
