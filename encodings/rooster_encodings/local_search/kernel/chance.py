"""Random numbers, from a multiplicative congruential generator."""

from rooster_encodings.local_search.kernel.records import NOISE_BITS, NOISE_ROWS, SHARE_BITS, State

_MULTIPLIER = 0x2545F4914F6CDD1D
_BITS = 31


def below(s: State, limit: int) -> int:
    s.random *= _MULTIPLIER
    return ((s.random >> (64 - _BITS)) & ((1 << _BITS) - 1)) * limit >> _BITS


def happens(s: State, share: int) -> bool:
    return below(s, 1 << SHARE_BITS) < share


def tolerance(s: State, temperature: int) -> int:
    """How much worse a move may be and still be made (the Metropolis rule)."""
    return temperature * s.noise[below(s, NOISE_ROWS)] >> NOISE_BITS
