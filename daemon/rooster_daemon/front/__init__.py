"""The process that owns the sockets: one loop that never solves."""
