"""gnomon-env shade and wavelet, and materials on the command line."""
import json
import subprocess
from pathlib import Path

import cv2
import numpy as np

from harness import BAKE, CAMERA, COASTLINES, ENV, SHARED, Case, directions, main, needs_shared, picture, read_sky

TOWARD, SINES = directions(32)
SOLID_ANGLES = SINES * (np.pi / 32) ** 2


def write_sky(path):
    sky = (0.1, 0.2, 0.4) * (1.2 + TOWARD[..., 2:]) * np.random.default_rng(1).uniform(0.5, 1.5, (32, 64, 1))
    sky[8, 45] = 300, 200, 100
    cv2.imwrite(path, sky[..., ::-1].astype(np.float32))
    return sky


def energy(sky):
    return np.tensordot(SOLID_ANGLES, sky)


def write_merl(path, albedo, exponent):
    """Lambertian, plus a white lobe that depends on the half angle alone. Returns its value head-on by the cosine."""
    def value(half_rad):
        return np.array(albedo) / np.pi + 0.3 * (exponent + 8) / (8 * np.pi) * np.cos(half_rad)[..., None] ** exponent

    planes = (value(((np.arange(90) + 0.5) / 90) ** 2 * np.pi / 2) * 1500 / (1, 1.15, 1.66)).T
    Path(path).write_bytes(np.array([90, 90, 180], "<i4").tobytes() + np.repeat(planes, 90 * 180, 1).astype("<f8").tobytes())
    return lambda cosine: value(np.arccos(cosine) / 2)


class Gloss(Case):
    light = "partitions"

    def shading_error(self, sky, brdf, *options):
        self.run_program(ENV, "shade", "sky.exr", *options, "-o", "out.exr")
        cosines = np.clip(np.tensordot(TOWARD[::3, ::5], TOWARD, (2, 2)), 0, 1)
        truth = (brdf(cosines) * (cosines * SOLID_ANGLES)[..., None] * sky).sum((2, 3))
        return np.abs(read_sky("out.exr")[::3, ::5] - truth).sum() / truth.sum()

    def test_shade_matches_direct_integration(self):
        sky = write_sky("sky.exr")
        def phong(cosine):
            return 22 / (2 * np.pi) * cosine[..., None] ** 20

        self.assertLess(self.shading_error(sky, lambda _: 1 / np.pi, "--brdf", "lambert"), 0.01)
        self.assertLess(self.shading_error(sky, phong, "--brdf", "phong:20", "--ball", "ball.png"), 0.015)
        ball = picture("ball.png").sum(2)
        np.testing.assert_allclose(np.argwhere(ball == ball.max()).mean(0), (77, 143), atol=8)  # the sun's mirror image
        self.assertGreater(self.shading_error(sky, phong, "--brdf", "phong:20", "--order", 4), 0.2)
        self.assertIn("order 4 is low", self.said())
        measured = write_merl("sharp.binary", (0.5, 0.2, 0.1), 300)
        self.assertLess(self.shading_error(sky, measured, "--brdf", "sharp.binary"), 0.03)
        self.assertIn("filtered directly", self.said())

    def test_wavelet_smooths_skies_and_textures_and_keeps_what_is_masked(self):
        sky = write_sky("sky.exr")
        cv2.imwrite("keep.png", np.array([[255, 0, 0, 0]], np.uint8))
        self.run_program(ENV, "wavelet", "sky.exr", "--beta", 0.6, "--keep", "keep.png", "-o", "out.exr")
        out = read_sky("out.exr")
        np.testing.assert_array_equal(out[:, :16], read_sky("sky.exr")[:, :16])
        np.testing.assert_allclose(energy(out), energy(sky), rtol=0.002)
        self.assertLess(out.max(), sky.max() / 4)

        texture = np.random.default_rng(2).integers(100, 150, (32, 64, 3))
        cv2.imwrite("globe.PNG", texture)
        self.run_program(ENV, "wavelet", "globe.PNG", "--beta", 1, "-o", "same.png")
        np.testing.assert_array_equal(picture("same.png"), texture)
        self.run_program(ENV, "wavelet", "globe.PNG", "--beta", 1.2, "--basis", "linear", "--beta-map", "keep.png", "-o", "out.png")
        self.assertGreater(picture("out.png")[8:24, 6:10].std(), 1.5 * texture.std())
        self.assertLess(np.abs(picture("out.png") - texture)[8:24, 32:48].mean(), 1)

    @needs_shared
    def test_the_earths_coasts_survive_smoothing(self):
        lines = subprocess.run([COASTLINES, SHARED / "data/spectra/etopo60.cdf", "earth.png", "--level", "6"],
                               env=self.env, check=True, capture_output=True).stdout.splitlines()
        kept, worn = (json.loads(line)["shore_texels_flipped"] for line in lines)
        self.assertEqual(kept, 0)
        self.assertGreater(worn, 0.2)

    def test_a_baked_material_needs_its_file_no_more(self):
        write_merl("green.binary", (0.05, 0.5, 0.05), 60)
        options = "--input", "photo.png", "--camera", CAMERA, "-o"
        self.gnomon("box.gnb", "--material", "green.binary", *options, "live.png")
        self.run_program(BAKE, "box.obj", "-o", "green.gnb", "--paths", 64, "--texels", 1000, "--material", "green.binary")
        Path("green.binary").write_bytes(b"\x5a\0\0\0\x5a\0\0\0\xb4\0\0\0")
        self.gnomon("green.gnb", *options, "baked.png")
        np.testing.assert_array_equal(picture("baked.png"), picture("live.png"))
        blue, green, red = np.moveaxis(picture("baked.png"), -1, 0)
        self.assertGreater((green > 1.3 * np.maximum(red, blue)).sum(), 20000)
        self.assertIn("green.binary: has 12 bytes", self.gnomon("box.gnb", "--material", "green.binary", *options, "x.png", status=1))

    def test_wrong_usage_is_explained(self):
        for words, remedy in (("shade a.exr", "--brdf"), ("shade a.exr --brdf ggx:2", "from 0 to 1"), ("wavelet a.exr", "--beta B"),
                              ("shade a.exr --brdf lambert --order 5", "4, 8, 12 or 16"), ("wavelet a.exr --beta 1 --keep b.exr", "b.exr")):
            self.assertIn(remedy, self.run_program(ENV, *words.split(), "-o", "b.exr", status=2))
        self.assertIn("brushed-steel", self.gnomon("--material", "cheese", status=2))


main()
