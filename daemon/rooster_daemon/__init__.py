"""The daemon: sockets, workers, store, logs and systemd notification."""
