"""reasonable_peer.py IN.ttl OUT.nt: the closure of a file by the reasoner `reasonable`."""

import sys

import reasonable


def main() -> None:
    source, target = sys.argv[1:]
    reasoner = reasonable.PyReasoner()
    reasoner.load_file(source)
    triples = reasoner.reason()
    with open(target, "w") as out:
        out.writelines(f"<{s}> <{p}> <{o}> .\n" for s, p, o in triples)


if __name__ == "__main__":
    main()
