"""`python -m genusfold` is the `genusfold` command."""

from assembler.commands.main import run_program

if __name__ == "__main__":
    raise SystemExit(run_program())
