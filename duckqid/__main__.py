"""`python -m duckqid` is the command."""

from duckqid._cli import main

if __name__ == "__main__":
    main()
