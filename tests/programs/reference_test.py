"""Accuracy against shots from an independent renderer.

Two shots and the sweep's truth are kept in tests/reference. The further shots in ../shared are covered too if they are there.
"""
import json
import shutil
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np

from harness import BAKE, CLIP, EVALUATE, ROOT, SHARED, Case, degrees_between, main, needs_shared, read_log

KEPT, FURTHER = ROOT / "tests/reference", SHARED / "reference"

sys.path.append(str(KEPT))
from score import score


class Bounds(NamedTuple):
    """The largest errors that a shot may have. Each is a little above its present score."""
    object_error: float
    shadow_error: float
    pose_px: float  # This is the mean distance in the picture between the true and the tracked corners of BOX_MM.
    light_deg: float | None = None  # This is the angle between the strongest lobe and true_light.
    true_light: tuple | None = None  # `evaluate directions` finds this in the sky that truth.json names.


KEPT_SHOTS = {
    "lamps": Bounds(0.045, 0.17, 0.03, 0.3, (0.0168, 0.5453, 0.8381)),
    "metals": Bounds(0.08, 0.205, 0.04, 0.3, (-0.4812, -0.2571, 0.8381)),
}
FURTHER_SHOTS = {
    "blown-out": Bounds(0.015, 0.3, 0.06, 0.7, (-0.3947, -0.5437, 0.7407)),
    "courtyard": Bounds(0.042, 0.28, 0.04),  # No one light dominates its sky.
    "forest": Bounds(0.026, 0.175, 0.03, 2.5, (0.5373, -0.7764, 0.3293)),
    "low-sun": Bounds(0.027, 0.155, 0.03, 0.5, (-0.8199, -0.5549, 0.1405)),
    "softbox": Bounds(0.107, 0.24, 0.05, 0.6, (0.319, 0.9441, 0.0837)),
    "sun": Bounds(0.026, 0.105, 0.03, 0.3, (-0.4682, 0.4819, 0.7407)),
}
SHOTS = KEPT_SHOTS | (FURTHER_SHOTS if FURTHER.is_dir() else {})

SWEEPS = {CLIP: {"mean_px": 0.025, "worst_px": 0.06, "mean_light_step": 0.005, "main_lobe_range_deg": 0.1}}
if FURTHER.is_dir():  # It has the same clip with the noise of a dim room.
    SWEEPS[FURTHER / "shots/sweep/plate.mp4"] = {"mean_px": 0.05, "worst_px": 0.1, "mean_light_step": 0.011, "main_lobe_range_deg": 0.2}

BOX_MM = np.array([(x, y, z) for x in (-128, 128) for y in (-96, 96) for z in (0, 100)])
FOCAL_PX = 1100


def project_box(pose):
    points = BOX_MM @ np.transpose(pose["rotation"]) + pose["translation_mm"]
    return FOCAL_PX * points[:, :2] / points[:, 2:]


def errors_of(name, composite, line):
    """Measures a composite and its line of the log against a shot's truth, under the names that Bounds uses."""
    truth, = json.loads(Path(f"shots/{name}/truth.json").read_text())["frames"]
    errors = score(f"shots/{name}", composite)
    errors["pose_px"] = np.linalg.norm(project_box(line) - project_box(truth), axis=1).mean()
    if SHOTS[name].true_light:
        lobes = line["light"]["lobes"]  # A sun and the haze beside it may be about equally strong.
        errors["light_deg"] = min(degrees_between(lobe["direction"], SHOTS[name].true_light)
                                  for lobe in lobes if sum(lobe["rgb"]) > 0.8 * sum(lobes[0]["rgb"]))
    return errors


def beyond_bounds(name, errors):
    return {key: error for key, error in errors.items() if not error <= getattr(SHOTS[name], key)}


class Reference(Case):
    """Each test's folder has the layout of tests/reference."""

    optimises_shaders = False

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        shutil.copy(KEPT / "score.py", cls.stock)
        for name in *SHOTS, "sweep":
            shot = cls.stock / "shots" / name
            shot.mkdir(parents=True)
            for file in ((FURTHER if name in FURTHER_SHOTS else KEPT) / "shots" / name).iterdir():
                shutil.copyfile(file, shot / file.name)  # The copies must be removable, so they do not keep their modes.

    def bake(self, model):
        """Bakes with an eighth of the usual rays, to the file that the scenes name; gnomon knows a baked file by its content."""
        Path("models").mkdir(exist_ok=True)
        self.run_program(BAKE, KEPT / "models" / model, "--origin-on-desk", "--paths", 128, "--texels", 10000, "-o", f"models/{model}")

    def evaluate(self, what, *more):
        return json.loads(self.output_of(EVALUATE, what, Path.cwd(), *more))

    def test_each_shot_has_its_true_pose_light_object_and_shadow(self):
        for model in "still-life.glb", "metals.glb":
            self.bake(model)
        for name in SHOTS:
            with self.subTest(name):
                self.gnomon(f"shots/{name}/scene.json", "--camera", f"shots/{name}/camera.yml", "--input", f"shots/{name}/plate.jpg",
                            "-o", "out.png", "--log", "log")
                errors = errors_of(name, "out.png", *read_log("log"))
                print(f"# {name}:", ", ".join(f"{key} {error:.3f}" for key, error in errors.items()))
                self.assertEqual(beyond_bounds(name, errors), {})

    def test_the_bounds_refuse_an_empty_plate_a_pose_that_is_off_by_half_a_millimetre_and_a_wrong_light(self):
        for name in KEPT_SHOTS:
            pose, = json.loads(Path(f"shots/{name}/truth.json").read_text())["frames"]
            line = {"rotation": pose["rotation"], "translation_mm": np.add(pose["translation_mm"], (0.5, 0, 0)),
                    "light": {"lobes": [{"rgb": [1, 1, 1], "direction": np.add(SHOTS[name].true_light, (0.03, 0, 0))}]}}
            errors = errors_of(name, f"shots/{name}/plate.jpg", line)
            self.assertEqual(set(beyond_bounds(name, errors)), {"object_error", "shadow_error", "pose_px", "light_deg"})
            self.assertAlmostEqual(errors["shadow_error"], 1)

    def test_the_partitions_alone_give_a_rougher_object_and_shadow(self):
        self.bake("still-life.glb")
        errors = self.evaluate("shots", "shots/lamps", "--light", "partitions")["lamps"]
        self.assertLessEqual(errors["object_error"], 0.13)
        self.assertLessEqual(errors["shadow_error"], 0.6)

    def test_the_sweep_is_tracked_and_its_light_is_steady_with_and_without_a_camera_file(self):
        for clip, bounds in SWEEPS.items():
            shutil.copyfile(clip, "shots/sweep/plate.mp4")
            results = self.evaluate("sweep")
            for lens in "calibrated", "uncalibrated":
                with self.subTest(clip=clip.name, lens=lens):
                    self.assertEqual((results[lens]["tracked"], results[lens]["frames"]), (60, 60))
                    for key, bound in bounds.items():
                        self.assertLessEqual(results[lens][key], bound, key)

    @needs_shared
    def test_real_photos_of_other_tags_are_not_taken_for_the_sheet(self):
        for photo in [*(SHARED / "data/tags").glob("*/*.jpg"), SHARED / "data/tags/visp/AprilTag.pgm"]:
            self.assertIn("sheet was not found", self.gnomon("--input", photo, "--light", "partitions"), photo)


main()
