"""Measures the stage link: F1 for each scoring and algorithm, precision by score, and time at ten times the size."""

import argparse
import gzip
import random
import re
import statistics
import string
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

from main_job import HERE, measure

SETS = ["oaei-person1", "oaei-restaurants", "doremus-fp", "dbp15k-fr-en", "bbc-dbpedia", "geo-settlements", "dblp-acm"]
WAYS = [(scoring, algorithm) for scoring in ("auto", "linda") for algorithm in ("bulk", "greedy")]
BANDS = [0.99, 0.9, 0.7, 0.5]


def is_partial(folder: Path) -> bool:
    return "Gold: partial" in (folder / "SOURCE.md").read_text()


def count_by_band(links: str, folder: Path, bands: Counter[tuple[float, bool]]) -> None:
    gold = {frozenset(line.split()[:2]) for line in (folder / "gold.tsv").read_text().splitlines()}
    terms, partial = set().union(*gold), is_partial(folder)
    for a, b, score, _ in (line.split("\t") for line in links.splitlines()):
        if a in terms or b in terms or not partial:
            bands[next(band for band in BANDS if float(score) >= band), {a, b} in gold] += 1


def quality(quadmill: str, data: Path) -> None:
    print("| set | " + " | ".join(f"`{scoring}`, `{algorithm}`" for scoring, algorithm in WAYS) + " |")
    rows, bands = [], Counter[tuple[float, bool]]()
    for name in SETS:
        folder, row = data / "link" / name, []
        for scoring, algorithm in WAYS:
            with tempfile.TemporaryDirectory() as out:
                settings = [f"--set=link.scoring={scoring}", f"--set=link.algorithm={algorithm}"]
                measure([quadmill, "run", f"{folder}/corpus.nq.gz", "--only", "links", "--out", out, *settings])
                gold = ["--gold", f"{folder}/gold.tsv"] + ["--partial"] * is_partial(folder)
                report = subprocess.check_output([quadmill, "evaluate", out, "links", *gold], text=True)
                row.append(float(dict(line.split("\t") for line in report.splitlines())["F1"]))
                if (scoring, algorithm) == WAYS[0]:
                    count_by_band(subprocess.check_output([quadmill, "cat", out, "links"], text=True), folder, bands)
        rows.append(row)
        print(f"| {name} | " + " | ".join(f"{f1:.3f}" for f1 in row) + " |")
    print("| mean | " + " | ".join(f"{statistics.mean(column):.3f}" for column in zip(*rows, strict=True)) + " |\n")
    for band in BANDS:
        links = bands[band, True] + bands[band, False]
        print(f"| from {band} | {links:,} | {bands[band, True] / max(links, 1):.3f} |")


def write_copies(source: Path, copies: int, target: Path) -> None:
    """Each copy has entities of its own, and its literals are in an alphabet of its own."""
    with target.open("w") as out:
        for copy in range(copies):
            letters = "".join(random.Random(copy).sample(string.ascii_lowercase, 26))
            cipher = str.maketrans(string.ascii_letters, letters + letters.upper())
            with gzip.open(source, "rt") as lines:
                for line in lines:
                    pieces = re.split(r'(\\.|")', line.replace("/resource/", f"/resource/{copy}/"))
                    pieces[2:-2] = [piece if piece[:1] in '\\"' else piece.translate(cipher) for piece in pieces[2:-2]]
                    out.write("".join(pieces))


def scale(quadmill: str, data: Path, memory: str) -> None:
    print()
    for copies in (1, 10):
        with tempfile.TemporaryDirectory() as scratch:
            write_copies(data / "link/dbp15k-fr-en/corpus.nq.gz", copies, Path(scratch, "crawl.nq"))
            options = ["--only", "links", "--memory", memory, "--out", f"{scratch}/out"]
            run = measure([quadmill, "run", f"{scratch}/crawl.nq", *options])
            links = subprocess.check_output([quadmill, "cat", f"{scratch}/out", "links"]).count(b"\n")
        print(f"| {copies} | {links:,} | {run.seconds:.1f} | {run.peak_megabytes:,.0f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with link/")
    parser.add_argument("--quadmill", default=str(HERE.parent / "target/release/quadmill"))
    parser.add_argument("--memory", default="2G")
    args = parser.parse_args()
    scale(args.quadmill, args.data, args.memory)
    quality(args.quadmill, args.data)


if __name__ == "__main__":
    main()
