"""The linking benchmarks, and the copies of them that are shaken or have nothing to link."""

import gzip
import random
import re
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

Quad = tuple[str, str, str, str]
Pair = tuple[str, str]

QUAD = re.compile(r"(\S+) (\S+) (.*) (\S+) \.$")


@dataclass(frozen=True)
class LinkSet:
    name: str
    quads: list[Quad]
    gold: list[Pair]
    is_partial: bool
    has_duplicates: bool

    def write(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "corpus.nq").write_text("".join(f"{' '.join(quad)} .\n" for quad in self.quads))
        (folder / "gold.tsv").write_text("".join(f"{a}\t{b}\n" for a, b in self.gold))

    def sources(self) -> dict[str, str]:
        """The source that describes each entity."""
        return {subject: source for subject, _, _, source in self.quads}


def read(folder: Path) -> LinkSet:
    with gzip.open(folder / "corpus.nq.gz", "rt", newline="\n") as lines:
        quads = [(found[1], found[2], found[3], found[4]) for line in lines if (found := QUAD.match(line))]
    gold = [(a, b) for a, b, *_ in map(str.split, (folder / "gold.tsv").read_text().splitlines())]
    found_set = LinkSet(folder.name, quads, gold, "Gold: partial" in (folder / "SOURCE.md").read_text(), False)
    # A user knows whether a source repeats itself. Here it does if one in ten of the matched entities shows it.
    sources = found_set.sources()
    partners = Counter((a, sources.get(b)) for pair in gold for a, b in (pair, pair[::-1]))
    return replace(found_set, has_duplicates=10 * sum(count > 1 for count in partners.values()) > len(partners))


def clusters(pairs: list[Pair]) -> list[list[str]]:
    """The connected components."""
    members: dict[str, list[str]] = {}
    for pair in pairs:
        small, large = sorted((members.setdefault(term, [term]) for term in pair), key=len)
        if small is not large:
            large += small
            members.update(dict.fromkeys(small, large))
    return list({id(cluster): cluster for cluster in members.values()}.values())


def without_partners(original: LinkSet, share: float = 1.0) -> LinkSet:
    """Leaves one entity of this share of the gold clusters, which keeps its look-alikes and loses its partner."""
    rng = random.Random(1)
    parted = [cluster for cluster in clusters(original.gold) if rng.random() < share]
    gone = {term for cluster in parted for term in rng.sample(cluster, len(cluster) - 1)}
    quads = [quad for quad in original.quads if quad[0] not in gone and quad[2] not in gone]
    gold = [pair for pair in original.gold if gone.isdisjoint(pair)]
    return replace(original, name=f"{original.name}.{'half' if gold else 'apart'}", quads=quads, gold=gold)


def last_source(original: LinkSet) -> str:
    return max(quad[3] for quad in original.quads)


def is_text(quad: Quad) -> bool:
    return quad[2].startswith('"')


def text_of(quad: Quad) -> str:
    return quad[2][1 : quad[2].rindex('"')]


def is_bilingual(link_set: LinkSet) -> bool:
    return len({quad[2].rpartition('"@')[2] for quad in link_set.quads if '"@' in quad[2]}) == 2


def fields(original: LinkSet) -> list[str]:
    """The attributes of the last source, those with the most different values first."""
    values, source = defaultdict(set), last_source(original)
    for quad in original.quads:
        if quad[3] == source and is_text(quad):
            values[quad[1]].add(quad[2])
    return sorted(values, key=lambda predicate: (-len(values[predicate]), predicate))


def with_descriptions(original: LinkSet) -> list[Quad]:
    """Gives each entity of one source sixty words that are drawn from all its texts."""
    rng, source = random.Random(2), last_source(original)
    texts = [quad for quad in original.quads if quad[3] == source and is_text(quad)]
    words = [word for quad in texts for word in text_of(quad).split() if "\\" not in word]
    subjects = dict.fromkeys(quad[0] for quad in texts)
    about = "<http://shaken.example/about>"
    return original.quads + [(it, about, f'"{" ".join(rng.choices(words, k=60))}"', source) for it in subjects]


def without_a_field(original: LinkSet) -> list[Quad]:
    """Takes the second most varied attribute from one source."""
    dropped, source = fields(original)[1:2], last_source(original)
    return [quad for quad in original.quads if quad[3] != source or quad[1] not in dropped]


def with_merged_fields(original: LinkSet) -> list[Quad]:
    """Joins the two most varied attributes of one source."""
    merged, source = fields(original)[:2], last_source(original)
    texts, quads = defaultdict(list), []
    for quad in original.quads:
        if quad[3] == source and quad[1] in merged and is_text(quad):
            texts[quad[0]].append(text_of(quad))
        else:
            quads.append(quad)
    return quads + [(subject, merged[0], f'"{" ".join(parts)}"', source) for subject, parts in texts.items()]


def with_renamed_properties(original: LinkSet) -> list[Quad]:
    """Gives each property but rdf:type a name that says nothing, and another in each source."""
    numbers: dict[Pair, int] = {}

    def renamed(predicate: str, source: str) -> str:
        number = numbers.setdefault((predicate, source), len(numbers))
        return predicate if predicate.endswith("#type>") else f"<http://shaken.example/p{number}>"

    return [
        (subject, renamed(predicate, source), value, source) for subject, predicate, value, source in original.quads
    ]


def with_lost_words(original: LinkSet) -> list[Quad]:
    """Takes a third of the words from the texts of one source."""
    rng, source = random.Random(3), last_source(original)

    def worn(quad: Quad) -> Quad:
        words = [word for word in text_of(quad).split() if rng.random() > 1 / 3]
        return quad[0], quad[1], f'"{" ".join(words)}"', quad[3]

    return [worn(quad) if quad[3] == source and is_text(quad) else quad for quad in original.quads]


SHAKES: dict[str, Callable[[LinkSet], list[Quad]]] = {
    "described": with_descriptions,
    "dropped": without_a_field,
    "merged": with_merged_fields,
    "renamed": with_renamed_properties,
    "worn": with_lost_words,
}


def shaken(original: LinkSet, shake: str) -> LinkSet:
    return replace(original, name=f"{original.name}.{shake}", quads=SHAKES[shake](original))


def mixed(sets: list[LinkSet]) -> LinkSet:
    """Several sets as one crawl."""
    quads, gold = [quad for it in sets for quad in it.quads], [pair for it in sets for pair in it.gold]
    return LinkSet("+".join(it.name for it in sets), quads, gold, any(it.is_partial for it in sets), False)


def unrelated(first: LinkSet, second: LinkSet) -> LinkSet:
    """One source of each of two sets."""
    halves = [(it, last_source(it), f"<http://{it.name}.example/>") for it in (first, second)]
    quads = [(*quad[:3], name) for it, source, name in halves for quad in it.quads if quad[3] == source]
    return LinkSet(f"{first.name}~{second.name}", quads, [], False, False)
