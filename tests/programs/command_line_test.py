"""gnomon as a script would use it."""
import json
import shutil
import subprocess
from pathlib import Path

import cv2
import numpy as np

from harness import CAMERA, CLIP, GNOMON, PROGRAMS, Case, ffmpeg, main, picture, pixel_of, read_log


class CommandLine(Case):
    def test_every_program_has_help_and_a_version(self):
        for program in PROGRAMS:
            for flag, expected in (("--help", f"Usage: {program.name} "), ("--version", rf"{program.name} \d+\.\d+")):
                result = subprocess.run([program, flag], env=self.env, capture_output=True, text=True, check=True)
                self.assertRegex(result.stdout, expected)

    def test_every_program_refuses_an_unknown_option_or_a_missing_value_and_points_to_its_help(self):
        for program in PROGRAMS:
            for word, cause in (("--nonsense", "unknown option --nonsense"), ("--output", "--output needs a value")):
                said = self.run_program(program, word, status=2)
                self.assertIn(f"{program.name}: {cause}", said)
                self.assertIn(f"{program.name} --help", said)

    def test_wrong_usage_exits_with_2_and_names_the_word(self):
        for words in (["--nonsense"], ["--input"], ["--light", "moon"], ["--output", "a.txt"], ["--gamma", "x"],
                      ["--webcam-size", "big"], ["photo.png"], ["--demo", "--camera", "c.yml"]):
            self.assertIn(words[0], self.gnomon(*words, status=2))

    def test_bad_files_exit_with_1_and_are_named(self):
        Path("junk.mp4").write_bytes(b"junk" * 500)
        Path("junk.jpg").write_bytes(b"junk" * 500)
        Path("junk.glb").write_bytes(b"junk" * 500)
        Path("junk.json").write_text("{oops")
        for words in (["--input", "none.mp4"], ["--input", "junk.mp4"], ["--input", "junk.jpg"], ["none.glb"],
                      ["junk.glb"], ["junk.json"], ["builtin:unicorn"], ["--camera", "junk.json"], ["--kit", "9d"],
                      ["--output", "no/folder.mp4"], ["--log", "no/folder.jsonl"]):
            self.assertIn(words[-1], self.gnomon("--input", "photo.png", *words, status=1))

    def test_an_output_never_replaces_an_input(self):
        before = Path("photo.png").read_bytes()
        Path("link.png").symlink_to("photo.png")
        for words in (["--output", "./photo.png"], ["--output", "link.png"], ["--log", "box.gnb"]):
            self.assertIn("would destroy", self.gnomon("box.gnb", "--input", "photo.png", *words, status=2))
        self.assertEqual(Path("photo.png").read_bytes(), before)

    def test_a_bare_model_stands_beside_the_sheet_and_the_rest_is_untouched(self):
        said = self.gnomon("box.gnb", "--input", "photo.png", "--output", "out.png", "--log", "log.jsonl")
        self.assertRegex(said, r"estimated a focal length of (109|110)\d px")
        line, = read_log("log.jsonl")
        out = picture("out.png")
        self.assert_red(out, pixel_of(line, (205, 0, 90)))
        np.testing.assert_array_equal(out[:80, :640], picture("photo.png")[:80, :640])

    def test_the_log_has_its_promised_fields(self):
        self.gnomon("--input", CLIP, "--camera", CAMERA, "--log", "log.jsonl")
        log = read_log("log.jsonl")
        self.assertEqual([line["frame"] for line in log], list(range(60)))
        for line in log:
            self.assertAlmostEqual(line["time_s"], line["frame"] / 30, 4)
            self.assertIs(line["tracked"], True)
            rotation = np.array(line["rotation"])
            np.testing.assert_allclose(rotation @ rotation.T, np.eye(3), atol=1e-5)
            self.assertAlmostEqual(line["translation_mm"][2], 560, delta=60)
            self.assertEqual(np.shape(line["light"]["coefficients"]), (6, 3))
            self.assertGreaterEqual(np.min(line["light"]["coefficients"]), 0)
            strengths = [sum(lobe["rgb"]) for lobe in line["light"]["lobes"]]
            self.assertEqual(strengths, sorted(strengths, reverse=True))
            self.assertAlmostEqual(np.linalg.norm(line["light"]["lobes"][0]["direction"]), 1, 5)
            self.assertEqual(set(line["ms"]), {"track", "light", "render", "total"})

    def test_objects_fade_when_the_sheet_is_lost_and_come_back(self):
        ffmpeg("-loop", 1, "-r", 30, "-i", "photo.png", "-frames:v", 30, "-vf",
               "drawbox=color=gray:t=fill:enable='between(n,3,19)'", "-pix_fmt", "yuv420p", "gap.mp4")
        self.gnomon("box.gnb", "--input", "gap.mp4", "--camera", CAMERA, "--output", "out.mkv", "--log", "log.jsonl")
        log = read_log("log.jsonl")
        self.assertEqual([line["tracked"] for line in log], [True] * 3 + [False] * 17 + [True] * 10)
        self.assertIsNone(log[5]["rotation"])
        x, y = pixel_of(log[0], (205, 0, 90))
        video = cv2.VideoCapture("out.mkv")
        redness = [np.diff(video.read()[1][y, x, 1:].astype(int))[0] for _ in log]
        self.assertTrue(redness[2] > redness[4] > redness[7] > redness[10] > 3, redness)
        self.assertLess(abs(redness[15]), 3)
        self.assertAlmostEqual(redness[29], redness[0], delta=5)

    def test_a_picture_without_the_sheet_comes_back_unchanged_with_a_warning(self):
        cv2.imwrite("desk.png", picture("photo.png")[:150].astype(np.uint8))
        self.assertIn("sheet was not found", self.gnomon("box.gnb", "--input", "desk.png", "--output", "out.png"))
        np.testing.assert_array_equal(picture("out.png"), picture("desk.png"))

    def test_a_mirrored_picture_is_named_and_can_be_flipped_back(self):
        cv2.imwrite("selfie.png", picture("photo.png")[:, ::-1].astype(np.uint8))
        self.assertIn("--mirror", self.gnomon("--input", "selfie.png"))
        self.gnomon("--input", "selfie.png", "--mirror", "--log", "log.jsonl")
        self.assertTrue(read_log("log.jsonl")[0]["tracked"])

    def test_windows_files_with_awkward_names_give_the_same_picture(self):
        scene = {"objects": [{"model": "box.gnb", "at_mm": [230, 10], "turn_deg": 20, "size_mm": 70}]}
        Path("scene.json").write_text(json.dumps(scene))
        self.gnomon("scene.json", "--input", "photo.png", "--camera", CAMERA, "--output", "plain.png")
        Path("é %s: x").mkdir()
        shutil.copy("box.gnb", "é %s: x/Bóx.GNB")
        shutil.copy("photo.png", "é %s: x/%03d.PNG")
        scene["objects"][0]["model"] = "..\\é %s: x\\Bóx.GNB"
        Path("é %s: x/S.JSON").write_text(json.dumps(scene, indent=1, ensure_ascii=False), "utf-16", newline="\r\n")
        Path("é %s: x/C.YML").write_text(CAMERA.read_text(), "utf-16", newline="\r\n")
        self.gnomon("é %s: x/S.JSON", "--input", "é %s: x/%03d.PNG", "--camera", "é %s: x/C.YML", "-o", "é %s: x/O.PNG")
        np.testing.assert_array_equal(picture("é %s: x/O.PNG"), picture("plain.png"))

    def test_an_old_opengl_and_a_missing_display_are_explained(self):
        self.assertIn("--headless", self.run_program(GNOMON, "--input", "photo.png", status=1))
        self.env["MESA_GL_VERSION_OVERRIDE"] = "3.1"
        self.assertIn("needs OpenGL 3.3", self.gnomon("--input", "photo.png", status=1))


main()
