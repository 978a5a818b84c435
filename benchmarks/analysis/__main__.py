"""The accuracy and the speed of the analyses: `python -m benchmarks.analysis [PART ...]`."""

import argparse

from benchmarks.analysis import queries

#: Each prints its table.
PARTS = {"importance": queries.importance, "tolerance": queries.tolerance}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.analysis", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}; by default all")
    parts = parser.parse_args().parts
    if unknown := set(parts) - set(PARTS):
        parser.error(f"{', '.join(unknown)}: choose from {', '.join(PARTS)}")
    for name in parts or PARTS:
        print(f"\n## {name}\n")
        PARTS[name]()


if __name__ == "__main__":
    main()
