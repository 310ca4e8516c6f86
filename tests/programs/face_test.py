"""--light face, in gnomon-env and gnomon; and gnomon-env train."""
import shutil
import unittest
from pathlib import Path

import cv2
import numpy as np

from harness import (ENV, HAS_DLIB, ROOT, SHARED, Case, degrees_between, directions, ffmpeg, main, needs_shared, picture, read_log,
                     read_sky, write_portrait)

FOOTBALLER = Path("/usr/share/doc/opencv-doc/examples/data/messi5.jpg")
SUN = np.array([0.6, -0.6, 0.53])
MARKED = "--light", "face", "--landmarks", "marks.txt"


class FaceCase(Case):
    def setUp(self):
        super().setUp()
        self.marks = write_portrait("face.png", SUN)
        np.savetxt("marks.txt", self.marks)

    def estimate(self, *options, photo="face.png", status=0):
        return self.run_program(ENV, "estimate", photo, *options, "-o", "sky.exr", status=status)

    def assert_sun(self, toward, within_deg):
        sky = read_sky("sky.exr")
        self.assertTrue(np.isfinite(sky).all() and sky.min() >= 0)
        self.assertLess(degrees_between(directions(len(sky))[0].reshape(-1, 3)[sky.sum(2).argmax()], toward), within_deg)


class Landmarks(FaceCase):
    def test_each_model_finds_the_sun(self):
        for model, within_deg in ("sun-sky", 10), ("autoencoder", 10), ("sh9", 35), ("sh25", 35):
            self.estimate(*MARKED, "--sky-model", model, "--show-fit", "fit.png")
            self.assert_sun(SUN, within_deg)
            self.assertLess(np.median(np.abs(picture("fit.png") - picture("face.png"))[130:170, 130:190]), 8)

    def test_landmarks_may_be_saved_in_several_ways(self):
        quick, marks = ("--light", "face", "--sky-model", "sh9", "--landmarks"), np.round(4 * self.marks) / 4
        np.savetxt("marks.txt", marks)
        self.estimate(*quick, "marks.txt")
        expected = read_sky("sky.exr")
        Path("é marks.PTS").write_text("version: 1\r\nn_points: 68\r\n{\r\n" + "".join(f"{x + 1} {y + 1}\r\n" for x, y in marks) + "}")
        Path("row.csv").write_text(",".join(map(str, marks.ravel())), "utf-16")
        Path("german.csv").write_text("x;y\n" + "".join(f"{x};{y}\n" for x, y in marks).replace(".", ","), "utf-8-sig")
        for name in "é marks.PTS", "row.csv", "german.csv":
            self.estimate(*quick, name)
            np.testing.assert_array_equal(read_sky("sky.exr"), expected)

    def test_bad_input_is_refused_and_harms_nothing(self):
        Path("sky.exr").write_text("kept")
        np.savetxt("few.txt", self.marks[:5])
        np.savetxt("shares.txt", self.marks / 480)
        np.savetxt("swapped.txt", self.marks[::-1])
        Path("weights.gns").write_bytes((ROOT / "assets/face/skies.gns").read_bytes()[:-9])
        for options, words in [(["--landmarks", "few.txt"], "few.txt: it has 5 rows of 2"), (["--landmarks", "shares.txt"], "too small"),
                               (["--landmarks", "swapped.txt"], "do not fit a face"), (["--sky-weights", "weights.gns"], "weights.gns: "),
                               (["--face-template", "box.obj"], "landmarks68.txt: cannot open")]:
            self.assertIn(words, self.estimate(*MARKED, *options, status=1))
        self.assertIn("--light face", self.estimate("--landmarks", "marks.txt", status=2))
        self.assertIn("uses no kit", self.estimate(*MARKED, "--kit", "6d", status=2))
        self.assertIn("face.png", self.estimate(*MARKED, "--show-fit", "face.png", status=2))
        self.assertIn("--light face", self.gnomon("--input", "face.png", "--eye-height-mm", 1500, status=2))
        self.assertIn("marks.txt", self.gnomon(*MARKED, "--input", "face.png", "--log", "marks.txt", status=2))
        self.assertEqual(Path("sky.exr").read_text(), "kept")

    def test_a_template_may_have_any_unit_and_origin(self):
        lines = [line.split() for line in (ROOT / "assets/face/template.obj").read_text().splitlines()]
        shutil.copy(ROOT / "assets/face/landmarks68.txt", ".")
        for name, scale in ("metres.obj", (0.001, 0.001, 0.001)), ("upside-down.obj", (1, -1, 1)):
            Path(name).write_text("".join(" ".join(["v", *map(str, np.array(rest, float) * scale + 0.1)] if key == "v" else [key, *rest]) + "\n"
                                          for key, *rest in lines))
        self.estimate(*MARKED, "--face-template", "metres.obj")
        self.assert_sun(SUN, 10)
        self.assertIn("upside-down.obj: its landmarks", self.estimate(*MARKED, "--face-template", "upside-down.obj", status=1))

    @needs_shared
    def test_the_ict_head_is_a_template(self):
        self.estimate(*MARKED, "--face-template", SHARED / "data/face/ict/generic_neutral_mesh.obj")
        self.assert_sun(SUN, 15)

    def test_backlight_rooms_and_grey_pictures_are_told_apart(self):
        write_portrait("face.png", (0.1, 0.9, 0.4), background=1)
        self.assertIn("behind the face", self.estimate(*MARKED))
        write_portrait("face.png", (0, -1, 0.1), background=(0.2, 0.15, 0.1))
        self.assertIn("indoors", self.estimate(*MARKED))
        cv2.imwrite("face.png", cv2.imread("face.png", 0))
        self.estimate(*MARKED, "--sky-model", "sh9")
        self.assertEqual(np.ptp(read_sky("sky.exr"), axis=2).max(), 0)

    def test_an_object_floats_beside_the_head_on_the_roomier_side(self):
        for flip in 1, -1:
            np.savetxt("marks.txt", write_portrait("face.png", SUN * (flip, 1, 1), left_px=240 - 80 * flip))
            self.gnomon("box.gnb", *MARKED, "--input", "face.png", "-o", "out.png", "--log", "log.jsonl")
            rows, columns = np.nonzero((picture("out.png") != picture("face.png")).any(2))
            self.assertGreater(len(rows), 3000)
            self.assertTrue((flip * (columns - 240) > 0).all() and 2 < columns.min() and columns.max() < 477 and rows.max() < 357)
            self.assert_red(picture("out.png"), (int(columns.mean()), int(rows.mean())))
            line, = read_log("log.jsonl")
            self.assertEqual((line["tracked"], line["light"]["method"], line["light"]["advice"]), (True, "face", "none"))
            self.assertLess(degrees_between(line["light"]["lobes"][0]["direction"], SUN * (flip, 1, 1)), 10)

    def test_several_objects_stand_in_a_row_away_from_the_head(self):
        np.savetxt("marks.txt", write_portrait("face.png", SUN, left_px=760, size=(900, 360), distance_mm=1100))
        self.gnomon("box.gnb", "box.gnb", *MARKED, "--sky-model", "sh9", "--input", "face.png", "-o", "out.png")
        changed = (picture("out.png") != picture("face.png")).any((0, 2))
        self.assertFalse(changed[700:].any())
        self.assertGreater(changed.sum(), 160)  # each is 83 pixels wide

    def test_on_the_ground_an_object_casts_a_shadow(self):
        np.savetxt("marks.txt", write_portrait("face.png", SUN, size=(640, 960), top_px=120, distance_mm=2000))
        self.assertIn("the face is small", self.gnomon("box.gnb", *MARKED, "--input", "face.png", "--eye-height-mm", 1500, "-o", "out.png"))
        ratio = picture("out.png") / picture("face.png").clip(1)
        self.assertGreater(((ratio < 0.85).all(2) & (ratio[..., 0] > 0.8 * ratio[..., 2])).sum(), 300)
        self.assertIn("out of the picture", self.gnomon(*MARKED, "--input", "face.png", "--eye-height-mm", 4000))

    def test_a_video_is_followed_lost_and_relit_alike_in_every_run(self):
        other, rows = SUN * (-1, 1, 1), []
        for frame in range(7):
            marks = write_portrait(f"{frame}.png", other if frame else SUN, left_px=140 + 8 * frame)
            rows.append(marks.ravel() * (frame != 1))
        np.savetxt("marks.txt", rows)
        logs = []
        ffmpeg("-r", 1, "-i", "%d.png", "-pix_fmt", "yuv420p", "-qp", 0, "clip.mp4")
        for _ in range(2):
            self.gnomon(*MARKED, "--sky-model", "sun-sky", "--input", "clip.mp4", "--log", "log.jsonl")
            logs.append([{**line, "ms": 0} for line in read_log("log.jsonl")])
        log = logs[0]
        self.assertEqual(log, logs[1])
        self.assertEqual([line["tracked"] for line in log], [frame != 1 for frame in range(7)])
        self.assertGreater(log[-1]["translation_mm"][0], log[0]["translation_mm"][0] + 30)
        self.assertLess(degrees_between(log[0]["light"]["lobes"][0]["direction"], SUN), 10)
        self.assertLess(degrees_between(log[-1]["light"]["lobes"][0]["direction"], other), 10)
        ffmpeg("-i", "clip.mp4", "-frames:v", 2, "-c", "copy", "short.mp4")
        self.run_program(ENV, "estimate", "short.mp4", *MARKED, "--sky-model", "sun-sky", "-o", "sky.exr")
        sky = read_sky("sky.exr")
        self.assertLess(degrees_between(directions(len(sky))[0].reshape(-1, 3)[sky.sum(2).argmax()], SUN), 10)

    def test_weights_are_trained_on_any_folder(self):
        Path("my skies").mkdir()
        train = ENV, "train", "my skies", "--steps", 10, "-o", "mine.gns"
        self.assertIn("it holds 0", self.run_program(*train, status=1))
        toward = directions(32)[0]
        for number in range(5):
            sky = (1, 0.7, 0.5) + 300 * np.exp(200 * (toward @ (np.cos(number / 4), 0, np.sin(number / 4)) - 1))[..., None]
            cv2.imencode(".hdr", sky.astype(np.float32))[1].tofile(f"my skies/{number}.HDR")
        with open("stdout", "wb") as stdout:
            self.run_program(*train, stdout=stdout)
        self.assertRegex(Path("stdout").read_text(), r"3 trained on[\s\S]*2 kept back")
        self.estimate(*MARKED, "--sky-weights", "mine.gns", "--sky-model", "sun-sky")  # ten steps make no network
        self.assert_sun(SUN, 10)


@unittest.skipUnless(HAS_DLIB and FOOTBALLER.exists(), "this build has no dlib, or opencv-doc is missing")
class Dlib(FaceCase):
    def marks_in(self, photo, *options):
        """Their middle, by the green dots of --show-fit."""
        self.estimate("--light", "face", "--sky-model", "sh9", "--show-fit", "fit.png", *options, photo=photo)
        return np.argwhere((picture("fit.png") == (123, 255, 0)).all(2)).mean(0)[::-1]

    def test_a_wrong_predictor_is_named(self):
        self.assertIn("box.obj: not a dlib shape predictor", self.estimate("--light", "face", "--face-predictor", "box.obj", status=1))

    def test_a_small_face_is_found_and_no_face_is_said(self):
        np.testing.assert_allclose(self.marks_in(FOOTBALLER), (247, 113), atol=5)
        self.assertIn("photo.png: no face was found", self.estimate("--light", "face", photo="photo.png", status=1))
        self.assertIn("nothing was added: no face was found", self.gnomon("--light", "face", "--input", "photo.png"))

    def test_the_largest_of_several_faces_is_taken_unless_another_is_asked_for(self):
        head = cv2.imread(str(FOOTBALLER))[50:170, 190:310]
        cv2.imwrite("two.png", np.hstack([cv2.resize(head[:, 20:100], (240, 360)), cv2.resize(head[25:95, 25:95], (360, 360))]))
        self.assertGreater(self.marks_in("two.png")[0], 240)
        self.assertIn("there are 2 faces", self.said())
        self.assertLess(self.marks_in("two.png", "--face", 1)[0], 240)
        self.assertIn("only 2 faces were found", self.estimate("--light", "face", "--face", 3, photo="two.png", status=1))

    def test_a_face_is_followed_and_found_again(self):
        ffmpeg("-loop", 1, "-i", FOOTBALLER, "-vf", "crop=240:180:180-2*n:30,scale=640:480,drawbox=t=fill:enable='between(n,10,11)'",
               "-frames:v", 24, "-pix_fmt", "yuv420p", "clip.mp4")
        self.gnomon("--light", "face", "--input", "clip.mp4", "--log", "log.jsonl")
        tracked = [line["tracked"] for line in read_log("log.jsonl")]
        self.assertEqual(tracked[:12] + tracked[16:], [True] * 10 + [False] * 2 + [True] * 8)


if __name__ == "__main__":
    main()
