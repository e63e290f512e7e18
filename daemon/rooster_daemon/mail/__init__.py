"""Mail to teachers. A revision leaves a mark in the outbox, which becomes letters, which a thread sends."""
