"""A carry-save adder over whole bitmaps. Its result is the counts' bit planes, the lowest first."""

from abc import ABC, abstractmethod

import numpy as np
from pyroaring import BitMap
from scipy.sparse import csr_array

from product import BEST


class Adder[Bits](ABC):
    def __init__(self, postings: csr_array) -> None:
        self.postings = postings
        self.bitmaps: dict[int, Bits] = {}

    @abstractmethod
    def bitmap(self, ids: np.ndarray) -> Bits: ...

    @abstractmethod
    def size(self, bits: Bits) -> int: ...

    @abstractmethod
    def first(self, bits: Bits, n: int) -> list[int]: ...

    def inputs(self, terms: list[int]) -> list[Bits]:
        starts, ids = self.postings.indptr, self.postings.indices
        for term in terms:
            if term not in self.bitmaps:
                self.bitmaps[term] = self.bitmap(ids[starts[term] : starts[term + 1]])
        return [self.bitmaps[term] for term in terms]

    def planes(self, inputs: list[Bits]) -> list[Bits]:
        planes = []
        addends = list(inputs)
        while addends:
            carries = []
            total = addends.pop()
            while len(addends) >= 2:
                a, b = addends.pop(), addends.pop()
                either = a ^ b
                carry = a & b
                carry |= either & total
                either ^= total
                total = either
                carries.append(carry)
            if addends:
                last = addends.pop()
                carries.append(total & last)
                total = total ^ last
            planes.append(total)
            addends = carries
        return planes

    def at_least(self, planes: list[Bits], t: int) -> Bits:
        lowest = (t & -t).bit_length() - 1
        found = planes[lowest]
        for bit in range(lowest + 1, len(planes)):
            found = found & planes[bit] if t >> bit & 1 else found | planes[bit]
        return found

    def count(self, inputs: list[Bits], t: int) -> int:
        return self.size(self.at_least(self.planes(inputs), t))

    def top(self, inputs: list[Bits], t: int) -> list[tuple[int, int]]:
        """Walks down the planes, taking the ids with a bit set before those without, until it has ten."""
        planes = self.planes(inputs)
        best: list[tuple[int, int]] = []

        def descend(ids: Bits, bit: int, count: int) -> None:
            if bit < 0:
                best.extend((found, count) for found in self.first(ids, BEST - len(best)))
                return
            higher = ids & planes[bit]
            if not self.first(higher, 1):
                descend(ids, bit - 1, count)
                return
            descend(higher, bit - 1, count | 1 << bit)
            if len(best) < BEST:
                descend(ids ^ higher, bit - 1, count)

        descend(self.at_least(planes, t), len(planes) - 1, 0)
        return best


class PackedAdder(Adder[np.ndarray]):
    def bitmap(self, ids: np.ndarray) -> np.ndarray:
        bits = np.zeros((self.postings.shape[1] // 64 + 1) * 64, dtype=np.bool_)
        bits[ids] = True
        return np.packbits(bits, bitorder="little").view(np.uint64)

    def size(self, bits: np.ndarray) -> int:
        return int(np.bitwise_count(bits).sum(dtype=np.uint32))

    def first(self, bits: np.ndarray, n: int) -> list[int]:
        ids: list[int] = []
        for index in (bits != 0).nonzero()[0][:n].tolist():
            word = bits.item(index)
            while word and len(ids) < n:
                ids.append(index * 64 + (word & -word).bit_length() - 1)
                word &= word - 1
        return ids


class RoaringAdder(Adder[BitMap]):
    def bitmap(self, ids: np.ndarray) -> BitMap:
        return BitMap(ids.tolist(), optimize=True)

    def size(self, bits: BitMap) -> int:
        return len(bits)

    def first(self, bits: BitMap, n: int) -> list[int]:
        return [found for found, _ in zip(bits, range(n))]
