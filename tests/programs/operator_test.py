"""gnomon-operator, and Gaussian and fluorescent models on the command line."""
import json
import re
import subprocess
from pathlib import Path

import cv2
import numpy as np

from harness import BAKE, CAMERA, OPERATOR, SHARED, Case, main, needs_shared, picture, pixel_of, read_log, read_sky

QUICK = ["--gaussians", 100, "--steps", 40]


class Operator(Case):
    light = "partitions"

    def poisson(self, *words, **options):
        return self.run_program(OPERATOR, "poisson", *words, **options)

    def colour(self, *words):
        return json.loads(self.output_of(OPERATOR, "fluorescence", *words))

    def test_a_kernel_is_fitted_once_and_then_solves_and_inverts(self):
        y, x = np.mgrid[-1:1:36j, -1.2:1.2:43j]
        inside, exact = np.hypot(x, y) < 0.95, 0.5 + 0.4 * (x * x - y * y)
        cv2.imwrite("disque é.png", np.uint8(255 * inside))
        cv2.imwrite("edge.png", np.uint8(np.where(inside, 0, np.clip(exact, 0, 1)) * 255 + 0.5))
        self.poisson("disque é.png", "edge.png", "-o", "u.exr", *QUICK)
        self.assertLess(np.abs(read_sky("u.exr")[..., 0] - exact)[inside].mean(), 0.02)
        entry, = Path("cache/gnomon").glob("*.gnk")
        stamp = entry.stat().st_mtime_ns
        self.poisson("disque é.png", "-o", "disc.gnk", *QUICK)
        self.assertEqual((entry.stat().st_mtime_ns, entry.read_bytes()), (stamp, Path("disc.gnk").read_bytes()))
        cv2.imwrite("seen.png", np.uint8(np.where(inside, exact, 0) * 255 + 0.5))
        self.poisson("disc.gnk", "seen.png", "--inverse", "-o", "found.png")
        self.poisson("disc.gnk", "found.png", "--walks", 300, "-o", "again.exr")
        self.assertLess(np.abs(read_sky("again.exr")[..., 0] - exact)[inside].mean(), 0.02)

        Path("cut.gnk").write_bytes(Path("disc.gnk").read_bytes()[:-9])
        cv2.imwrite("black.png", np.zeros((36, 43), np.uint8))
        for domain, boundary, said in (("cut.gnk", "edge.png", "cut.gnk: the checksum"), ("disc.gnk", "photo.png", "photo.png: it is 1280 x 720"),
                                       ("black.png", "edge.png", "black.png: it has no white")):
            self.assertIn(said, self.poisson(domain, boundary, "-o", "none.exr", status=1))
        self.assertFalse(Path("none.exr").exists())

    def test_wrong_usage_exits_with_2(self):
        for words in ("", "poisson a.png -o u.exr", "poisson a.png b.png", "poisson a.png b.png -o b.png", "fluorescence",
                      "poisson a.png b.png -o u.exr --merge 4", "fluorescence a.csv --illuminant moon",
                      "fluorescence a.csv --samples 4 --merge 4"):
            self.assertIn("--help", self.run_program(OPERATOR, *words.split(), status=2))
        for words in ("--budget 64k", "--basis gaussian --budget 1k", "--basis gaussian --view 20", "--illuminant led"):
            self.assertIn("--help", self.run_program(BAKE, "box.obj", "-o", "x", *words.split(), status=2))

    def test_greys_multiply_and_the_spectrum_is_written(self):
        Path("grey.csv").write_text("nm,reflectance\n400,0.5\n700,0.5\n", encoding="utf-16")
        result = self.colour("grey.csv", "grey.csv", "--illuminant", "4000K", "--samples", 16, "--paths", 50, "-o", "out.csv")
        self.assertAlmostEqual(result["xyz"][1], 0.25, delta=0.005)
        self.assertLess(result["delta_e_from_dense"], 1)
        self.assertGreater(result["delta_e_noise"], 0)
        again = self.colour("grey.csv", "--illuminant", "out.csv", "--method", "dense")
        np.testing.assert_allclose(again["xyz"], 2 * np.array(result["xyz"]), rtol=0.02)
        self.assertIn("none.csv", self.run_program(OPERATOR, "fluorescence", "none.csv", status=1))

    @needs_shared
    def test_the_built_in_daylight_and_observer_agree_with_the_cies_tables(self):
        for name, source in (("d65.csv", "CIE-D65.sp"), ("cie.csv", "CIE1931-2deg-XYZ.cmf")):
            text = (SHARED / "data/spectra" / source).read_text()
            rows = [re.findall(r"SPEC_(\d+)", text), *map(str.split, text.split("BEGIN_DATA\n")[1].splitlines()[:-1])]
            Path(name).write_text("\n".join(map(",".join, zip(*rows))))
        for ink in "highlighter-yellow", "highlighter-pink":
            own, cie = (self.colour(ink, "--method", "dense", *words)["lab"] for words in ([], ["--illuminant", "d65.csv", "--observer", "cie.csv"]))
            self.assertLess(np.linalg.norm(np.subtract(own, cie)), 1.5)

    def test_a_gaussian_bake_keeps_its_budget_on_any_number_of_cores_and_looks_like_the_harmonics(self):
        words = BAKE, "box.obj", "--basis", "gaussian", "--budget", "8k", "--steps", 30, "--paths", 64, "--texels", 400
        said = self.run_program(*words, "-o", "small.gnb")
        self.assertTrue(7000 < int(re.search(r"of (\d+) bytes", said)[1]) <= 8192, said)
        self.assertLess(Path("small.gnb").stat().st_size, 12000)
        subprocess.run(["taskset", "-c", "0", *map(str, words), "-o", "again.gnb"], env=self.env, check=True, capture_output=True)
        self.assertEqual(Path("small.gnb").read_bytes(), Path("again.gnb").read_bytes())
        for model in "small.gnb", "box.gnb":
            self.gnomon(model, "--input", "photo.png", "--camera", CAMERA, "--key-lights", 0, "-o", f"{model}.png")
        harmonics = picture("box.gnb.png")
        self.assertLess(np.abs(picture("small.gnb.png") - harmonics).sum(), 0.25 * np.abs(picture("photo.png") - harmonics).sum())

    def test_a_baked_ink_glows_under_a_blacklight_and_a_scene_can_choose_another_light(self):
        self.run_program(BAKE, "box.obj", "-o", "ink.gnb", "--paths", 16, "--texels", 256, "--material", "brightened-paper",
                         "--illuminant", "blacklight")
        Path("two.json").write_text(json.dumps({"objects": [
            {"model": "ink.gnb", "at_mm": [200, 50]},
            {"model": "ink.gnb", "at_mm": [200, -50], "material": {"base": "brightened-paper", "illuminant": "led"}}]}))
        self.gnomon("two.json", "--input", "photo.png", "--camera", CAMERA, "--log", "log.jsonl", "-o", "out.png")
        line, = read_log("log.jsonl")
        glowing, plain = (picture("out.png")[tuple(pixel_of(line, [200, y, 60])[::-1])] for y in (50, -50))
        self.assertGreater(glowing[0] - glowing[1], plain[0] - plain[1] + 30, (glowing, plain))


if __name__ == "__main__":
    main()
