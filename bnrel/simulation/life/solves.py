"""The structure's state in a batch of cases. In a life the same case recurs from year to year, and is solved once."""

from collections.abc import Mapping
from dataclasses import fields

import numpy as np

from bnrel.arrays import Array
from bnrel.simulation.cascade.branches import State
from bnrel.simulation.cascade.event_tree import Judge

MEMORY = 48e6  # bytes of states
MOST_SLOTS = 2**20
MULTIPLIER, SHIFT = np.uint64(0xBF58476D1CE4E5B9), np.uint64(31)  # from SplitMix64 (Steele, Lea and Flood 2014)


class Solves:
    """A case is known by a hash of 64 bits, and takes the slot of any earlier one whose hash ends alike."""

    def __init__(self, judge: Judge) -> None:
        self.judge = judge
        slots = min(int(MEMORY / (8 * (len(judge.capacities) + len(judge.structure.gauges) + 3))), MOST_SLOTS)
        self._keys = np.zeros(slots, np.uint64)
        self._states: State | None = None

    def state(self, lost: Array, loads: Mapping[str, Array], yielded: Array | None = None) -> State:
        """With what a ductile structure's lost components have ``yielded`` at, no two cases are alike."""
        if yielded is not None or not len(lost):
            return self._solved(lost, loads, yielded)
        keys = _hashes(lost, loads)
        slot = (keys % np.uint64(len(self._keys))).astype(np.int64)
        missing = np.flatnonzero(self._keys[slot] != keys)
        if not len(missing) and self._states:
            return self._states.take(slot)
        _, first, same = np.unique(keys[missing], return_index=True, return_inverse=True)
        new = missing[first]
        solved = self._solved(lost[new], {name: load[new] for name, load in loads.items()}, None)
        if self._states is None:
            self._states = State(*(np.zeros((len(self._keys), *own.shape[1:]), own.dtype) for own in _columns(solved)))
        found = self._states.take(slot)
        _, stored = np.unique(slot[new], return_index=True)
        self._keys[slot[new[stored]]] = keys[new[stored]]
        for answer, memory, fresh in zip(*map(_columns, (found, self._states, solved)), strict=True):
            answer[missing], memory[slot[new[stored]]] = fresh[same], fresh[stored]
        return found

    def _solved(self, lost: Array, loads: Mapping[str, Array], yielded: Array | None) -> State:
        response = self.judge.structure.assembly.respond(lost, loads, yielded)
        return self.judge.judged(response, lost, np.zeros(len(lost), bool))


def _columns(state: State) -> list[Array]:
    return [getattr(state, field.name) for field in fields(state)]


def _hashes(lost: Array, loads: Mapping[str, Array]) -> Array:
    """None is zero, which marks an empty slot."""
    packed = np.packbits(lost, 1)
    words = np.pad(packed, ((0, 0), (0, -packed.shape[1] % 8))).view(np.uint64)
    keys = np.full(len(lost), MULTIPLIER)
    for column in (*words.T, *(np.asarray(load, float).view(np.uint64) for load in loads.values())):
        keys ^= column
        for _ in range(2):
            keys *= MULTIPLIER
            keys ^= keys >> SHIFT
    return np.maximum(keys, np.uint64(1))
