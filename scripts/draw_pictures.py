"""Draws the pictures of the manual. Needs the Python package and Matplotlib."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np

import lfakit

FOLDER = Path(__file__).resolve().parent.parent / "docs/pictures"
WEIGHTS = [(1, "1", ":"), (2 / 3, "2/3", "-"), (1 / 2, "1/2", "--")]


@contextmanager
def picture(name: str, x_label: str, y_label: str) -> Iterator[Any]:
    figure, axes = plt.subplots(figsize=(6.4, 2.6), layout="constrained")
    yield axes
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    figure.savefig(FOLDER / f"{name}.svg", metadata={"Date": None})


def main() -> None:
    colours = plt.cycler(color=["#c2571a", "#12355b", "#2a7f62"])
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "0", "axes.prop_cycle": colours})
    symbols = lfakit.Symbols(model="poisson", dim=1)

    with picture("smoothing", "frequency θ", "what one sweep leaves") as axes:
        theta = np.linspace(0, np.pi, 60)
        axes.axvspan(np.pi / 2, np.pi, color="0.92", label="high frequencies")
        for omega, name, style in WEIGHTS:
            damping = symbols.step("jacobi", omega)(theta)[:, 0, 0].real
            axes.plot(theta, damping, style, label=f"ω = {name}")
        axes.axhline(0, color="black", linewidth=0.5)
        axes.set_xticks([0, np.pi / 2, np.pi], ["0", "π/2", "π"])

    with picture("harmonics", "point j", "real part") as axes:
        x, points = np.linspace(0, 12, 240), np.arange(13)
        for frequency, name, style in [(7 * np.pi / 6, "θ + π", ":"), (np.pi / 6, "θ = π/6", "-")]:
            (line,) = axes.plot(x, np.cos(frequency * x), style, label=name)
            axes.plot(points, np.cos(frequency * points), ".", color=line.get_color())
        coarse = points[::2], np.cos(np.pi / 6 * points[::2])
        axes.plot(*coarse, "ko", fillstyle="none", markersize=9, label="coarse points")

    with picture("two_grid", "frequency θ", "spectral radius of S C S") as axes:
        theta = np.linspace(1e-3, np.pi / 2, 60)
        for omega, name, style in WEIGHTS:
            S = symbols.step("jacobi", omega)
            radii = (S @ symbols.coarse_correction() @ S).spectral_radius(theta)
            axes.plot(theta, radii, style, label=f"ω = {name}")
        axes.set_xticks([0, np.pi / 4, np.pi / 2], ["0", "π/4", "π/2"])

    lfakit.analyze(relax="vanka", gamma=2, plot=FOLDER / "factor.svg")


if __name__ == "__main__":
    main()
