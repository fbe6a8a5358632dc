"""The simple rival of the stage concepts: the TF-IDF cosine of the character 3-grams of each concept's name."""

import gzip
import re
from collections import defaultdict
from itertools import combinations
from pathlib import Path

import numpy as np
from linking_sets import QUAD
from sklearn.feature_extraction.text import TfidfVectorizer

THRESHOLDS = [twentieth / 20 for twentieth in range(6, 20)]
KINDS = re.compile(r"<http://www.w3.org/.*#(Class|Concept|\w*Property)>")


def names(corpus: Path) -> dict[tuple[str, bool], dict[str, str]]:
    """For each source, and for properties or the rest, each concept's English label, any other, or its IRI's end."""
    with gzip.open(corpus, "rt", newline="\n") as lines:
        quads = [quad.groups() for line in lines if (quad := QUAD.match(line))]
    labels = [(s, o) for s, p, o, _ in quads if p.endswith(("#label>", "#prefLabel>"))]
    best = {s: o[1 : o.rindex('"')] for s, o in sorted(labels, key=lambda it: it[1].endswith(('"', "@en")))}
    found: defaultdict[tuple[str, bool], dict[str, str]] = defaultdict(dict)
    for term, predicate, kind, source in quads:
        if term.startswith("<") and predicate.endswith("#type>") and KINDS.fullmatch(kind):
            in_iri = re.sub(r"_|(?<=[a-z])(?=[A-Z])", " ", re.split("[/#]", term[:-1])[-1])
            found[source, kind.endswith("Property>")][term] = best.get(term, in_iri)
    return found


def f1_by_threshold(folder: Path) -> dict[float, float]:
    """Of the pairs that are each other's best between two sources."""
    groups, pairs = names(folder / "corpus.nq.gz"), {}
    vectorizer = TfidfVectorizer(analyzer="char_wb", ngram_range=(3, 3), strip_accents="unicode", dtype=np.float32)
    vectorizer.fit(name for group in groups.values() for name in group.values())
    for own, other in (pair for pair in combinations(groups, 2) if pair[0][1] == pair[1][1]):
        cosines = (
            vectorizer.transform(groups[own].values()) @ vectorizer.transform(groups[other].values()).T
        ).toarray()
        back, theirs = cosines.argmax(axis=0), list(groups[other])
        for place, (term, best) in enumerate(zip(groups[own], cosines.argmax(axis=1), strict=True)):
            if back[best] == place and term != theirs[best]:
                pairs[frozenset((term, theirs[best]))] = cosines[place, best]
    gold = {frozenset(line.split()) for line in (folder / "gold.tsv").read_text().splitlines()}
    found = {least: {pair for pair, cosine in pairs.items() if cosine >= least} for least in THRESHOLDS}
    return {least: 2 * len(kept & gold) / (len(kept) + len(gold)) for least, kept in found.items()}


def scores(folders: list[Path]) -> list[float]:
    """The F1 of each set, at the threshold that is best for the others."""
    table = [f1_by_threshold(folder) for folder in folders]

    def of(own: dict[float, float]) -> float:
        return own[max(THRESHOLDS, key=lambda least: sum(other[least] for other in table if other is not own))]

    return [of(own) for own in table]
