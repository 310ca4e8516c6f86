"""gnomon-calibrate, on made-up pictures with a known lens, and on real ones."""
import json
import signal
import unittest
from pathlib import Path

import cv2
import numpy as np

from charts import CENTRE, DISTORTION, FOCAL, GOOD_POSES, Lens, chessboard
from harness import CALIBRATE, CAMERA, GNOMON, KIT, SHARED, Case, ffmpeg, main, needs_shared, read_log

REAL_PHOTOS = sorted(Path("/usr/share/doc/opencv-doc/examples/data").glob("left*.jpg"))


def read_camera(path):
    file = cv2.FileStorage(str(path), cv2.FILE_STORAGE_READ)
    return file.getNode("camera_matrix").mat(), file.getNode("distortion_coefficients").mat().ravel(), \
        file.getNode("gnomon_gamma").real()


def rec709(light):
    return np.where(light < 0.018, 4.5 * light, 1.099 * light ** 0.45 - 0.099)


def decode(path, codes):
    """Inverts a camera file's tone curve as docs/formats.md describes it."""
    file = cv2.FileStorage(str(path), cv2.FILE_STORAGE_READ)
    gamma, toe, contrast, shoulder = (file.getNode(f"gnomon_{key}").real() for key in ("gamma", "toe", "contrast", "shoulder"))
    light = np.linspace(0, 1, 10001)
    power = (light * (1 + shoulder) / (1 + shoulder * light) + toe) ** (1 / gamma)
    centred = 2 * (power - power[0]) / (power[-1] - power[0]) - 1
    return np.interp(codes, (1 + centred * np.sqrt((1 + contrast) / (1 + contrast * centred ** 2))) / 2, light)


class Calibration(Case):
    def assert_true_lens(self, path):
        matrix, distortion, _ = read_camera(path)
        np.testing.assert_allclose(matrix[:2], [[FOCAL, 0, CENTRE[0]], [0, FOCAL, CENTRE[1]]], atol=1.5)
        self.assertAlmostEqual(distortion[0], DISTORTION[0], delta=0.01)

    @unittest.skipUnless(REAL_PHOTOS, "opencv-doc is not installed")
    def test_opencv_s_real_photos_give_its_focal_length(self):
        said = self.run_program(CALIBRATE, *REAL_PHOTOS, "--chessboard", "9x6", "--square-mm", "25", "-o", "left.yml")
        self.assertIn("left.jpg: left out", said)
        self.assertAlmostEqual(read_camera("left.yml")[0][0, 0], 535.9, delta=5.359)
        self.assertIn("no tone curve is stored, since the pictures seem to have been resized", said)

    def test_chessboard_photos_give_the_lens_and_the_gamma(self):
        photos = Lens(gamma=1.6).album(chessboard(), GOOD_POSES, "vue é")
        cv2.imwrite("large.png", cv2.resize(cv2.imread(photos[0]), None, fx=2, fy=2))
        self.assertIn("large.png: left out, since it is 1280 x 720",
                      self.run_program(CALIBRATE, "large.png", *photos, "-o", "camera.XML"))
        Path("camera.XML").rename("camera.xml")
        self.assertEqual(Path("camera.xml").read_text()[:5], "<?xml")
        self.assert_true_lens("camera.xml")
        self.assertAlmostEqual(read_camera("camera.xml")[2], 1.6, delta=0.12)

    def test_neither_sharpening_nor_resampling_passes_for_a_low_gamma(self):
        for lens, cause in (Lens(sharpening=0.3), "sharpens"), (Lens(blur_px=0.3, resampling_px=0.6), "smooths"):
            self.assertIn(cause, self.run_program(CALIBRATE, *lens.album(chessboard(), GOOD_POSES, "a"), "-o", "camera.yml"))
            self.assertNotIn("gnomon_gamma", Path("camera.yml").read_text())

    @needs_shared
    def test_real_photos_and_a_charuco_chart_get_a_lens_and_no_curve(self):
        for folder, corners, focal in ("data/photos/chessboard", "7x5", 765), ("faults/calibrate-charuco-gamma", "9x7", 900):
            self.run_program(CALIBRATE, *sorted((SHARED / folder).glob("*.[jJ]*")), "--chessboard", corners, "-o", "camera.yml")
            self.assertAlmostEqual(read_camera("camera.yml")[0][0, 0], focal, delta=0.015 * focal)
            self.assertNotIn("gnomon_gamma", Path("camera.yml").read_text())

    def test_a_video_of_the_kit_s_sheet_gives_the_lens(self):
        self.run_program(KIT, "paper", "-o", "kit")
        Lens().album(cv2.imread("kit/sheet.png", 0), GOOD_POSES, "a")
        ffmpeg("-r", 4, "-i", "a %02d.png", "-r", 12, "-crf", 12, "-pix_fmt", "yuv420p", "sheet.mp4")
        self.assertIn("8 views", self.run_program(CALIBRATE, "sheet.mp4", "-o", "camera.yml"))
        self.assert_true_lens("camera.yml")

    def test_the_printed_sheet_s_scale_is_measured_past_its_check_bar_and_its_text(self):
        self.run_program(KIT, "paper", "-o", "kit")
        sheet, lens = cv2.imread("kit/sheet.png", 0), Lens()
        Path("lens.json").write_text(json.dumps({"image_width": 640, "image_height": 360, "distortion_coefficients": DISTORTION,
                                                 "camera_matrix": [FOCAL, 0, CENTRE[0], 0, FOCAL, CENTRE[1], 0, 0, 1]}))
        for scale, off_centre_px in (1, 0), (0.95, 12):
            shrink = cv2.getRotationMatrix2D((sheet.shape[1] / 2, sheet.shape[0] / 2), 0, scale) + [0, 0, off_centre_px]
            cv2.imwrite("desk.png", lens.shoot(cv2.warpAffine(sheet, shrink, sheet.shape[::-1], borderValue=255), (-35, 0, 0, 0, 400)))
            self.gnomon("--light", "partitions", "--input", "desk.png", "--camera", "lens.json", "--log", "log")
            self.assertAlmostEqual(read_log("log")[0]["sheet"]["scale"], scale, delta=0.003)

    def test_badly_constrained_sets_are_refused_with_the_reason_and_the_old_file_stays(self):
        Path("camera.yml").write_text("old")
        lens, places = Lens(), [pose[2:] for pose in GOOD_POSES[2:]]
        for poses, reason in (([(1, -1, *place) for place in places], "face-on"),
                              ([(25, 0, *place) for place in places], "same tilt"),
                              ([(*pose[:2], 0, 0, 750) for pose in GOOD_POSES[:6]], "span only"),
                              (GOOD_POSES[:2] * 3, "only 2 distinct")):
            self.assertIn(reason, self.run_program(CALIBRATE, *lens.album(chessboard(), poses, "a"), "-o", "camera.yml", status=1))
        for words, status, cause in ((["a 00.png", "--chessboard", "10x7"], 1, "no chessboard with 10 x 7"),
                                     (["a 00.png", "none.png"], 1, "none.png"), (["a 00.png", "--chessboard", "9"], 2, "9x6")):
            self.assertIn(cause, self.run_program(CALIBRATE, *words, "-o", "camera.yml", status=status))
        self.assertEqual(Path("camera.yml").read_text(), "old")

    def show(self, device, picture, name="MJPG-640x360"):
        (device / "next").write_bytes(cv2.imencode(".jpg", cv2.merge([picture] * 3))[1].tobytes())
        (device / "next").replace(device / name)

    def test_a_webcam_is_guided_to_the_end_and_its_profile_found_at_another_size(self):
        device, lens = self.plug_in_camera(), Lens()
        self.show(device, np.full((360, 640), 90, np.uint8))
        scene = np.kron(0.02 * 2 ** np.random.default_rng(1).uniform(0, 5, (9, 16)), np.ones((40, 40)))
        for exposure in 63, 125, 250, 500:  # The camera's own is 250.
            self.show(device, np.uint8(255 * rec709(np.minimum(scene * exposure / 250, 1)) + 0.5), f"exposure-{exposure}")
        process = self.start(CALIBRATE, "--webcam-size", "640x360")
        self.wait_for(lambda: "show the camera" in self.said())
        tilts = [(0, 33, 0, 0, 420), (0, -30, 0, 0, 400), (-32, 0, 0, 0, 380), (30, 0, 0, 0, 400)]
        for pose, wish in zip(tilts + GOOD_POSES[4:] + [(0, 0, 0, 0, 330)],
                              ["right side", "its top", "its bottom", "top left", "top right", "bottom left",
                               "bottom right", "nearer or farther", "nearer or farther"]):
            count = self.said().count("views so far")
            self.show(device, lens.shoot(chessboard(), pose))
            self.wait_for(lambda: self.said().count("views so far") > count)
            self.assertIn(wish, self.said().splitlines()[-1])
        self.show(device, lens.shoot(chessboard(), (20, 20, 0, 0, 600)))
        self.assertIn("from bracketed exposures", self.finish(process))
        self.assertRegex((device / "events").read_text(), "(?s)exposure 500 .*exposure 250 .*exposure mode 3")
        profile, = Path("config/gnomon/cameras").iterdir()
        self.assertEqual(profile.name, "Fake_Camera__HD_USB@640x360.yml")
        self.assert_true_lens(profile)
        lights = np.array([0.04, 0.1, 0.25, 0.6])
        decoded = decode(profile, rec709(lights))
        np.testing.assert_allclose(decoded / decoded[-1], lights / lights[-1], rtol=0.04)

        for size, words, focal in (("1280x720", "using the camera's profile", 2 * FOCAL), ("640x480", "another shape", None)):
            process = self.start(GNOMON, "--headless", "--light", "partitions", "--log", size, "--webcam-size", size)
            self.wait_for(lambda: read_log(size))
            process.send_signal(signal.SIGINT)
            self.assertIn(words, self.finish(process))
            self.assertEqual(abs(read_log(size)[0]["focal_px"] - 2 * FOCAL) < 3, bool(focal))

    def test_a_camera_file_s_gamma_is_used_unless_one_is_given(self):
        text = CAMERA.read_text()
        Path("low.yml").write_text(text + "gnomon_gamma: 1.5\n")
        Path("plain.yml").write_text(text)
        lights = []
        for words in (["low.yml"], ["plain.yml", "--gamma", "1.5"], ["low.yml", "--gamma", "2.2"]):
            self.gnomon("--light", "partitions", "--input", "photo.png", "--log", "log", "--camera", *words)
            lights.append(read_log("log")[0]["light"]["coefficients"])
        self.assertEqual(lights[0], lights[1])
        self.assertNotEqual(lights[0], lights[2])


main()
