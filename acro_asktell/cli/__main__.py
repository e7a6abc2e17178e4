"""`python -m acro_asktell.cli`, for where `acro` is not on the PATH."""

from acro_asktell.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
