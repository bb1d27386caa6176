"""gravmodel at degree 2190, beside pyharm on its own; physheight on 100,000 sections.

Each is a whole process, from file to file. The model is simulated, and has the size and layout of
EGM2008. The peer reads it with pyharm's own ICGEM reader, and sums potential and gradient.
"""

import csv
import sys
import tempfile
from pathlib import Path

import measure
import numpy as np

DEGREE, POINTS = 2190, 128
SECTIONS = 100_000
GM, RADIUS, SPIN = 3.986004415e14, 6378136.3, 7.292115e-5


def write_model(path: Path) -> None:
    """The Earth's flattening, and random coefficients by Kaula's rule, damped beyond degree 500."""
    random = np.random.default_rng(1)
    with path.open("w") as stream:
        stream.write(
            f"product_type gravity_field\nmodelname SIMULATED\nearth_gravity_constant {GM}\n"
            f"radius {RADIUS}\nmax_degree {DEGREE}\nerrors calibrated\nnorm fully_normalized\n"
            "tide_system tide_free\nend_of_head\n"
        )
        for n in range(DEGREE + 1):
            size = 1e-5 / n**2 * 0.9967 ** max(n - 500, 0) if n > 1 else 0
            cosine, sine = size * random.normal(size=(2, n + 1))
            cosine[0], sine[0] = {0: 1.0, 2: -4.84165e-4}.get(n, cosine[0]), 0
            sigmas = f"{size / 10:20.10e}" * 2
            stream.writelines(
                f"gfc {n:5d}{m:5d}{c:25.15e}{s:25.15e}{sigmas}\n"
                for m, (c, s) in enumerate(zip(cosine.tolist(), sine.tolist(), strict=True))
            )


def write_points(path: Path) -> None:
    places = np.random.default_rng(2).uniform((-30, -52, 0), (-28, -50, 1200), (POINTS, 3))
    np.savetxt(path, places, "%.6f", ",", header="lat,lon,height", comments="")


def peer(folder: Path) -> None:
    import pyharm

    lat, lon, height = np.loadtxt(folder / "points.csv", delimiter=",", skiprows=1).T
    lat, e2 = np.radians(lat), 0.00669438002290
    normal = 6378137.0 / np.sqrt(1 - e2 * np.sin(lat) ** 2)
    axial, polar = (normal + height) * np.cos(lat), (normal * (1 - e2) + height) * np.sin(lat)
    angle = np.arctan2(polar, axial)
    points = pyharm.crd.PointSctr.from_arrays(angle, np.radians(lon), np.hypot(axial, polar))
    model = pyharm.shc.Shc.from_file("gfc", str(folder / "model.gfc"), DEGREE)
    potential = pyharm.shs.point(points, model, DEGREE)
    north, west, up = pyharm.shs.point_grad1(points, model, DEGREE)
    spin = SPIN**2 * axial
    gravity = np.linalg.norm(
        [north - spin * np.sin(angle), west, up + spin * np.cos(angle)], axis=0
    )
    np.savetxt(folder / "peer.txt", np.column_stack([gravity * 1e5, potential]))


def column(path: Path, name: str) -> np.ndarray:
    with path.open() as stream:
        return np.array([row[name] for row in csv.DictReader(stream)], float)


def cells(used: measure.Usage) -> list[str]:
    return [f"{used.seconds:.1f}", f"{used.megabytes:.0f}"]


def model_rows(folder: Path) -> list[list[str]]:
    write_model(folder / "model.gfc")
    write_points(folder / "points.csv")
    ours = measure.tool("gravmodel"), folder / "model.gfc", folder / "points.csv", "--format", "csv"
    plain = measure.process(*ours, "-o", folder / "ours.csv", repeat=2)
    levelled = measure.process(*ours, "--levelled")
    alone = measure.process(sys.executable, __file__, folder, repeat=2)
    apart = column(folder / "ours.csv", "g_mgal") - np.loadtxt(folder / "peer.txt")[:, 0]
    return [
        ["gravmodel", *cells(plain), f"{np.abs(apart).max():.0e}"],
        ["gravmodel --levelled", *cells(levelled), ""],
        ["pyharm's reader and sums", *cells(alone), ""],
    ]


def write_network(folder: Path, between: int, shuffled: bool) -> np.ndarray:
    """A square mesh with ``between`` sections from junction to junction; its true numbers C."""
    random, side = np.random.default_rng(3), int((SECTIONS / 2 / between) ** 0.5) + 2
    width = (side - 1) * between + 1
    lines, steps = np.meshgrid(between * np.arange(side), np.arange(width - 1), indexing="ij")
    eastward, northward = (lines * width + steps).ravel(), (steps * width + lines).ravel()
    ends = np.array([[*eastward, *northward], [*(eastward + 1), *(northward + width)]])
    nodes, ends = np.unique(ends, return_inverse=True)
    ends = ends.reshape(2, -1)
    north, east = np.divmod(nodes, width) / np.float64(width)
    height = 900 + 800 * np.sin(40 * east) * np.cos(31 * north)
    lat = -30 + 20 * north
    gravity = 978032.7 * (1 + 0.0053024 * np.sin(np.radians(lat)) ** 2) - 0.2 * height
    numbers = height * (gravity + 0.0424 * height) * 1e-5
    rise = np.diff(numbers[ends], axis=0)[0] / gravity[ends].mean(axis=0) * 1e5
    rise += random.normal(0, 0.001 * 3**0.5, len(rise))
    rows = [f"B{i},B{j},{dn:.5f},3\n" for i, j, dn in zip(*ends, rise, strict=True)]
    if shuffled:
        random.shuffle(rows)
    (folder / "sections.csv").write_text("from,to,dn_m,length_km\n" + "".join(rows))
    marks = (f"B{i},{lat[i]:.6f},{gravity[i]:.3f}\n" for i in range(len(nodes)))
    (folder / "benchmarks.csv").write_text("station,lat,g_mgal\n" + "".join(marks))
    return height


def network_row(folder: Path, between: int, shuffled: bool) -> list[str]:
    height = write_network(folder, between, shuffled)
    inputs = folder / "sections.csv", folder / "benchmarks.csv"
    command = measure.tool("physheight"), "line", *inputs, "--start", "B0=900", "-q"
    table = measure.process(*command, "--format", "csv", "-o", folder / "heights.csv")
    report = measure.process(*command)
    with (folder / "heights.csv").open() as stream:
        order = [int(row["station"][1:]) for row in csv.DictReader(stream)]
    errors = column(folder / "heights.csv", "helmert_m") - height[order]
    sigmas = column(folder / "heights.csv", "sigma_m")
    sections = len(column(inputs[0], "dn_m"))
    return [
        f"{sections:,} / {sections - len(height) + 1:,}",
        "shuffled" if shuffled else "by line",
        *cells(table),
        *cells(report),
        " / ".join(f"{1000 * np.sqrt(np.mean(part**2)):.1f}" for part in (errors, sigmas)),
    ]


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        headers = ["", "s", "MB", "largest difference in g (mGal)"]
        measure.show(f"{POINTS} points at degree {DEGREE}", headers, model_rows(folder))
        network_row(folder, 1000, False)  # compiles the kernels
        rows = [network_row(folder, *case) for case in ((30, False), (1, False), (1, True))]
    headers = ["sections / loops", "order", "CSV s", "MB", "report s", "MB", "rms error / σ (mm)"]
    measure.show("physheight line on simulated networks", headers, rows)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        peer(Path(sys.argv[1]))
    else:
        main()
