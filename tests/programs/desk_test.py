"""Accuracy on realistic desks: near lamps, home prints and models of consumer cameras.

Two shots are kept in tests/desk. The four further ones in ../shared are covered too if they are there.
"""
import json
import shutil
import sys
from pathlib import Path

import numpy as np

from harness import BAKE, ROOT, SHARED, Case, main, picture, read_log

KEPT, FURTHER = ROOT / "tests/desk/shots", SHARED / "desk/shots"

sys.path.append(str(ROOT / "tests/reference"))
from score import score

# These are the largest object and shadow errors that each shot may have.
KEPT_SHOTS = {"desk-lamp": (0.095, 0.2), "office": (0.09, 0.38)}
FURTHER_SHOTS = {"night": (0.09, 0.19), "ring-light": (0.07, 0.43), "recycled": (0.11, 0.24), "varnish": (0.055, 0.3)}
SHOTS = KEPT_SHOTS | (FURTHER_SHOTS if FURTHER.is_dir() else {})
NEAR_MM = 800
HIDDEN_SHADOW = {"ring-light"}  # Its lamp stands beside the camera, so only the fall-off tells its distance.


class Desk(Case):
    optimises_shaders = False

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        for name in SHOTS:
            shot = cls.stock / "desk/shots" / name
            shot.mkdir(parents=True)
            for file in ((KEPT if name in KEPT_SHOTS else FURTHER) / name).iterdir():
                shutil.copyfile(file, shot / file.name)

    def observe(self, name, *words):
        """Returns the shot's line of the log. What the program said is in self.said()."""
        self.gnomon(*words, "--camera", f"desk/shots/{name}/camera.yml", "--input", f"desk/shots/{name}/plate.jpg", "--log", "log")
        return read_log("log")[0]

    def assert_lamps_placed(self, setup, lobes, tolerance):
        places = np.array([lobe["position_mm"] for lobe in lobes if "position_mm" in lobe])
        for lamp in setup.get("lamps", []):
            if (distance := np.linalg.norm(lamp["at_mm"])) < NEAR_MM:
                self.assertLess(np.linalg.norm(places - lamp["at_mm"], axis=1).min() / distance, tolerance)
        self.assertTrue(setup.get("lamps") or not len(places), "a far light was given a place")

    def test_each_shot_has_its_true_scale_lamps_object_and_shadow(self):
        Path("reference/models").mkdir(parents=True)
        self.run_program(BAKE, ROOT / "tests/reference/models/still-life.glb", "--origin-on-desk", "--paths", 128, "--texels", 10000,
                         "-o", "reference/models/still-life.glb")
        for name, bounds in SHOTS.items():
            with self.subTest(name):
                line = self.observe(name, f"desk/shots/{name}/scene.json", "-o", "out.png")
                setup, errors = json.loads(Path(f"desk/shots/{name}/setup.json").read_text()), score(f"desk/shots/{name}", "out.png")
                print(f"# {name}: {errors['object_error']:.3f}, {errors['shadow_error']:.3f}")
                np.testing.assert_array_less([errors["object_error"], errors["shadow_error"]], bounds)
                self.assertAlmostEqual(line["sheet"]["scale"], setup.get("print_scale", 1), delta=0.003)
                self.assertEqual("printed at" in self.said(), "print_scale" in setup)
                self.assertIn("--saturation", self.said())
                self.assertGreater(line["light"]["trust"], 0.9)
                self.assert_lamps_placed(setup, line["light"]["lobes"], 0.17 if name in HIDDEN_SHADOW else 0.1)

    def test_a_wrong_override_is_obeyed_but_costs_trust_and_is_named(self):
        for words, (part, key, value), advice in ((["--check-bar-mm", 100], ("sheet", "scale", 1), "wrong_scale"),
                                                  (["--gamma", 2.8], ("camera", "gamma", 2.8), "wrong_curve")):
            line = self.observe("office", *words)
            self.assertEqual((line[part][key], line["light"]["advice"]), (value, advice))
            self.assertLess(line["light"]["trust"], 0.7)

    def test_the_true_curve_in_a_camera_file_is_used_and_trusted(self):
        # This is the curve nearest to the shot's own: Rec. 709 under an S-curve.
        with open("desk/shots/desk-lamp/camera.yml", "a") as file:
            file.write("gnomon_gamma: 3.0\ngnomon_toe: 0.1\ngnomon_contrast: 0.048\ngnomon_shoulder: 0.369\n")
        line = self.observe("desk-lamp")
        self.assertEqual((line["camera"]["gamma"], line["light"]["advice"]), (3.0, "none"))
        self.assertGreater(line["light"]["trust"], 0.9)

    def test_the_scene_sets_the_desk_s_roughness_and_saturation_changes_only_colours(self):
        scene = {"desk_roughness": 0.1, "objects": [{"model": "box.gnb", "at_mm": [235, 0], "material": {"colour": [0.5, 0.3, 0.3]}}]}
        Path("scene.json").write_text(json.dumps(scene))
        self.assertEqual(self.observe("office", "scene.json", "-o", "dull.png", "--saturation", 0.6)["desk"]["roughness"], 0.1)
        line = self.observe("office", "scene.json", "-o", "rich.png", "--saturation", 1.6, "--desk-roughness", 0.11)
        self.assertEqual(line["desk"]["roughness"], 0.11)
        self.assertNotIn("--saturation", self.said())
        point = np.array(line["rotation"]) @ (235, 0, 60) + line["translation_mm"]
        x, y = np.round(line["focal_px"] * point[:2] / point[2] + (639.5, 359.5)).astype(int)
        dull, rich = picture("dull.png"), picture("rich.png")
        self.assertGreater(rich[y, x, 2] - rich[y, x, 1], 2 * (dull[y, x, 2] - dull[y, x, 1]))
        np.testing.assert_array_equal(rich[:, :300], dull[:, :300])


main()
