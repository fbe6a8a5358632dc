"""Times the identity stages on one huge set and on one value that all share, at two sizes."""

import argparse
import tempfile
from collections.abc import Callable
from pathlib import Path

from main_job import HERE, measure

OWL = "http://www.w3.org/2002/07/owl#"
TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"
SAME_AS, ID, NAME, AGE = f"<{OWL}sameAs>", "<http://v.example/id>", "<http://v.example/name>", "<http://v.example/age>"
VOCABULARY = f"{ID} {TYPE} <{OWL}InverseFunctionalProperty> .\n{AGE} {TYPE} <{OWL}FunctionalProperty> .\n"
DATASETS = "error-degrees,evidence,void-values,splits,identities,consolidated,concurrence"


def entity(number: int) -> str:
    return f"<http://host{number % 1000}.example/resource/entity-{number}>"


SHAPES: dict[str, Callable[[int], str]] = {
    "a chain of links": lambda n: f"{entity(n)} {SAME_AS} {entity(n + 1)} .\n",
    "a star of links": lambda n: f"{entity(n + 1)} {SAME_AS} {entity(0)} .\n",
    "a shared value that merges": lambda n: f'{entity(n)} {ID} "1" .\n{entity(n)} {NAME} "Ada Miller" .\n',
    "a shared value that is void": lambda n: f'{entity(n)} {ID} "1" .\n{entity(n)} {NAME} "Person {n}" .\n',
    "a shared value, split 100 ways": lambda n: (
        f'{entity(n)} {ID} "1" .\n{entity(n)} {AGE} "{n % 100}" .\n' + f'{entity(n)} {NAME} "Ada Miller" .\n'
    ),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quadmill", default=str(HERE.parent / "target/release/quadmill"))
    parser.add_argument("--memory", default="512M")
    parser.add_argument("--size", type=int, default=1_000_000)
    args = parser.parse_args()
    print(f"| {args.size:,} terms in | seconds | peak MB | time / that of a quarter |\n|---|--:|--:|--:|")
    for title, statements in SHAPES.items():
        runs = []
        for size in (args.size // 4, args.size):
            with tempfile.TemporaryDirectory() as scratch:
                with Path(scratch, "crawl.nt").open("w") as crawl:
                    crawl.write(VOCABULARY)
                    crawl.writelines(map(statements, range(size)))
                options = ["--only", DATASETS, "--memory", args.memory, "--out", f"{scratch}/out"]
                runs.append(measure([args.quadmill, "run", crawl.name, *options]))
        small, large = runs
        print(f"| {title} | {large.seconds:.1f} | {large.peak_megabytes:,.0f} | {large.seconds / small.seconds:.1f} |")


if __name__ == "__main__":
    main()
