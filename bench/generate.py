"""Writes a large crawl as gzipped N-Quads: copies of a real one under new host names, or a synthetic one."""

import argparse
import random
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from zlib_ng import gzip_ng

RDF_TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"
SAME_AS = "<http://www.w3.org/2002/07/owl#sameAs>"
SYNTHETIC_FILES = 8
ENTITIES_PER_DOCUMENT = 10
QUADS_PER_ENTITY = 10
DOCUMENTS_PER_SITE = 50
VOCABULARIES = 200


def write_copy(crawl: Path, out: Path, copy: int) -> None:
    with gzip_ng.open(out / f"copy-{copy:03}.nq.gz", "wb", compresslevel=6) as target:
        for path in sorted(crawl.glob("*.nq.gz")):
            with gzip_ng.open(path) as source:
                while text := source.read(1 << 22) + source.readline():
                    target.write(rename_hosts(text, b"c%d-" % copy))


def rename_hosts(text: bytes, prefix: bytes) -> bytes:
    """The W3C's hosts keep their names, or rdf:type and owl:sameAs would lose their meaning."""
    for start in (b"<http://", b"<https://"):
        text = text.replace(start, start + prefix).replace(start + prefix + b"www.w3.org/", start + b"www.w3.org/")
    return text


def popular(rng: random.Random, count: int) -> int:
    """A number below `count`, the small ones far more often, as with links on the web."""
    return int(count ** rng.random()) - 1


def document_url(number: int) -> str:
    return f"http://data.site{number // DOCUMENTS_PER_SITE}.example/resource/{number}"


def synthetic_document(number: int, documents: int, words: list[str]) -> Iterator[str]:
    rng = random.Random(number)
    is_vocabulary = number < VOCABULARIES
    url = f"http://vocabulary{number}.example/terms" if is_vocabulary else document_url(number)
    vocabulary = f"http://vocabulary{popular(rng, VOCABULARIES)}.example/terms"
    for entity in range(ENTITIES_PER_DOCUMENT):
        subject = f"_:b{entity}" if rng.random() < 0.1 else f"<{url}#e{entity}>"
        yield f"{subject} {RDF_TYPE} <{vocabulary}#Class{popular(rng, 30)}> <{url}> .\n"
        for _ in range(QUADS_PER_ENTITY - 1):
            kind, predicate = rng.random(), f"<{vocabulary}#property{popular(rng, 60)}>"
            if kind < 0.03:
                predicate, target = SAME_AS, rng.randrange(documents)
            else:
                target = popular(rng, documents) if kind < 0.2 else number
            if kind < 0.5:
                value = f"<{document_url(target)}#e{rng.randrange(ENTITIES_PER_DOCUMENT)}>"
            else:
                value = '"' + " ".join(words[popular(rng, len(words))] for _ in range(rng.randint(1, 8))) + '"@en'
            yield f"{subject} {predicate} {value} <{url}> .\n"


def write_synthetic(quads: int, out: Path, part: int) -> None:
    rng = random.Random(0)
    words = ["".join(rng.choices("abcdefghiklmnoprstuvw", k=rng.randint(2, 11))) for _ in range(50_000)]
    documents = max(2, quads // (ENTITIES_PER_DOCUMENT * QUADS_PER_ENTITY))
    with gzip_ng.open(out / f"synthetic-{part}.nq.gz", "wb", compresslevel=6) as target:
        for number in range(part, documents, SYNTHETIC_FILES):
            target.write("".join(synthetic_document(number, documents, words)).encode())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help="a new folder")
    kind = parser.add_mutually_exclusive_group(required=True)
    kind.add_argument("--copy", type=Path, metavar="CRAWL", help="a folder of .nq.gz files")
    kind.add_argument("--synthetic", type=int, metavar="QUADS")
    parser.add_argument("--copies", type=int, default=7)
    args = parser.parse_args()
    if args.copy and not any(args.copy.glob("*.nq.gz")):
        parser.error(f"{args.copy} has no .nq.gz file")
    args.out.mkdir(parents=True)
    with ProcessPoolExecutor() as pool:
        if args.copy:
            list(pool.map(partial(write_copy, args.copy, args.out), range(args.copies)))
        else:
            list(pool.map(partial(write_synthetic, args.synthetic, args.out), range(SYNTHETIC_FILES)))


if __name__ == "__main__":
    main()
