"""Each program's main path, once and on small inputs. This set is quick enough to run under the sanitizers."""
import json
from pathlib import Path

import cv2
import numpy as np

from charts import FOCAL, GOOD_POSES, Lens, chessboard
from desktop import WindowCase
from harness import (BAKE, CALIBRATE, CLIP, DEMO_LAMP, ENV, FILTER, HAS_DLIB, KIT, OPERATOR, ROOT, degrees_between, directions, ffmpeg, main,
                     picture, pixel_of, probe, read_log, read_sky, write_portrait)


class Smoke(WindowCase):
    light = "partitions"
    optimises_shaders = False

    def test_a_video_with_sound_is_solved_and_recorded_with_a_log(self):
        ffmpeg("-i", CLIP, "-f", "lavfi", "-i", "sine", "-t", 0.2, "-s", "640x360", "-preset", "ultrafast", "in.mkv")
        self.gnomon("box.gnb", "--light", "solver", "--input", "in.mkv", "-o", "out.mp4", "--log", "log")
        log = read_log("log")
        self.assertEqual([line["tracked"] for line in log], [True] * 6)
        self.assertLess(degrees_between(log[-1]["light"]["lobes"][0]["direction"], DEMO_LAMP), 3)
        self.assertEqual(len(probe("out.mp4")["times"]), 6)
        ffmpeg("-i", "out.mp4", "-frames:v", 1, "first.png", "-f", "f32le", "-ac", 1, "sound.raw")
        self.assert_red(picture("first.png"), pixel_of(log[0], (205, 0, 90)) // 2)
        self.assertGreater(np.fromfile("sound.raw", np.float32).std(), 0.05)

    def test_a_baked_glossy_model_and_a_voxel_model_are_drawn_in_a_look(self):
        said = self.run_program(BAKE, "box.obj", "-o", "gold.gnb", "--material", "gold", "--paths", 16, "--texels", 256)
        self.assertIn("12 triangles, 60 mm long", said)
        Path("scene.json").write_text(json.dumps({"objects": [
            {"model": "gold.gnb", "at_mm": [210, 70]},
            {"model": "box.obj", "voxels": 3, "at_mm": [210, -70], "blocks": [[1, 1, 3, "#0000ff"]]}]}))
        Path("look.json").write_text(json.dumps({"edges": {"strength": 1, "width_px": 6, "colour": [0, 1, 0]}}))
        ffmpeg("-i", "photo.png", "-s", "640x360", "small.png")
        self.gnomon("scene.json", "--look", "look.json", "--input", "small.png", "-o", "out.png", "--log", "log")
        image, (line,) = picture("out.png"), read_log("log")
        self.assert_red(image[..., ::-1], pixel_of(line, (210, -70, 80)) // 2)
        x, y = pixel_of(line, (210, 70, 60)) // 2
        self.assertGreater(np.abs(image - picture("small.png"))[y, x].max(), 20)
        self.assertGreater(image[y, x, 1], 0.7 * image[y, x, 2])  # The box itself is red.
        self.assertGreater((image[..., 1] > 2 * image[..., ::2].max(2) + 50).sum(), 300)  # The look's outlines are green.

    def test_a_skinned_model_moves_on_a_box_behind_turning_glass(self):
        for name in "cactus", "perfume":
            self.run_program(BAKE, ROOT / f"assets/models/{name}.glb", "-o", f"{name}.gnb", "--paths", 16, "--texels", 500, "--triangles", 600)
        Path("scene.json").write_text(json.dumps({"objects": [
            {"model": "box.gnb", "at_mm": [150, 40]}, {"model": "cactus.gnb", "at_mm": [150, 40, 60], "size_mm": 60, "animation": 0},
            {"model": "perfume.gnb", "at_mm": [150, -20], "turntable_s": 1}]}))
        ffmpeg("-loop", 1, "-i", "photo.png", "-frames:v", 4, "-s", "640x360", "-preset", "ultrafast", "in.mkv")
        self.gnomon("scene.json", "--input", "in.mkv", "-o", "out.png", "--log", "log")
        x, y = pixel_of(read_log("log")[-1], (150, 40, 84)) // 2
        self.assertGreater(picture("out.png")[y, x, 1], 1.2 * picture("out.png")[y, x, 2])

    def test_a_webcam_is_shown_in_a_window(self):
        device = self.plug_in_camera()
        self.open("box.gnb", "--light", "partitions")
        self.wait_for(lambda: self.changed_at(205, 0, 90))
        self.assert_red(self.screen(), self.at(205, 0, 90))
        self.quit()
        self.assertIn("stream MJPG-1280x720", (device / "events").read_text())

    def test_the_sun_is_estimated_from_a_face(self):
        sun = 0.6, -0.6, 0.53
        np.savetxt("marks.txt", write_portrait("face.png", sun))
        self.run_program(ENV, "estimate", "face.png", "--light", "face", "--landmarks", "marks.txt", "--sky-model", "sun-sky", "-o", "sky.exr")
        sky = read_sky("sky.exr").sum(2)
        self.assertLess(degrees_between(directions(len(sky))[0].reshape(-1, 3)[sky.argmax()], sun), 10)

    def test_a_picture_without_a_face_or_a_build_without_dlib_is_explained(self):
        cv2.imwrite("blank.png", np.zeros((64, 64), np.uint8))
        said = self.run_program(ENV, "estimate", "blank.png", "--light", "face", "-o", "sky.exr", status=1)
        self.assertIn("no face was found" if HAS_DLIB else "--landmarks", said)

    def test_a_kit_is_written_with_a_sheet_that_opencv_reads(self):
        self.run_program(KIT, "6d-bare", "-o", "kit")
        sheet = cv2.resize(cv2.imread("kit/sheet.png", 0), None, fx=0.25, fy=0.25, interpolation=cv2.INTER_AREA)
        ids = cv2.aruco.detectMarkers(sheet, cv2.aruco.getPredefinedDictionary(cv2.aruco.DICT_APRILTAG_36h11))[1]
        self.assertEqual(sorted(ids.ravel()), list(range(24)))
        self.assertEqual(sorted(path.name for path in Path("kit/print").iterdir()), ["kernel.stl", "stand.stl"])

    def test_a_lens_is_calibrated(self):
        self.run_program(CALIBRATE, *Lens().album(chessboard(), GOOD_POSES, "view"), "-o", "camera.json")
        self.assertAlmostEqual(json.loads(Path("camera.json").read_text())["camera_matrix"]["data"][0], FOCAL, delta=1.5)

    def test_a_picture_is_filtered_as_opencv_filters_it(self):
        crop, kernel = np.uint8(picture("photo.png")[400:460, 300:380]), np.float32([[0.5, 0.25, 0.25]])
        cv2.imwrite("crop.png", crop)
        cv2.imwrite("kernel.exr", kernel)
        self.run_program(FILTER, "crop.png", "--kernel", "kernel.exr", "-o", "out.png")
        np.testing.assert_allclose(picture("out.png"), cv2.filter2D(crop, -1, kernel), atol=1)

    def test_laplace_s_equation_is_solved_in_a_disc(self):
        y, x = np.mgrid[-1:1:24j, -1:1:24j]
        inside, exact = np.hypot(x, y) < 0.9, 0.5 + 0.4 * (x * x - y * y)
        cv2.imwrite("disc.png", np.uint8(255 * inside))
        cv2.imwrite("edge.png", np.uint8(255 * exact * ~inside + 0.5))
        self.run_program(OPERATOR, "poisson", "disc.png", "edge.png", "--gaussians", 60, "--steps", 30, "-o", "out.exr")
        self.assertLess(np.abs(read_sky("out.exr")[..., 0] - exact)[inside].mean(), 0.03)


main()
