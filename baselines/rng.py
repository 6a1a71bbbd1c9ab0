"""Random numbers in kernels. There, the `random` module has a generator for each thread."""

import random

from gaterl.core.compiled import inline, kernel


@kernel
def seed_kernels(seed: int) -> None:
    random.seed(seed)


@inline
def below(count: int) -> int:
    """A random whole number from 0 to `count` - 1."""
    return int(random.random() * count)
