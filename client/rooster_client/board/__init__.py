"""The web board: an ordinary client of the daemon, with no timetabling logic of its own."""
