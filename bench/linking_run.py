"""Runs the stage link on a set, and measures the links against its gold."""

import gzip
import os
import subprocess
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from linking_sets import LinkSet, Pair, clusters

Link = tuple[str, str, float]


@dataclass(frozen=True)
class Linker:
    quadmill: str
    settings: Sequence[str] = ()
    # The starting weights, if not those that are built in.
    weights: Sequence[float] = ()

    @contextmanager
    def run(self, link_set: LinkSet) -> Iterator[Path]:
        """Gives the run directory."""
        with tempfile.TemporaryDirectory() as scratch:
            link_set.write(Path(scratch))
            settings = [*self.settings, f"link.duplicates={str(link_set.has_duplicates).lower()}"]
            command = [self.quadmill, "run", f"{scratch}/corpus.nq", "--only", "links", "--out", f"{scratch}/out"]
            weights = ",".join(str(round(100 * weight)) for weight in self.weights)
            environment = os.environ | ({"QUADMILL_LINK_WEIGHTS": weights} if weights else {})
            done = subprocess.run(command + [f"--set={it}" for it in settings], env=environment, capture_output=True)
            if done.returncode != 0:
                raise SystemExit(f"{link_set.name}: {done.stderr.decode()}")
            yield Path(scratch, "out")

    def links(self, link_set: LinkSet) -> list[Link]:
        with self.run(link_set) as out:
            return [(a, b, float(score)) for a, b, score, _ in rows(out / "links")]


def rows(dataset: Path) -> Iterator[list[str]]:
    for part in sorted(dataset.glob("part-*")):
        with gzip.open(part, "rt", newline="\n") as lines:
            yield from (line.rstrip("\n").split("\t") for line in lines)


class Judge:
    """Knows which pairs of a set count, and which of those are right."""

    def __init__(self, link_set: LinkSet) -> None:
        self.link_set, self.sources = link_set, link_set.sources()
        self.gold = {frozenset(pair) for pair in link_set.gold}
        self.known = {term for pair in link_set.gold for term in pair}
        # A gold standard with no pair within a source says nothing of those.
        self.is_across = bool(self.gold) and all(self.are_across(pair) for pair in link_set.gold)

    def are_across(self, pair: Pair) -> bool:
        return self.sources.get(pair[0], "") != self.sources.get(pair[1])

    def counts(self, pair: Pair) -> bool:
        is_covered = not self.link_set.is_partial or not self.known.isdisjoint(pair)
        return is_covered and (self.are_across(pair) or not self.is_across)

    def is_right(self, pair: Pair) -> bool:
        return frozenset(pair) in self.gold

    def f1(self, links: Iterable[Link]) -> float:
        """Over all pairs that the links imply."""
        found = Counter[bool]()
        for cluster in clusters([(a, b) for a, b, _ in links]):
            pairs = ((a, b) for place, a in enumerate(cluster) for b in cluster[:place])
            found.update(self.is_right(pair) for pair in pairs if self.counts(pair))
        return 2 * found[True] / (found.total() + len(self.gold))
