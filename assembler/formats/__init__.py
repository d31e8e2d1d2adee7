"""Reading and writing sequence and structure files. Private."""
