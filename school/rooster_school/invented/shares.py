"""Dividing a whole number in proportion."""

from collections.abc import Sequence


def apportion(total: int, weights: Sequence[float]) -> list[int]:
    """Parts of at least 1 that add up to `total`: each further unit goes where it is owed most."""
    parts = [1] * len(weights)
    for _ in range(total - len(weights)):
        parts[max(range(len(parts)), key=lambda n: weights[n] / (parts[n] + 0.5))] += 1
    return parts
