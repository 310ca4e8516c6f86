"""Clips in which the sheet is covered or out of view, the kit leaves, or a hand reaches in.

The first tests paint over a kept shot. The others score the path-traced clips in ../shared, if they are there.
"""
import json
import shutil
import signal
import sys
from pathlib import Path

import cv2
import numpy as np

from harness import BAKE, CAMERA, GNOMON, ROOT, SHARED, Case, ffmpeg, main, needs_shared, picture, pixel_of, read_log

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


def first_frame(path):
    return cv2.VideoCapture(path).read()[1].astype(int)


def shade_of(line):
    return np.mean(line["light"]["coefficients"])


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

    def record(self):
        self.gnomon("scene.json", "--input", "clip.mp4", "--camera", SHOT / "camera.yml", "--log", "log", "-o", "out.mkv")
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

    def test_frames_before_the_sheet_shows_get_its_pose_and_its_light_in_their_own_exposure(self):
        write_clip([cover_sheet((0.9 * self.plate).astype(np.uint8))] * 3 + [cover_sheet(self.plate)] * 3 + [self.plate] * 8)
        for log in self.play("--anchor", "desk"), self.record():
            self.assertEqual([(line["tracked"], line["anchor"]) for line in log[:6]], [(True, "desk")] * 6)
            self.assertLessEqual(np.ptp([pixel_of(line, (*BOX_MM, 60)) for line in log], axis=0).max(), 1)
            self.assertEqual(len({(line["sheet"]["scale"], line["camera"]["gamma"]) for line in log}), 1)
            self.assertAlmostEqual(log[0]["sheet"]["scale"], 0.96, delta=0.005)
            np.testing.assert_allclose([shade_of(log[i]) / shade_of(log[-1]) for i in (0, 2, 3, 5)], [0.83, 0.83, 1, 1], atol=0.04)
        self.assert_red(first_frame("out.mkv"), pixel_of(log[0], (*BOX_MM, 60)))

    def test_an_arm_that_is_there_from_the_first_frame_hides_the_object(self):
        x, y = 956, 321
        arms = [cv2.line(self.plate.copy(), (x + 60, 760), (x + 20, tip), (150, 90, 40), 50) for tip in (y, y, y, y + 60, y + 150, y + 280)]
        write_clip(arms + [self.plate] * 4)
        log = self.record()
        np.testing.assert_allclose(pixel_of(log[0], (*BOX_MM, 60)), (x, y), atol=8)
        np.testing.assert_allclose(first_frame("out.mkv")[y, x + 20], (150, 90, 40), atol=12)
        self.assert_red(first_frame("out.mkv"), (x - 20, y))

    def test_the_focal_length_is_one_for_a_sheet_that_shows_briefly_but_not_for_a_lens_that_zooms(self):
        photo = cv2.imread("photo.png")
        write_clip([cover_sheet(photo)] * 4 + [photo] * 3 + [cover_sheet(photo)] * 9)
        self.gnomon("--input", "clip.mp4", "--log", "log")
        focal_px, = {line["focal_px"] for line in read_log("log")}
        self.assertAlmostEqual(focal_px, 1100, delta=6)
        zooms = [cv2.getRotationMatrix2D((639.5, 359.5), 0, zoom) for zoom in np.linspace(1, 1.2, 16)]
        write_clip([cv2.warpAffine(photo, zoom, (1280, 720)) for zoom in zooms])
        self.gnomon("--input", "clip.mp4", "--log", "log")
        log = read_log("log")
        self.assertAlmostEqual(log[0]["focal_px"], 1100, delta=6)
        self.assertAlmostEqual(log[-1]["focal_px"], 1320, delta=25)

    def test_a_signal_ends_a_long_study(self):
        ffmpeg("-loop", 1, "-i", "photo.png", "-frames:v", 10, "-s", "640x360", "-preset", "ultrafast", "once.mp4")
        ffmpeg("-stream_loop", 1999, "-i", "once.mp4", "-c", "copy", "long.mp4")
        process = self.start(GNOMON, "--headless", "--light", self.light, "--input", "long.mp4", "--log", "log")
        self.wait_for(lambda: sum(path.resolve().name == "long.mp4" for path in Path(f"/proc/{process.pid}/fd").glob("*")) > 2)
        process.send_signal(signal.SIGTERM)
        self.assertIn("interrupted before the first frame", self.finish(process, 1))
        self.assertEqual(read_log("log"), [])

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

    def test_a_clip_that_starts_off_the_sheet_is_placed_from_its_first_frame(self):
        shot = SHARED / "desk/shots/pan-away"
        ffmpeg("-i", shot / "clip.mp4", "-vf", "trim=end_frame=32,reverse", "-preset", "ultrafast", "-crf", 12, "clip.mp4")
        self.gnomon("--input", "clip.mp4", "--camera", shot / "camera.yml", "--light", "partitions", "--log", "log")
        log = read_log("log")
        self.assertEqual((log[0]["anchor"], log[0]["tags"]), ("desk", 0))
        np.testing.assert_array_less(errors_px(shot, log[::-1]), 1.5)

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
