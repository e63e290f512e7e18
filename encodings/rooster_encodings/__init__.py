"""School to CNF: optimise, explain, section, build and assign rooms. No I/O."""
