"""The `genusfold` command. Private."""
