"""Where a small RNA binds a long target: the duplexes, and what it costs to open their bases."""
