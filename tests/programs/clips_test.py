"""Clips in which the sheet is covered or out of view, the kit leaves, or a hand reaches in.

The first tests paint over a kept shot. The others score the path-traced clips in ../shared, if they are there.
"""
import json
import shutil
import sys
from pathlib import Path

import cv2
import numpy as np

from harness import BAKE, CAMERA, ROOT, SHARED, Case, ffmpeg, main, needs_shared, picture, pixel_of, read_log

sys.path += [str(ROOT / "tests/reference"), str(ROOT / "tools/measure")]
from accuracy.clips import GREEN_LOOK, drawn_pixels, errors_px, occlusion_errors
from score import score

SHOT = ROOT / "tests/desk/shots/office"
BOX_MM = (235, 0)


def write_clip(frames):
    for number, frame in enumerate(frames):
        cv2.imwrite(f"{number}.bmp", frame)
    ffmpeg("-framerate", 30, "-i", "%d.bmp", "-preset", "ultrafast", "-crf", 16, "-pix_fmt", "yuv420p", "clip.mp4")


def cover_sheet(image):
    return cv2.rectangle(image.copy(), (0, 0), (800, 720), (120, 120, 120), -1)


class Painted(Case):
    light = "partitions"
    optimises_shaders = False

    def setUp(self):
        super().setUp()
        self.plate = cv2.imread(str(SHOT / "plate.jpg"))
        Path("scene.json").write_text(json.dumps({"objects": [{"model": "box.gnb", "at_mm": BOX_MM}]}))

    def play(self, *words, camera=SHOT / "camera.yml"):
        self.gnomon("scene.json", "--input", "clip.mp4", "--camera", camera, "--log", "log", "-o", "out.png", *words)
        return read_log("log")

    def test_the_log_names_the_anchor_and_a_covered_sheet_moves_nothing(self):
        write_clip([self.plate] * 6 + [cover_sheet(self.plate)] * 4 + [self.plate] * 16)
        for anchor, with_sheet in ("auto", "sheet"), ("desk", "desk"):
            log = self.play("--anchor", anchor)
            self.assertEqual([log[i]["anchor"] for i in (0, 5, 6, 9, -1)], ["sheet", with_sheet, "desk", "desk", with_sheet])
            self.assertTrue(all(line["tracked"] for line in log))
            self.assertLessEqual(np.ptp([pixel_of(line, (*BOX_MM, 60)) for line in log], axis=0).max(), 1)
            self.assert_red(picture("out.png"), pixel_of(log[-1], (*BOX_MM, 60)))

    def test_on_a_blank_desk_the_objects_fade_and_the_cause_is_given(self):
        photo, blank = cv2.imread("photo.png"), np.full((720, 1280, 3), (90, 120, 150), np.uint8)
        self.gnomon("--input", "photo.png", "--camera", CAMERA, "--log", "log")
        corners = [pixel_of(read_log("log")[0], (x, y, 0)) for x, y in ((-148, -105), (148, -105), (148, 105), (-148, 105))]
        on_sheet = cv2.fillConvexPoly(np.zeros_like(blank), np.int32(corners), (1, 1, 1))
        write_clip([np.where(on_sheet, photo, blank)] * 6 + [blank] * 24)
        log = self.play(camera=CAMERA)
        self.assertEqual([(line["tracked"], line["anchor"]) for line in log], [(True, "sheet")] * 6 + [(False, None)] * 24)
        self.assertIn("the desk is too plain to follow", self.said())
        self.assertLess(np.ptp(picture("out.png"), axis=(0, 1)).max(), 4)

    def test_an_arm_hides_the_object_unless_occlusion_is_off(self):
        self.gnomon("--input", SHOT / "plate.jpg", "--camera", SHOT / "camera.yml", "--log", "log")
        x, y = map(int, pixel_of(read_log("log")[0], (*BOX_MM, 60)))
        arms = [cv2.line(self.plate.copy(), (x + 60, 760), (x + 20, tip), (150, 90, 40), 50) for tip in range(y + 150, y - 1, -50)]
        write_clip([self.plate] * 6 + arms)
        self.play()
        np.testing.assert_allclose(picture("out.png")[y, x + 20], (150, 90, 40), atol=8)
        self.assert_red(picture("out.png"), (x - 20, y))
        self.play("--occlusion", "off")
        self.assert_red(picture("out.png"), (x + 20, y))

    def test_an_unknown_choice_is_refused(self):
        for option, choices in ("--anchor", "auto or desk"), ("--occlusion", "auto or off"):
            self.assertIn(f"{option} takes {choices}, not 'on'", self.gnomon("--input", "photo.png", option, "on", status=2))


@needs_shared
class PathTraced(Case):
    def play(self, name, output, *words):
        """Returns the shot's folder, and the log."""
        shot = Path("desk/shots", name)
        if not shot.exists():
            shutil.copytree(SHARED / shot, shot, copy_function=shutil.copyfile).chmod(0o700)
            Path("reference/models").mkdir(parents=True)
            self.run_program(BAKE, ROOT / "tests/reference/models/still-life.glb", "--origin-on-desk", "--paths", 128, "--texels", 10000,
                             "-o", "reference/models/still-life.glb")
        self.gnomon(shot / "scene.json", "--input", shot / "clip.mp4", "--camera", shot / "camera.yml", "--log", "log", "-o", output, *words)
        return shot, read_log("log")

    def test_a_pan_away_is_placed_in_every_frame_and_nothing_hides_the_model(self):
        shot, log = self.play("pan-away", "auto.mp4", "--light", "partitions")
        np.testing.assert_array_less(errors_px(shot, log), 2)
        self.assertGreater(sum(line["anchor"] == "desk" for line in log), 10)
        self.play("pan-away", "off.mp4", "--light", "partitions", "--occlusion", "off")
        self.assertTrue(Path("auto.mp4").read_bytes() == Path("off.mp4").read_bytes())

    def test_the_light_stays_when_the_kit_leaves(self):
        shot, log = self.play("kit-leaves", "out.png")
        errors = score(str(shot), "out.png")
        np.testing.assert_array_less([errors["object_error"], errors["shadow_error"], errors_px(shot, log).max()], [0.13, 0.45, 1])
        self.assertEqual(log[-1]["anchor"], "desk")

    def test_a_hand_hides_just_what_it_covers(self):
        Path("green.json").write_text(json.dumps(GREEN_LOOK))
        for occlusion in "auto", "off":
            shot, _ = self.play("hand", f"{occlusion}.png", "--look", "green.json", "--occlusion", occlusion)
        errors = occlusion_errors(shot, drawn_pixels(Path("auto.png")), drawn_pixels(Path("off.png")))
        np.testing.assert_array_less([errors["drawn_over"], errors["lost"]], [0.05, 0.03])


main()
