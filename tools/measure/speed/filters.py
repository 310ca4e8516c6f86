"""Decomposed kernels beside OpenCV and brute force, and what the looks and camera matching cost."""
import json
import os
import time
from pathlib import Path

os.environ["OPENCV_IO_ENABLE_OPENEXR"] = "1"
import cv2  # type: ignore[import]
import numpy as np

from runs import BUILD, CAMERA, CLIP, ROOT, SCENE, Floats, Rows, display, ffmpeg, gnomon, looped, run, spread

ROUNDS, FRAMES = 3, 180
LOOKS = "cartoon", "oil", "watercolour", "sketch", "blueprint", "spotlight"
FOX = ROOT.parent / "shared/data/models/Fox.glb"


def long_gaussian(spread_px: int, turn_deg: float) -> Floats:
    y, x = np.mgrid[-4 * spread_px:4 * spread_px + 1, -4 * spread_px:4 * spread_px + 1] / spread_px
    turned = (x - 1j * y) * np.exp(-1j * np.radians(turn_deg))
    kernel = np.exp(-(turned.real ** 2 + (4 * turned.imag) ** 2) / 2)
    return np.asarray(kernel / kernel.sum())


def kernels() -> Rows:
    ffmpeg("-i", CLIP, "-frames:v", 1, "photo.png")
    photo = cv2.imread("photo.png").astype(np.float32) / 255
    for size in 6, 16, 48, 128:
        kernel = long_gaussian(size, 30).astype(np.float32)
        peer = []
        for _ in range(ROUNDS):
            start = time.monotonic()
            direct = cv2.filter2D(photo, -1, kernel)
            peer.append(1e3 * (time.monotonic() - start))
        cases: dict[str, list[str]] = {"": [], ", turned": ["--rotate", "30"], ", in GLSL": ["--gl"]}
        for name, words in list(cases.items())[:3 if size == 16 else 2]:
            cv2.imwrite("kernel.exr", long_gaussian(size, 0).astype(np.float32) if "--rotate" in words else kernel)
            runs = [run(BUILD / "gnomon-filter", "photo.png", "--kernel", "kernel.exr", *words, "-o", "out.exr") for _ in range(ROUNDS)]
            error = np.sqrt(((cv2.imread("out.exr", cv2.IMREAD_UNCHANGED) - direct) ** 2).mean())
            applied, decomposed = ([each.number(f"{verb} in ([0-9]+)") for each in runs] for verb in ("applied", "decomposed"))
            yield (f"A kernel {len(kernel)} px wide{name}: RMSE; ms to decompose; to apply",
                   f"{error:.5f}; {np.median(decomposed):.0f}; {spread(applied, 0)}", "" if words else f"filter2D: {spread(peer, 0)}")
    for size, terms in (6, 200), (16, 200), (48, 200), (16, 30):
        row = json.loads(run(BUILD / "tools/measure/measure-filter", "photo.png", size, terms).printed)
        yield (f"A varying kernel about {8 * size + 1} px wide, {terms} terms: RMSE; s", f"{row['rmse']:.5f}; {row['s']:.1f}",
               f"brute force: {row['brute_force_s']:.0f}")


def warm_ms(clip: Path, scene: Path, *cases: str) -> Floats:
    """A row for each round, and a column for each case."""
    return np.array([json.loads(run(BUILD / "tools/measure/measure-frames", clip, CAMERA, scene, "-", *cases).printed) for _ in range(ROUNDS)])


def matching() -> Rows:
    ffmpeg("-i", looped(FRAMES), "-vf", "gblur=sigma=1", "-preset", "veryfast", "-crf", 18, "soft.mp4")
    for name, clip in ("grain alone", looped(FRAMES)), ("a blur of 1 px", Path("soft.mp4")):
        on, off = warm_ms(clip, SCENE, "none", "unmatched:none").T
        yield f"The demo, matched to {name}: ms a frame", spread(list(on)), f"over unmatched: {spread(list(on / off), 2)}"


def looks() -> Rows:
    """In the window, a look starts with no texel filtered. The first frame, which starts everything, is left out."""
    scenes = {"The demo": SCENE}
    for name, model in ("The globe", "builtin:globe"), ("Fox", str(FOX)):
        if name != "Fox" or FOX.exists():
            scenes[name] = Path(f"{name}.json")
            scenes[name].write_text(json.dumps({"objects": [{"model": model, "at_mm": [215, 0], "size_mm": 130}]}))
    for name, scene in scenes.items():
        with display():
            for look in LOOKS:
                plain, warm = warm_ms(looped(FRAMES), scene, "none", look).T  # which also bakes, and fills the shader cache
                gnomon(looped(FRAMES), "--look", look, scene=scene, watched_s=2)
                worst = max(json.loads(line)["ms"]["total"] for line in Path("log").read_text().splitlines()[1:])
                yield (f"{name}, {look}: ms a frame, warm; the worst, cold", f"{np.median(warm):.1f}; {worst:.0f}",
                       f"over no look: {spread(list(warm / plain), 2)}")
