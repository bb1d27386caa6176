"""deflect: the closed loop of the whole method on EGM96, and the levelling of a large network."""

import sys
import tempfile
from pathlib import Path

import numpy as np
from measure import SHARED, process, show, tool

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from support.astrogravimetric import REGIONS, model_loop
from support.plumb_lines import table

MODEL = SHARED / "public" / "geopotential" / "EGM96.gfc.gz"


def closed_loop(folder: Path) -> None:
    errors = {}
    for name, centre in REGIONS.items():
        whole = model_loop(MODEL, *centre, folder)
        capped = model_loop(MODEL, *centre, folder, "--radius", 250_000)
        errors[name] = [whole.without_gravity, whole.with_gravity, capped.with_gravity]
    errors["rms"] = np.sqrt(np.mean(np.square(list(errors.values())), axis=0))
    show(
        "Error at a withheld station, arc seconds",
        ["region", "without gravity", "one near zone for all", "a 250 km cap for each"],
        [(name, *(f"{error:.3f}" for error in row)) for name, row in errors.items()],
    )


def large_network(folder: Path) -> None:
    random, path, rows = np.random.default_rng(0), folder / "network.csv", []
    for count in (1_000, 50_000):
        values = np.hstack([random.uniform(40, 45, (count, 2)), random.normal(0, 0.5, (count, 2))])
        path.write_text(table("lat,lon,xi,eta", values.tolist()))
        usage = process(tool("deflect"), "level", "-q", path, "--triangulate", "--format", "csv")
        rows.append((f"{count:,}", f"{usage.seconds:.1f}", f"{usage.megabytes:.0f}"))
    show("deflect level --triangulate, simulated stations", ["stations", "s", "MB"], rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        if MODEL.exists():
            closed_loop(Path(scratch))
        else:
            print(f"The closed loop needs {MODEL}.")
        large_network(Path(scratch))
