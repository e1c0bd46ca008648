"""numpy, pyroaring and scipy behind the line protocol that ../program.go describes.

load POSTINGS [SETS]
numpy|pyroaring|scipy count|top T TERM...
jaccard|cosine SET
"""

import math
import os
import sys
import time
from collections.abc import Callable, Iterable

import numpy as np
import pyroaring
import scipy

from adders import PackedAdder, RoaringAdder
from product import SparseProduct, read_lists

type Answer = int | Iterable[tuple[int, int | float]]

now = time.process_time_ns if "BENCH_CPU_TIME" in os.environ else time.perf_counter_ns


def digest(answer: Answer) -> int:
    """The twin of workload.Digest, for a count or for rows."""
    if isinstance(answer, int):
        return answer
    total = 0
    for row in answer:
        for value in row:
            number = math.floor(value * 1e6 + 0.5) if isinstance(value, float) else value
            total = (total * 1000003 + number) % 2**64
    return total - 2**64 if total >= 2**63 else total


class Peers:
    def __init__(self, postings_path: str, sets_path: str | None = None) -> None:
        postings = read_lists(postings_path)
        self.sets = read_lists(sets_path) if sets_path else None
        self.product = SparseProduct(postings)
        self.counters = {"numpy": PackedAdder(postings), "pyroaring": RoaringAdder(postings), "scipy": self.product}

    def prepare(self, query: str) -> Callable[[], Answer]:
        """Looks up the query's inputs, which is not timed."""
        name, *fields = query.split("\t")
        if name in ("jaccard", "cosine"):
            prototype = int(fields[0])
            row = self.product.inputs(self.sets[[prototype]].indices.tolist())
            return lambda: self.product.nearest(row, prototype, name == "cosine")
        peer = self.counters[name]
        t, *terms = map(int, fields[1:])
        inputs = peer.inputs(terms)
        method = peer.top if fields[0] == "top" else peer.count
        return lambda: method(inputs, t)


def timed(query: Callable[[], Answer]) -> tuple[int, Answer]:
    start = now()
    answer = query()
    return now() - start, answer


def main() -> None:
    for line in sys.stdin:
        command, *fields = line.rstrip("\n").split("\t")
        if command == "load":
            peers = Peers(*fields)
            reply = f"numpy {np.__version__}, pyroaring {pyroaring.__version__}, scipy {scipy.__version__}"
        else:
            queries = [peers.prepare(sys.stdin.readline().rstrip("\n")) for _ in range(int(fields[0]))]
            results = [timed(query) for query in queries]
            reply = " ".join(f"{took} {digest(answer)}" for took, answer in results)
        print(reply, flush=True)


main()
