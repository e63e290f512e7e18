"""The `rooster` command."""

from rooster_client.cli.entry import main

__all__ = ["main"]
