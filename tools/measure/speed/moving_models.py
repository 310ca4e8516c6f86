"""Models that move: two of Khronos's samples, and the built-in ones."""
import json
from pathlib import Path
from typing import Any

from runs import ROOT, Rows, display, ffmpeg, gnomon, looped, spread

DATA = ROOT.parent / "shared/data"
ROUNDS, FRAMES, WINDOW_S = 3, 240, 6
SCENES: dict[str, list[dict[str, Any]]] = {
    **{f"The Fox running, {size} mm": [{"model": str(DATA / "models/Fox.glb"), "animation": "Run", "size_mm": size, "turn_deg": 60}]
       for size in (90, 150)},
    "The glass vases turning, 90 mm": [{"model": str(DATA / "khronos/GlassVaseFlowers/GlassVaseFlowers.glb"), "turntable_s": 8, "size_mm": 90}],
    "The flask turning": [{"model": "builtin:perfume", "turntable_s": 8}],
    "The cactus dancing beside the turning flask": [{"model": "builtin:cactus", "animation": "Dance", "at_mm": [200, 50]},
                                                    {"model": "builtin:perfume", "turntable_s": 8, "at_mm": [230, -40]}]}


def motion() -> Rows:
    with display():
        for name, objects in SCENES.items():
            scene = Path("moving.json")
            scene.write_text(json.dumps({"objects": [{"at_mm": [215, 0], "stand": True, **each} for each in objects]}))
            gnomon(looped(30), "--headless", scene=scene)  # This fills the caches.
            rounds = [(gnomon(looped(FRAMES), "--headless", scene=scene).rate, gnomon(looped(2 * FRAMES), scene=scene, watched_s=WINDOW_S).rate,
                       FRAMES / ffmpeg("-i", looped(FRAMES), "-preset", "ultrafast", "-crf", 20, "peer.mp4").seconds) for _ in range(ROUNDS)]
            headless, windowed, peer = zip(*rounds)
            yield f"{name}: frames a second headless; in the window", f"{spread(headless)}; {spread(windowed)}", f"FFmpeg transcoding: {spread(peer, 0)}"
