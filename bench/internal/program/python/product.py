"""Counting as the product of a sparse row and a sparse matrix."""

import numpy as np
from scipy.sparse import csr_array

BEST = 10


def read_lists(path: str) -> csr_array:
    """Reads the file that workload.Lists writes, as a matrix of ones with a row for each list."""
    numbers = np.fromfile(path, dtype="<i4")
    count = numbers[0]
    starts, items = numbers[1 : count + 2], numbers[count + 2 :]
    return csr_array((np.ones(len(items), dtype=np.int32), items, starts))


def best_of(ids: np.ndarray, scores: np.ndarray, least: float) -> list[tuple[int, int | float]]:
    """Gives the ten highest of the scores that reach least, ties by id."""
    if len(scores) > BEST:
        least = max(least, np.partition(scores, -BEST)[-BEST])
    kept = np.flatnonzero(scores >= least)
    ids, scores = ids[kept], scores[kept]
    order = np.lexsort((ids, -scores))[:BEST]
    return list(zip(ids[order].tolist(), scores[order].tolist()))


class SparseProduct:
    def __init__(self, postings: csr_array) -> None:
        self.postings = postings
        self.sizes = np.bincount(postings.indices).astype(np.float64)

    def inputs(self, terms: list[int]) -> csr_array:
        ones = np.ones(len(terms), dtype=np.int32)
        starts = np.array([0, len(terms)], dtype=np.int32)
        return csr_array((ones, np.array(terms, dtype=np.int32), starts), shape=(1, self.postings.shape[0]))

    def count(self, row: csr_array, t: int) -> int:
        return int(np.count_nonzero((row @ self.postings).data >= t))

    def top(self, row: csr_array, t: int) -> list[tuple[int, int | float]]:
        counts = row @ self.postings
        return best_of(counts.indices, counts.data, t)

    def nearest(self, row: csr_array, prototype: int, cosine: bool) -> list[tuple[int, int | float]]:
        counts = row @ self.postings
        ids, shared = counts.indices, counts.data
        a, b = self.sizes[prototype], self.sizes.take(ids)
        scores = shared / (np.sqrt(a * b) if cosine else a + b - shared)
        scores[ids == prototype] = 0
        return best_of(ids, scores, np.finfo(np.float64).tiny)
