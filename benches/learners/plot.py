"""Draws queries against K from the `growth` table on standard input, into the file that is named."""

from __future__ import annotations

import sys

import matplotlib.pyplot as plt


def main() -> None:
    series: dict[str, list[tuple[int, int]]] = {}
    for line in sys.stdin:
        cells = [cell.strip() for cell in line.split("|")[1:4]]
        if len(cells) == 3 and cells[0].startswith("watchdog-k") and cells[2].isdigit():
            series.setdefault(cells[1], []).append((int(cells[0].removeprefix("watchdog-k")), int(cells[2])))
    figure, axes = plt.subplots(figsize=(7, 4), layout="constrained")
    for learner, points in series.items():
        axes.loglog([k for k, _ in points], [queries for _, queries in points], marker="o", label=learner)
    constants = sorted({k for points in series.values() for k, _ in points})
    axes.set_xticks(constants, [str(k) for k in constants])
    axes.set(xlabel="K", ylabel="membership queries", title="Learning the three-location watchdog")
    axes.grid(alpha=0.3)
    axes.minorticks_off()
    axes.legend(frameon=False)
    figure.savefig(sys.argv[1], dpi=110)


if __name__ == "__main__":
    main()
