"""Randomness without a state, so that every process draws the same."""

from hashlib import blake2b


def chance(*key: object) -> float:
    """A uniform number in [0, 1) that depends on the key alone."""
    digest = blake2b(ascii(key).encode(), digest_size=8).digest()
    return (int.from_bytes(digest, "big") >> 11) / 2**53
