"""Films moving, stacked and see-through models on the ideal desk, with the desk data's film.py, and scores Gnomon."""
import json
import sys
from pathlib import Path
from typing import Any

from accuracy.pictures import GNOMON, ROOT, run

BLENDER_FIRST_FRAME_S = 1 / 24  # Blender poses an imported model at this moment of its first clip.


def write_models(folder: Path) -> None:
    sys.path.insert(0, str(ROOT / "tools/dev"))
    from gltf_models import Glb
    from solids import arc, box, lathe

    ball, block, case = Glb(), Glb(), Glb()
    ball.part(lathe(arc(0, 25, 25, -90, 90, 24)), ball.material("white", (0.8, 0.8, 0.8)))
    block.part(box((-45, 0, -45), (45, 30, 45)), block.material("red", (0.7, 0.05, 0.04)))
    case.part(lathe([(0, 1), (25, 1), (0, 66)]), case.material("cone", (0.8, 0.5, 0.08)))
    case.part(box((-40, 0.5, -40), (40, 80, 40)), case.material("case", (0.3, 0.6, 0.9, 0.3), 0.1, alphaMode="BLEND", doubleSided=True))
    for name, model in ("ball", ball), ("block", block), ("case", case):
        (folder / f"{name}.glb").write_bytes(model.packed())


def models(desk: Path, more: list[Path], keep: Path) -> dict[str, Any]:
    """Each further model gets a shot of its own, and plays its first clip if it has one."""
    def placed(model: Path, *at_mm: float) -> dict[str, Any]:
        playing = {"animation": 0, "animation_start_s": BLENDER_FIRST_FRAME_S} if b'"animations"' in model.read_bytes() else {}
        return {"model": str(model.resolve()), "at_mm": [235, 0, *at_mm], **playing}

    keep.mkdir(parents=True, exist_ok=True)
    write_models(keep)
    scenes = {"skinned": [placed(ROOT / "assets/models/cactus.glb")],
              "stacked": [placed(keep / "block.glb"), placed(keep / "ball.glb", 30)],
              "case": [placed(keep / "case.glb")], **{model.stem: [placed(model)] for model in more}}
    scores = {}
    for name, objects in scenes.items():
        shot = keep / name
        shot.mkdir(exist_ok=True)
        if not (shot / "truth.json").exists():
            (shot / "setup.json").write_text(json.dumps({"objects": objects}))
            run(desk / "film.py", shot)
        run(GNOMON, shot / "scene.json", "--headless", "--camera", shot / "camera.yml", "--input", shot / "plate.jpg",
            "--output", shot / "composite.png")
        scores[name] = json.loads(run(desk / "../reference/score.py", shot, shot / "composite.png").stdout)
    return scores
