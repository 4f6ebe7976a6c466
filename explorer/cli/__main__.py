"""``python -m explorer.cli`` is the `worm` command."""

from explorer.cli.app import main

if __name__ == "__main__":
    main()
