"""The webcam path, through the fake device in tests/support/fake_v4l2.c."""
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

    def test_the_size_comes_from_the_camera_file(self):
        Path("small.yml").write_text("image_width: 640\nimage_height: 360\ncamera_matrix: [550,0,319.5,0,550,179.5,0,0,1]")
        self.stop(self.stream("--input", "/dev/video2", "--camera", "small.yml"))
        self.assertIn("MJPG-640x360", self.events())

    def test_the_lock_is_undone_at_the_end(self):
        process = self.stream("--lock-exposure")
        self.wait_for(lambda: "focus mode 0" in self.events())
        self.stop(process)
        self.assertEqual(dict(re.findall(r"(.+) mode (\d+)", self.events())), {"exposure": "3", "balance": "1", "focus": "1"})

    def test_broken_frames_are_skipped_and_counted(self):
        (self.device / "glitchy").touch()
        self.assertRegex(self.stop(self.stream(frames=15)), r"skipped \d+ broken frames of \d+")
        self.assertEqual({((line["frame"] + 1) % 3 > 0, line["tracked"]) for line in read_log("log")}, {(True, True)})

    def test_the_check_lists_the_modes_and_times_the_camera(self):
        (self.device / "ipu6").touch()
        report = self.output_of(GNOMON, "--check")
        for words in ("Headless: llvmpipe", "Window: there is no display", ".webm: libvpx-vp9, with opus sound", "MJPG: 640x480@30 1280x720@30 640x360@30",
                      "YUYV: 640x480@30", "Automatic exposure, white balance, focus", "Filmed with /dev/video2: MJPG at 1280 x 720"):
            self.assertIn(words, report)
        self.assertRegex(report, "/dev/video1: .* a bare sensor")
        self.assertTrue(0 < float(re.search(r"measured at ([\d.]+)", report)[1]) < 33, report)
        (self.device / "unplugged").touch()
        self.assertIn("found no webcam among /dev/video*, only a bare sensor", self.output_of(GNOMON, "--check"))
        self.assertIn("the camera does not work", self.run_program(GNOMON, "--check", "--input", 2, status=1))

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
