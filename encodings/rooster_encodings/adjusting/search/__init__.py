"""Find the best answer on a formula, or the reason why there is none."""
