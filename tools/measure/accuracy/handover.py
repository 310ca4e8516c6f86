"""Scores Blender's render of each shot's export, and checks that the passes give Gnomon's own composite."""
import json
from pathlib import Path
from typing import Any

import cv2  # type: ignore[import]
import numpy as np

from accuracy.pictures import GNOMON, run

SCORED_REACH_PX = 230  # score.py looks no farther from the model than this.


def passes_error(folder: Path, plate: Path, composite: Path) -> float:
    """Returns the largest difference in 8-bit codes."""
    objects, shadow = (cv2.imread(str(folder / f"{name}.0001.exr"), cv2.IMREAD_UNCHANGED) for name in ("objects", "shadow"))
    codes = cv2.imread(str(plate)) / 255
    light = objects[..., :3] + (1 - objects[..., 3:]) * shadow * np.where(codes <= 0.04045, codes / 12.92, ((codes + 0.055) / 1.055) ** 2.4)
    rebuilt = 255 * np.where(light <= 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)
    return round(float(np.abs(rebuilt - cv2.imread(str(composite))).max()), 2)


def quicker(mask: Path, samples: int) -> str:
    """Returns Python that makes Blender trace this many samples, and only where the score looks."""
    covered = cv2.imread(str(mask), 0)
    (height, width), (left, top, across, down) = covered.shape, cv2.boundingRect(covered)
    settings = {"cycles.samples": samples, "render.use_border": True,
                "render.border_min_x": (left - SCORED_REACH_PX) / width, "render.border_max_x": (left + across + SCORED_REACH_PX) / width,
                "render.border_min_y": 1 - (top + down + SCORED_REACH_PX) / height, "render.border_max_y": 1 - (top - SCORED_REACH_PX) / height}
    return "import bpy\n" + "".join(f"bpy.context.scene.{name} = {value}\n" for name, value in settings.items())


def handover(reference: Path, shots: list[Path], samples: int | None, keep: Path) -> dict[str, Any]:
    scores = {}
    for shot in shots:
        folder = keep.resolve() / shot.name
        folder.mkdir(parents=True, exist_ok=True)
        run(GNOMON, shot / "scene.json", "--headless", "--camera", shot / "camera.yml", "--input", shot / "plate.jpg",
            "--output", folder / "gnomon.png", "--export", folder, "--passes", folder)
        run("blender", "-b", "--python-exit-code", 1, "-P", folder / "blender.py",
            *(["--python-expr", quicker(shot / "mask.png", samples)] if samples else []), "-o", folder / "blender", "-f", 1)
        scores[shot.name] = {"blender": json.loads(run(reference / "score.py", shot, folder / "blender0001.png").stdout),
                             "gnomon": json.loads(run(reference / "score.py", shot, folder / "gnomon.png").stdout),
                             "passes_error_codes": passes_error(folder, shot / "plate.jpg", folder / "gnomon.png")}
    return scores
