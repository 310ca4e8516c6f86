"""Scenes and pictures that are heavier than the demo: many objects, shiny ones, and more pixels."""
import json
import re
from pathlib import Path
from typing import Sequence

from runs import BUILD, CAMERA, CLIP, SCENE, Rows, display, ffmpeg, gnomon, looped, run, spread

ROUNDS, FRAMES, WINDOW_S = 3, 150, 4


def write_scene(name: str, objects: Sequence[dict[str, object]]) -> Path:
    Path(name).write_text(json.dumps({"objects": objects}))
    gnomon(looped(1), "--headless", scene=Path(name))  # This fills the caches.
    return Path(name)


def scaled_camera(factor: float, width: int, height: int) -> Path:
    """The demo's camera, for its picture enlarged about the centre."""
    found = re.search(r"data: \[\s*([^,]+),", CAMERA.read_text())
    assert found
    focal_px = factor * float(found[1])
    text = re.sub(r"data: \[[^]]*]", f"data: [{focal_px}, 0, {(width - 1) / 2}, 0, {focal_px}, {(height - 1) / 2}, 0, 0, 1]",
                  CAMERA.read_text(), count=1)
    path = Path(f"camera-{width}.yml")
    path.write_text(re.sub(r"image_height: \d+", f"image_height: {height}", re.sub(r"image_width: \d+", f"image_width: {width}", text)))
    return path


def rates(name: str, scene: Path, camera: Path, clip: Path) -> Rows:
    def rate(frames: int, *words: str, watched_s: float = 0) -> float:
        return run(BUILD / "gnomon", scene, "--camera", camera, "--input", looped(frames, clip), *words, watched_s=watched_s).rate

    with display():
        rounds = [(rate(FRAMES, "--headless"), rate(2 * FRAMES, watched_s=WINDOW_S)) for _ in range(ROUNDS)]
    yield f"{name}: frames a second headless; in the window, which stops at 30", "; ".join(spread(each) for each in zip(*rounds)), ""


def crowd() -> Rows:
    objects: list[dict[str, object]] = [
        {"model": "builtin:still-life", "at_mm": [150 + 30 * (i % 8), -100 + 30 * (i // 8)], "size_mm": 28, "turn_deg": 5 * i} for i in range(64)]
    scenes = [write_scene(f"crowd-{count}.json", objects[:count]) for count in (1, 32, 64)]
    rounds = [[gnomon(looped(1), "--headless", scene=scene).seconds for scene in scenes] for _ in range(ROUNDS)]
    yield "A clip of one frame with 1; 32; 64 objects, start included, s", "; ".join(spread(each, 2) for each in zip(*rounds)), ""
    yield "The same, 32 objects over one", spread([each[1] / each[0] for each in rounds], 2), ""
    runs = [gnomon(looped(FRAMES // 2), "--headless", scene=scenes[-1]) for _ in range(ROUNDS)]
    yield "64 objects: frames a second headless; peak MB", f"{spread([each.rate for each in runs])}; {runs[0].peak_mb:.0f}", ""


def shiny() -> Rows:
    kinds = [("pawn", "gold"), ("vase", "chrome"), ("pawn", "brushed-steel"), ("vase", "copper"), ("steps", "gold"), ("still-life", "chrome")]
    spots = [(x, y) for x in (190, 260) for y in (-70, 0, 70)]
    scene = write_scene("shiny.json", [{"model": f"builtin:{model}", "material": material, "at_mm": spot, "size_mm": 55, "stand": True}
                                       for (model, material), spot in zip(kinds, spots)])
    yield from rates("Six shiny objects of 55 mm", scene, CAMERA, CLIP)


def full_hd() -> Rows:
    ffmpeg("-i", CLIP, "-s", "1920x1080", "-preset", "veryfast", "-crf", 20, "full-hd.mp4")
    yield from rates("The demo at 1920 × 1080", SCENE, scaled_camera(1.5, 1920, 1080), Path("full-hd.mp4"))


def photo() -> Rows:
    ffmpeg("-i", CLIP, "-frames:v", 1, "-vf", "scale=8000:4500,pad=8000:6000:0:750,fillborders=top=750:bottom=750:mode=mirror", "-q:v", 3, "photo.jpg")
    result = run(BUILD / "gnomon", SCENE, "--camera", scaled_camera(6.25, 8000, 6000), "--input", "photo.jpg", "--headless", "--output", "out.jpg")
    peer = ffmpeg("-i", "photo.jpg", "-q:v", 3, "peer.jpg")
    yield "A photo of 48 megapixels: peak MB; s", f"{result.peak_mb:.0f}; {result.seconds:.1f}", f"FFmpeg: {peer.peak_mb:.0f}; {peer.seconds:.1f}"
