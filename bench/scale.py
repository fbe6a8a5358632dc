"""Runs quadmill on crawls, and prints time per quad, peak memory and disk, and what each stage takes."""

import argparse
import json
import shutil
import tempfile
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

from main_job import BASELINE, DATASETS, HERE, measure


def print_stages(manifest: Path, quads: int, first: dict[str, float]) -> None:
    """`first` gets the time for a quad of each stage on the first crawl, which later crawls are compared with."""
    stages: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for job in json.loads(manifest.read_text())["jobs"]:
        stages[job["stage"]].update({"jobs": 1, "milliseconds": round(1000 * job["seconds"]), **job["counters"]})
    total = sum(stage["milliseconds"] for stage in stages.values())
    print("| stage | jobs | seconds | share | M records shuffled | GB shuffled | time for a quad / first |")
    for name, stage in stages.items():
        time = f"{stage['milliseconds'] / 1000:.1f} | {stage['milliseconds'] / total:.0%}"
        shuffled = f"{stage['lines.shuffle'] / 1e6:.1f} | {stage['bytes.shuffle'] / 1e9:.2f}"
        each = max(stage["milliseconds"], 1) / quads
        print(f"| {name} | {stage['jobs']} | {time} | {shuffled} | {each / first.setdefault(name, each):.2f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("crawls", nargs="+")
    parser.add_argument("--quadmill", default=str(HERE.parent / "target/release/quadmill"))
    parser.add_argument("--memory", default="2G")
    parser.add_argument("--all-stages", action="store_true", help="a default run in place of the main job")
    parser.add_argument("--rounds", default="auto", help="always: as if no table fitted in memory")
    parser.add_argument("--parallel-jobs", default="1", help="with more, the seconds of the stages overlap")
    args = parser.parse_args()
    settings = [] if args.all_stages else ["--only", ",".join(DATASETS), *BASELINE]
    settings += [f"--set=rounds={args.rounds}", f"--set=parallel_jobs={args.parallel_jobs}"]
    first: dict[str, float] = {}
    for crawl in args.crawls:
        with tempfile.TemporaryDirectory() as out, ThreadPoolExecutor() as pool:
            # Of the whole file system, since spill files have no name.
            before = most = shutil.disk_usage(out).used
            running = pool.submit(
                measure, [args.quadmill, "run", crawl, "--out", out, "--memory", args.memory, *settings]
            )
            while wait([running], timeout=0.2).not_done:
                most = max(most, shutil.disk_usage(out).used)
            run, manifest = running.result(), Path(out, "manifest.json")
            quads = json.loads(manifest.read_text())["steps"]["quads"]["counters"]["lines.quads"]
            print(
                f"{quads:,} quads: {run.seconds:.1f} s, {1e6 * run.seconds / quads:.2f} µs each, "
                f"{run.cpu_seconds / run.seconds:.2f} cores, {run.peak_megabytes:,.0f} MB, "
                f"{(most - before) / 1e9:.1f} GB of disk"
            )
            print_stages(manifest, quads, first)


if __name__ == "__main__":
    main()
