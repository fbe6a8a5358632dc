"""The simple rival of the stage link: the TF-IDF cosine of character 3-grams over all literals of an entity."""

from collections import defaultdict
from itertools import combinations

import numpy as np
from linking_run import Link
from linking_sets import LinkSet, is_text, text_of
from sklearn.feature_extraction.text import TfidfVectorizer

THRESHOLDS = [tenth / 10 for tenth in range(1, 10)]
MOST_DUPLICATES = 10
ROWS_AT_ONCE = 500


def links(link_set: LinkSet) -> list[Link]:
    """Pairs that are each other's best, or with duplicates all near ones. A threshold is still to be applied."""
    texts, members = defaultdict(list), defaultdict(list)
    for quad in filter(is_text, link_set.quads):
        texts[quad[0]].append(text_of(quad))
    terms, sources = list(texts), link_set.sources()
    for place, term in enumerate(terms):
        members[sources[term]].append(place)
    vectorizer = TfidfVectorizer(analyzer="char_wb", ngram_range=(3, 3), strip_accents="unicode", dtype=np.float32)
    vectors = vectorizer.fit_transform(" ".join(texts[term]) for term in terms)

    def nearest(own: list[int], others: list[int], count: int) -> dict[tuple[int, int], float]:
        found, columns = {}, vectors[others].T.tocsr()
        for start in range(0, len(own), ROWS_AT_ONCE):
            batch = own[start : start + ROWS_AT_ONCE]
            for a, row in zip(batch, (vectors[batch] @ columns).toarray(), strict=True):
                best = np.argpartition(-row, min(count, len(row) - 1))[:count]
                found.update({(a, others[b]): float(row[b]) for b in best if a != others[b]})
        return found

    groups, pairs = sorted(members.values(), key=len), {}
    for own, others in list(combinations(groups, 2)) or [(groups[0], groups[0])]:
        if link_set.has_duplicates:
            pairs.update(nearest(own, others, MOST_DUPLICATES))
        else:
            back = nearest(others, own, 1)
            pairs.update({(a, b): cosine for (a, b), cosine in nearest(own, others, 1).items() if (b, a) in back})
    return [(terms[a], terms[b], cosine) for (a, b), cosine in pairs.items()]
