"""gnomon-filter, and gnomon's looks and camera matching."""
import json
import shutil
from pathlib import Path

import cv2
import numpy as np

from harness import CAMERA, FILTER, ROOT, Case, main, picture, pixel_of, read_log


def long_gaussian(turn_deg):
    y, x = np.mgrid[-32:33, -32:33]
    turned = (x - 1j * y) * np.exp(-1j * np.radians(turn_deg))
    kernel = np.exp(-(turned.real / 8) ** 2 / 2 - (turned.imag / 2) ** 2 / 2)
    return np.float32(kernel / kernel.sum())


def rms(a, b):
    return np.sqrt(np.mean((np.float64(a) - b) ** 2))


class Filter(Case):
    light = "partitions"

    def setUp(self):
        super().setUp()
        self.crop = np.uint8(picture("photo.png")[300:420, 300:460])
        Path("my phóto.PNG").write_bytes(cv2.imencode(".png", self.crop)[1].tobytes())

    def filtered(self, *words, source="my phóto.PNG", output="out.exr"):
        self.run_program(FILTER, source, *words, "-o", output)
        return cv2.imread(output, cv2.IMREAD_UNCHANGED)[..., :3]

    def test_a_kernel_is_applied_as_opencv_does_turned_varied_and_in_opengl(self):
        cv2.imwrite("flat.exr", long_gaussian(0))
        cv2.imwrite("poses.exr", np.full((120, 160, 3), (0, 1, 20), np.float32))
        expected = cv2.filter2D(np.float32(self.crop) / 255, -1, long_gaussian(30))
        for words in ["--rotate", 30], ["--rotate", 10, "--vary", "poses.exr", "--gl", "--terms", 40]:
            self.assertLess(rms(self.filtered("--kernel", "flat.exr", *words), expected), 0.001)
        cv2.imwrite("drawn.png", np.uint8([[255, 255, 0, 0]]))
        self.assertLess(rms(self.filtered("--kernel", "drawn.png", output="out.png"),
                            cv2.filter2D(self.crop, -1, np.float32([[0.5, 0.5, 0, 0]]))), 0.8)

    def test_an_exrs_values_are_taken_as_they_are(self):
        values, kernel = np.float32(self.crop) - 100, np.float32([[-1, 0, 3]])
        cv2.imwrite("values.exr", values)
        cv2.imwrite("kernel.exr", kernel)
        np.testing.assert_allclose(self.filtered("--kernel", "kernel.exr", source="values.exr"), cv2.filter2D(values, -1, kernel), atol=0.01)

    def test_denoising_brings_a_picture_closer_to_the_clean_one(self):
        cv2.imwrite("noisy.png", self.crop + np.random.default_rng(1).normal(0, 12, self.crop.shape))
        self.assertLess(rms(self.filtered("--denoise", source="noisy.png", output="out.png"), self.crop), 7)

    def test_a_look_stylises_a_picture_or_a_models_textures(self):
        blue, _, red = self.filtered("--look", "blueprint", output="out.png").mean((0, 1))
        self.assertGreater(blue, 3 * red)
        Path("tile.mtl").write_text("newmtl a\nmap_Kd out.png\n")
        Path("tile.obj").write_text("mtllib tile.mtl\nusemtl a\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 0 1\nf 1/1 2/2 3/3\n")
        self.assertIn("wrote 1 texture to", self.run_program(FILTER, "tile.obj", "--look", "sketch", "-o", "new folder"))
        texture, = Path("new folder").iterdir()
        self.assertLess(np.ptp(picture(texture), axis=2).max(), 25)  # grey

    def test_alpha_is_kept_and_hidden_colours_stay_hidden(self):
        source = ROOT / "tests/faults/filter-alpha/alpha.png"  # A green disc lies on transparent magenta.
        alpha = cv2.imread(str(source), cv2.IMREAD_UNCHANGED)[..., 3]
        cv2.imwrite("blur.png", np.full((5, 5), 255, np.uint8))
        cv2.imwrite("sharpen.exr", np.float32([[-1, 3, -1]]))
        Path("soft.json").write_text(json.dumps({"colour": [{"filter": "gaussian", "radius": 3}]}))
        for words, output, expected in ((["--kernel", "blur.png"], "out.png", cv2.blur(alpha, (5, 5))), (["--kernel", "sharpen.exr"], "out.webp", alpha),
                                        (["--denoise"], "out.png", alpha), (["--look", "soft.json"], "out.tif", alpha)):
            self.assertEqual(self.run_program(FILTER, source, *words, "-o", output).count("\n"), 1, self.said())
            result = cv2.imread(output, cv2.IMREAD_UNCHANGED).astype(int)
            self.assertLessEqual(np.abs(result[..., 3] - expected).max(), 1, words)
            self.assertLessEqual(np.abs(result[result[..., 3] > 0, :3] - (40, 160, 40)).max(), 1, words)
        self.assertIn("out.jpg: this format has no alpha", self.run_program(FILTER, source, "--denoise", "-o", "out.jpg"))
        np.testing.assert_allclose(picture("out.jpg")[[0, 32], [0, 32]], [(255, 255, 255), (40, 160, 40)], atol=8)
        self.run_program(FILTER, source, "--denoise", "-o", "out.exr")
        np.testing.assert_allclose(255 * cv2.imread("out.exr", cv2.IMREAD_UNCHANGED)[[0, 32], [0, 32]], [(0, 0, 0, 0), (40, 160, 40, 255)], atol=0.001)
        self.run_program(FILTER, "out.exr", "--kernel", "blur.png", "-o", "deep.png")
        result = cv2.imread("deep.png", cv2.IMREAD_UNCHANGED)
        self.assertLessEqual(np.abs(result[..., 3] / 257 - cv2.blur(alpha, (5, 5))).max(), 1)
        self.assertLessEqual(np.abs(result[result[..., 3] > 257, :3] / 257 - (40, 160, 40)).max(), 1)
        shutil.copy(source, "leaf.png")
        Path("leaf.gltf").write_text(json.dumps({
            "asset": {"version": "2.0"}, "images": [{"uri": "leaf.png"}], "textures": [{"source": 0}], "nodes": [{"mesh": 0}],
            "materials": [{"alphaMode": "MASK", "pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}],
            "meshes": [{"primitives": [{"attributes": {"POSITION": 0, "TEXCOORD_0": 1}, "material": 0}]}],
            "accessors": [{"bufferView": 0, "componentType": 5126, "count": 3, "type": kind} for kind in ("VEC3", "VEC2")],
            "bufferViews": [{"buffer": 0, "byteLength": 36}], "buffers": [{"uri": "leaf.bin", "byteLength": 36}]}))
        np.eye(3, dtype=np.float32).tofile("leaf.bin")
        self.run_program(FILTER, "leaf.gltf", "--look", "soft.json", "-o", "leaves")
        result = cv2.imread("leaves/leaf-colour-1.png", cv2.IMREAD_UNCHANGED).astype(int)
        self.assertLessEqual(np.abs(result[alpha > 0] - (40, 160, 40, 255)).max(), 1)

    def test_sixteen_bits_are_kept_or_their_loss_is_reported(self):
        ramp = np.tile(np.uint16(30000 + 5 * np.arange(64))[:, None], (32, 1, 3))  # In 8 bits it would have two levels.
        cv2.imwrite("ramp.png", ramp)
        cv2.imwrite("blur.png", np.full((3, 3), 255, np.uint8))
        Path("soft.json").write_text(json.dumps({"colour": [{"filter": "gaussian", "radius": 1}]}))
        for words, output in (["--kernel", "blur.png"], "out.png"), (["--denoise"], "out.ppm"), (["--look", "soft.json"], "out.tif"):
            np.testing.assert_allclose(self.filtered(*words, source="ramp.png", output=output)[:, 8:-8], ramp[:, 8:-8], atol=2)
        self.assertIn("out.webp: this format has only 8 bits", self.run_program(FILTER, "ramp.png", "--denoise", "-o", "out.webp"))

    def test_mistakes_are_named_and_nothing_is_written(self):
        cv2.imwrite("black.png", np.zeros((3, 3)))
        cv2.imwrite("wide.png", np.ones((1, 3000)))
        Path("cut.exr").write_bytes(b"v/1\x01")
        for status, said, words in (
                (2, "say what to do", []), (2, "--terms does not go with --denoise", ["--denoise", "--terms", 5]),
                (2, "not 'pastel'", ["--look", "pastel"]), (1, "gone.json: cannot open", ["--look", "gone.json"]),
                (1, "black.png: is all black", ["--kernel", "black.png"]), (1, "wide.png", ["--kernel", "wide.png"]),
                (1, "cut.exr", ["--kernel", "cut.exr"]), (1, "needs a display", ["--denoise", "--brush"])):
            self.assertIn(said, self.run_program(FILTER, "my phóto.PNG", *words, "-o", "out.png", status=status))
        self.assertFalse(Path("out.png").exists())
        self.run_program(FILTER, "black.png", "--denoise", "-o", "./black.png", status=2)

    def composite(self, *words, source="photo.png"):
        self.gnomon("--input", source, "--camera", CAMERA, "--output", "out.png", "--log", "log", *words)
        return picture("out.png"), read_log("log")[0]

    def test_objects_get_the_cameras_blur_unless_told_not_to(self):
        def blurred(coded):
            return 255 * cv2.GaussianBlur((coded / 255) ** 2.2, (0, 0), 1.5) ** (1 / 2.2)

        cv2.imwrite("soft.png", blurred(picture("photo.png")))
        sharp, _ = self.composite("box.gnb", "--no-camera-match")
        unmatched, _ = self.composite("box.gnb", "--no-camera-match", source="soft.png")
        matched, line = self.composite("box.gnb", source="soft.png")
        outline = cv2.morphologyEx(np.uint8(sharp[..., 2] > 2.5 * sharp[..., 1]), cv2.MORPH_GRADIENT, np.ones((7, 7))) > 0
        self.assertLess(rms(matched[outline], blurred(sharp)[outline]), 0.5 * rms(unmatched[outline], blurred(sharp)[outline]))
        self.assertAlmostEqual(line["camera"]["blur_px"], 1.55, delta=0.15)

    def test_an_edited_look_is_used_with_its_focus_on_the_named_object(self):
        look = json.loads((ROOT / "assets/looks/spotlight.json").read_text())
        look["palette"] = {"wash": 1, "dark": [0, 0.8, 0], "light": [0, 0.8, 0]}
        Path("mý look.JSON").write_text(json.dumps(look, indent=1), "utf-16", newline="\r\n")
        Path("two.json").write_text(json.dumps({"objects": [{"model": "box.gnb", "at_mm": [x, 0], "size_mm": 50} for x in (220, -60)]}))
        image, line = self.composite("two.json", "--look", "mý look.JSON", "--focus", 2)
        self.assert_red(image, pixel_of(line, (-60, 0, 50)))
        self.assert_red(image[..., [0, 2, 1]], pixel_of(line, (220, 0, 50)))
        self.assertIn("the scene has 2 objects", self.gnomon("two.json", "--focus", 3, status=2))
        self.assertIn("put --look before it", self.gnomon("mý look.JSON", status=2))


main()
