"""Fits the starting weights of the scoring auto to gold standards, as a conditional logit model.

Each entity chooses one of its candidates in another dataset, or none. The share of entities with a partner is taken
from the gold, so that the weights are free of it.
"""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import xxhash
from linking_run import Judge, Linker, rows
from linking_sets import LinkSet, without_partners
from numpy.typing import NDArray

Floats = NDArray[np.float64]

DIGITS = "-0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ_abcdefghijklmnopqrstuvwxyz"
FEATURES = (
    "similarity containment best_value name shared_words equal_value code other_words other_numbers "
    "measures meaning rivals attributes bias"
).split()
# Each set weighs the same, whatever its size.
ENTITIES_PER_SET = 1500
RIDGE = 2e-4


@dataclass
class Choices:
    """One row for each candidate of each sampled entity."""

    values: Floats
    offsets: Floats
    is_right: Floats
    entities: NDArray[np.int64]


def identifier(term: str) -> str:
    """As the datasets of a run spell it."""
    words = divmod(xxhash.xxh3_128_intdigest(term.encode()), 1 << 64)
    return "".join(
        DIGITS[word >> shift & 63 if shift >= 0 else word & 15] for word in words for shift in range(58, -8, -6)
    )


def prior_log_odds(matches: int, sizes: tuple[int, int]) -> float:
    overlap = min(max(matches / min(sizes), 0.01), 0.98)
    return float(np.log(overlap / (1 - overlap) / (1 - overlap * min(sizes) / max(sizes))))


def choices(linker: Linker, link_set: LinkSet) -> Choices:
    judge = Judge(link_set)
    terms, sizes = {identifier(term): term for term in judge.sources}, Counter(judge.sources.values())
    matches = Counter(frozenset(judge.sources.get(term) for term in pair) for pair in link_set.gold)
    sample = set(sorted(terms)[:ENTITIES_PER_SET])
    numbers: dict[tuple[str, str], int] = {}
    found = []
    with linker.run(link_set) as out:
        for a, b, values, *_ in rows(out / "link-comparisons"):
            for own, other in ((a, b), (b, a)):
                if own in sample:
                    home, theirs = judge.sources[terms[own]], judge.sources[terms[other]]
                    offset = prior_log_odds(matches[frozenset((home, theirs))], (sizes[home], sizes[theirs]))
                    entity = numbers.setdefault((own, theirs), len(numbers))
                    found.append([entity, offset, judge.is_right((terms[a], terms[b])), *map(int, values.split(","))])
    table = np.array(sorted(found), dtype=np.float64)
    entities = table[:, 0].astype(np.int64)
    table = table[np.bincount(entities, table[:, 2])[entities] <= 1]
    return Choices(table[:, 3:] / 100, table[:, 1], table[:, 2], table[:, 0].astype(np.int64))


def training_data(linker: Linker, sets: list[LinkSet]) -> dict[str, list[Choices]]:
    """Only a complete gold standard says who has no partner. Its copies have fewer partners."""
    data = {}
    for it in sets:
        if not it.is_partial and not it.has_duplicates:
            copies = [it, without_partners(it, 0.5), without_partners(it)]
            data[it.name] = [choices(linker, copy) for copy in copies]
    return data


def fit(data: list[Choices]) -> list[float]:
    """By Newton's method."""
    values, offsets = np.vstack([it.values for it in data]), np.concatenate([it.offsets for it in data])
    is_right, starts = (
        np.concatenate([it.is_right for it in data]),
        np.cumsum([0] + [it.entities.max() + 1 for it in data]),
    )
    entities = np.concatenate([it.entities + start for it, start in zip(data, starts, strict=False)])
    weights, ridge = np.zeros(len(FEATURES)), np.diag([RIDGE * starts[-1] * (name != "bias") for name in FEATURES])
    for _ in range(60):
        odds = np.exp(values @ weights + offsets)
        chances = odds / (1 + np.bincount(entities, odds))[entities]
        weighted = values * chances[:, None]
        means = np.stack([np.bincount(entities, column) for column in weighted.T], axis=1)
        step = np.linalg.solve(
            weighted.T @ values - means.T @ means + ridge, values.T @ (is_right - chances) - ridge @ weights
        )
        weights += step / max(1.0, float(np.abs(step).max()))
    named = dict(zip(FEATURES, weights.tolist(), strict=True))
    # These runs have no model. A translation stands out about half as far as an equal name, and says as much.
    named["meaning"] = 2 * sum(named[name] for name in FEATURES[:6])
    return [round(weight, 1) for weight in named.values()]
