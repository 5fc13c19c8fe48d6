"""Run the benchmarks, or the parts named, and write each table into the page that marks it."""

import argparse
import re
import warnings
from pathlib import Path

from benchmarks import (
    capacity,
    city,
    equal_weights,
    exact,
    goals,
    heuristic,
    median,
    methods,
    reading,
    reading_roads,
    records,
    scale,
    startup,
    tsplib,
    vehicles,
)

HERE = Path(__file__).parent
PAGES = HERE.parent / "docs" / "reference" / "benchmarks.md", HERE / "README.md"
PARTS = {
    "heuristic": heuristic.run,
    "exact": exact.run,
    "methods": methods.run,
    "goals": goals.run,
    "counties": goals.run_counties,
    "tsplib": tsplib.run,
    "pcb3038": tsplib.run_pcb3038,
    "median": median.run,
    "median-tsplib": median.run_tsplib,
    "capacity": capacity.run,
    "equal-weights": equal_weights.run,
    "city": city.run,
    "records": records.run,
    "records-overhead": records.run_overhead,
    "vehicles": vehicles.run,
    "startup": startup.run,
    "scale": scale.run,
    "reading": reading.run,
    "reading-roads": reading_roads.run,
    "city-roads": reading_roads.run_city,
}


def write_into_page(part: str, lines: list[str]) -> None:
    opening, closing = f"<!-- {part} -->", f"<!-- end of {part} -->"
    section = "\n".join([opening, "", *lines, "", closing])
    for page in PAGES:
        text = page.read_text(encoding="utf-8")
        text = re.sub(f"{opening}.*{closing}", lambda _: section, text, flags=re.DOTALL)
        page.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="part", help=f"any of: {', '.join(PARTS)}")
    parts = parser.parse_args().parts or list(PARTS)
    if unknown := set(parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()!r}")
    warnings.filterwarnings("ignore", "No usable road")  # Manhattan has two tracts on islands.
    for part in parts:
        lines = PARTS[part]()
        print(f"\n{part}", *lines, sep="\n", flush=True)
        write_into_page(part, lines)
