"""`python -m labutil` is the `labutil` command."""

from labutil.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
