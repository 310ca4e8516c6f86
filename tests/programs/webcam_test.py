"""The webcam path, through OpenCV and the fake device in tests/support/fake_v4l2.c."""
import re
import signal
import time
from pathlib import Path

import numpy as np

from harness import CAMERA, GNOMON, Case, ffmpeg, main, picture, pixel_of, probe, read_log


class Webcam(Case):
    def setUp(self):
        super().setUp()
        self.device = self.plug_in_camera()

    def stream(self, *arguments, frames=10):
        process = self.start(GNOMON, "--headless", "--log", "log", *arguments)
        self.wait_for(lambda: len(read_log("log")) >= frames or process.poll() is not None)
        return process

    def stop(self, process):
        process.send_signal(signal.SIGINT)
        return self.finish(process)

    def events(self):
        return (self.device / "events").read_text()

    def test_the_first_real_camera_is_filmed_in_mjpg_and_recorded(self):
        self.stop(self.stream("box.gnb", "--camera", CAMERA, "--output", "out.mp4"))
        self.assertEqual(self.events(), "stream MJPG-1280x720 with 2 buffers\n")
        log = read_log("log")
        self.assertTrue(all(line["tracked"] for line in log))
        ffmpeg("-i", "out.mp4", "-frames:v", 1, "first.png")
        self.assert_red(picture("first.png"), pixel_of(log[0], (205, 0, 90)))

    def test_a_stall_drops_frames_and_the_recording_keeps_real_time(self):
        process = self.stream("--output", "out.mp4")
        process.send_signal(signal.SIGSTOP)
        time.sleep(1)
        count = len(read_log("log"))
        process.send_signal(signal.SIGCONT)
        self.wait_for(lambda: len(read_log("log")) > count + 15)
        self.stop(process)
        times = [line["time_s"] for line in read_log("log")]
        self.assertGreater(np.diff(times).max(), 0.8)
        self.assertAlmostEqual(probe("out.mp4")["times"][-1], times[-1] - times[0], delta=0.002)

    def test_only_the_newest_frame_is_handed_over(self):
        self.stop(self.stream("box.obj", frames=1))  # the camera runs on while the model bakes
        self.assertGreater(read_log("log")[0]["frame"], 3)

    def test_a_camera_with_only_yuyv_works_and_says_what_it_gives(self):
        for mode in self.device.glob("MJPG-*"):
            mode.unlink()
        self.assertIn("the camera gives YUYV at 640 x 480", self.stop(self.stream("--input", "2")))
        self.assertTrue(read_log("log")[0]["tracked"])

    def test_the_size_comes_from_the_camera_file(self):
        Path("small.yml").write_text("image_width: 640\nimage_height: 360\ncamera_matrix: [550,0,319.5,0,550,179.5,0,0,1]")
        self.stop(self.stream("--input", "/dev/video2", "--camera", "small.yml"))
        self.assertIn("MJPG-640x360", self.events())

    def test_the_lock_waits_for_frames_holds_the_values_and_is_undone(self):
        self.stop(self.stream("--lock-exposure", frames=30))
        settings = re.findall(r"(.+) after (\d+) frames", self.events())
        self.assertEqual([setting for setting, _ in settings], ["exposure mode 1", "exposure 250", "balance mode 0",
                                                                "balance 4600", "exposure mode 3", "balance mode 1"])
        self.assertGreater(int(settings[0][1]), 10)

    def test_a_camera_that_ignores_the_lock_is_reported(self):
        (self.device / "stubborn").touch()
        self.assertIn("cannot lock its exposure", self.stop(self.stream("--lock-exposure", frames=30)))

    def test_broken_frames_are_skipped(self):
        (self.device / "glitchy").touch()
        self.stop(self.stream(frames=35))
        self.assertTrue(all(line["tracked"] for line in read_log("log")))

    def test_each_refusal_has_its_own_remedy(self):
        for state, words in (("busy", "/dev/video2: the camera is busy; close the other program"),
                             ("denied", "no permission to use the camera; add yourself to the video group"),
                             ("unplugged", "found no webcam")):
            (self.device / state).touch()
            self.assertIn(words, self.gnomon(status=1))
            (self.device / state).unlink()
        self.assertIn("/dev/video0: not a camera", self.gnomon("--input", "/dev/video0", status=1))
        self.assertIn("/dev/video7: there is no such camera", self.gnomon("--input", "/dev/video7", status=1))

    def test_unplugging_ends_a_headless_run_and_keeps_the_recording(self):
        process = self.stream("--output", "out.mp4")
        (self.device / "unplugged").touch()
        self.assertIn("/dev/video2: the camera was unplugged", self.finish(process, 1))
        self.assertGreaterEqual(len(probe("out.mp4")["times"]), 7)


main()
