"""From what people type to what the protocol takes: dates, times, names, lessons and policies."""
