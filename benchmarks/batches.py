"""What MOEA/D-DE gains and pays for replacing members in several batches: `python -m benchmarks.batches`."""

import time

from benchmarks.targets.amopso_da import PROBLEMS, median_igd


def main() -> None:
    names = ("zdt1", "zdt2", "dtlz2")
    print(f"| `batches` | IGD on {' | '.join(names)} | CPU time |\n|" + " --- |" * 5)
    seconds = {}
    for batches in (1, 4, 10):
        algorithm = {"name": "moead-de", "normalize": False, "batches": batches}
        scores = [f"{median_igd(PROBLEMS[name], algorithm):.2g}" for name in names]  # It also compiles.
        started = time.process_time()
        median_igd(PROBLEMS["zdt1"], algorithm)
        seconds[batches] = time.process_time() - started
        print(f"| {batches} | {' | '.join(scores)} | {seconds[batches] / seconds[1]:.1f} |")


if __name__ == "__main__":
    main()
