"""Random numbers by name. What an item draws on a day depends on neither its row nor the other items."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from hashlib import blake2b

import numpy as np

from ...data.vectors import Floats, Ints


class Purpose(IntEnum):
    """Each has numbers of its own, so that drawing more for one changes no other."""

    START, DAYS, PHASES, LEVELS, ROUNDING, FLOOR, COMMON = range(7)


def keys_of(names: Sequence[str]) -> np.ndarray:
    digests = (blake2b(name.encode(errors="surrogatepass"), digest_size=8).digest() for name in names)
    return np.frombuffer(b"".join(digests), dtype="<u8")


@dataclass(frozen=True)
class Streams:
    """One replication's numbers. Results have a row for each row of `counters`, and a column for each key."""

    seed: int
    stream: int
    replication: int

    def gamma(self, purpose: Purpose, keys: np.ndarray, counters: Ints, shapes: Floats | float) -> Floats:
        from .compiled.draws import fill

        numbers = np.empty((len(counters), len(keys)))
        every_counter, every_shape = np.empty(numbers.shape, dtype=np.int64), np.empty(numbers.shape)
        every_counter[:], every_shape[:] = counters, shapes
        fill(keys ^ self._seeds(purpose).generate_state(1, np.uint64), every_counter, every_shape, numbers)
        return numbers

    def uniform(self, purpose: Purpose, keys: np.ndarray, counters: Ints | None = None) -> Floats:
        return self.gamma(purpose, keys, np.zeros((1, 1), dtype=np.intp) if counters is None else counters, np.nan)

    def generator(self, purpose: Purpose) -> np.random.Generator:
        """For what no name owns."""
        return np.random.default_rng(self._seeds(purpose))

    def _seeds(self, purpose: Purpose) -> np.random.SeedSequence:
        return np.random.SeedSequence(self.seed, spawn_key=(self.stream, self.replication, purpose))
