"""The solver processes: what they are asked, how they are reached, and the pool that keeps them."""
