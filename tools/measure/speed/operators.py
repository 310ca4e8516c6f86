"""The three uses of the Gaussian operators, each beside the method that it replaces."""
import json
import os
from pathlib import Path

os.environ["OPENCV_IO_ENABLE_OPENEXR"] = "1"
import cv2  # type: ignore[import]
import numpy as np

from runs import BUILD, ROOT, Floats, Rows, Run, run, spread

SKIES = [Path("/usr/share/blender/datafiles/studiolights/world", f"{name}.exr")
         for name in ("interior", "courtyard", "city", "studio", "forest", "sunrise")]
SIDE, TRIAL_WALKS = 256, 256


def transfer() -> Rows:
    gaussians, harmonics = (run(BUILD / "gnomon-bake", ROOT / "assets/models/still-life.glb", "--basis", basis, "-o", f"{basis}.gnb")
                            for basis in ("gaussian", "sh"))
    sizes = [Path(f"{basis}.gnb").stat().st_size / 1e6 for basis in ("gaussian", "sh")]
    yield ("Baking the still life as Gaussians, s; peak MB; file MB", f"{gaussians.seconds:.0f}; {gaussians.peak_mb:.0f}; {sizes[0]:.2f}",
           f"harmonics: {harmonics.seconds:.1f}; {harmonics.peak_mb:.0f}; {sizes[1]:.0f}")
    rows = [json.loads(line) for line in run(BUILD / "tools/measure/measure-relight", "gaussian.gnb", "sh.gnb", *SKIES).printed.splitlines()]
    keyed, alone, peer = (spread([row[f"{key}_ms"] for row in rows]) for key in ("gaussians", "without_key_lights", "harmonics"))
    yield "Relighting it, over six skies, ms; with no key lights", f"{keyed}; {alone}", f"harmonics: {peer}"


def solve(exact: Floats, inside: Floats, *options: object) -> tuple[Run, float]:
    cv2.imwrite("boundary.exr", np.where(inside, 0, exact).astype(np.float32))
    solved = run(BUILD / "gnomon-operator", "poisson", "disc.png", "boundary.exr", "-o", "out.exr", *options)
    return solved, float(np.abs(cv2.imread("out.exr", cv2.IMREAD_UNCHANGED)[..., 0] - exact)[inside > 0].mean())


def poisson() -> Rows:
    y, x = (np.mgrid[:SIDE, :SIDE] - (SIDE - 1) / 2) / (0.46 * SIDE)
    z, inside = x + 1j * y, (np.hypot(x, y) < 1).astype(np.float64)
    cv2.imwrite("disc.png", 255 * inside)
    yield f"Fitting the kernel of a disc in {SIDE} x {SIDE}, s", f"{solve(x, inside)[0].seconds:.1f}", ""
    results = [solve(0.5 + 0.5 * (z ** power).real, inside) for power in (1, 3, 8, 20)]
    yield "Mean error for the real parts of z, z^3, z^8 and z^20, from 0 to 1", ", ".join(f"{error:.4f}" for _, error in results), ""
    cubic = 0.5 + 0.5 * (z ** 3).real
    walks = round(TRIAL_WALKS * (solve(cubic, inside, "--walks", TRIAL_WALKS)[1] / results[1][1]) ** 2)
    walked, error = solve(cubic, inside, "--walks", walks)
    yield ("Solving, ms", spread([each.number(r"in ([\d.]+) ms") for each, _ in results], 0),
           f"{walks} walks a pixel, for an error of {error:.4f} on z^3: {walked.number('in ([0-9.]+) ms'):.0f}")


def fluorescence() -> Rows:
    for row in map(json.loads, run(BUILD / "tools/measure/measure-fluorescence").printed.splitlines()):
        if "method" in row:
            kept = f"{row['samples']} samples" if row.get("samples") else f"merged to {row['merge']}" if "merge" in row else "all"
            worst = f", at worst {row['worst_delta_e']}" if "worst_delta_e" in row else ""
            yield (f"Three bounces under {row['illuminant']}, {row['method']}, {kept}: us; Delta E", f"{row['us']:.0f}; {row['delta_e']}{worst}",
                   f"{row['hero_paths']} hero-wavelength paths: {row['hero_delta_e']}")
