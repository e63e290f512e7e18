"""The commands that work with a running daemon, and `check`, `demo` and `keygen`."""
