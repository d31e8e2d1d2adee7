"""`python -m assembler` is the `genusfold` command."""

from assembler.commands.main import main

if __name__ == "__main__":
    raise SystemExit(main())
