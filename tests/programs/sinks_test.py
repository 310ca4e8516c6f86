"""Several outputs at once, numbered stills, standard output, named pipes and the loopback device."""
import os
import signal
import subprocess
from pathlib import Path

import numpy as np

from harness import GNOMON, PATIENCE_S, Case, ffmpeg, main, picture, probe, read_log

FRAMES = 20


class Sinks(Case):
    light, optimises_shaders = "partitions", False

    @classmethod
    def setUpClass(cls):
        """Noise makes the clip too large for a pipe's buffer."""
        super().setUpClass()
        ffmpeg("-f", "lavfi", "-i", "testsrc2=160x120:30,noise=alls=60:allf=t", "-f", "lavfi", "-i", "sine", "-frames:v", FRAMES,
               "-t", FRAMES / 30, "-preset", "ultrafast", cls.stock / "in.mp4")
        ffmpeg("-f", "lavfi", "-i", "smptebars=322x182", "-frames:v", 1, cls.stock / "bars.png")

    def launch(self, *arguments, **options):
        return self.start(GNOMON, "--headless", "--light", self.light, *arguments, **options)

    def make_pipes(self, *names):
        for name in names:
            os.mkfifo(name)

    def open_without_reading(self, name):
        reader = os.open(name, os.O_RDONLY | os.O_NONBLOCK)
        self.addCleanup(os.close, reader)

    def test_every_kind_of_output_gets_every_frame_at_once(self):
        self.make_pipes("pipe.png")
        Path("é %s").mkdir()
        with open("piped.mkv", "wb") as piped, open("standard.mkv", "wb") as standard:
            reader = self.start("cat", "pipe.png", stdout=piped)
            said = self.gnomon("--input", "in.mp4", "-o", "out.mp4", "-o", "-", "-o", "pipe.png", "-o", "100%done.png",
                               "-o", "é %s/%n%04d.png", "-o", "%d.JPG", "--log", "log", stdout=standard)
        self.finish(reader)
        self.assertEqual(said.count("wrote "), 4)
        for name in ("out.mp4", "standard.mkv", "piped.mkv"):
            np.testing.assert_allclose(probe(name)["times"], np.arange(FRAMES) / 30, atol=0.001)
        self.assertEqual(Path("standard.mkv").read_bytes()[:4], b"\x1a\x45\xdf\xa3")
        self.assertEqual(Path("standard.mkv").read_bytes(), Path("piped.mkv").read_bytes())
        ffmpeg("-i", "piped.mkv", "-f", "f32le", "-ac", 1, "sound")
        self.assertGreater(np.fromfile("sound", np.float32).std(), 0.05)
        self.assertEqual(sorted(os.listdir("é %s")), [f"%n{number:04}.png" for number in range(1, FRAMES + 1)])
        self.assertEqual({path.name for path in Path().glob("*.JPG")}, {f"{number}.JPG" for number in range(1, FRAMES + 1)})
        np.testing.assert_array_equal(picture("100%done.png"), picture(f"é %s/%n{FRAMES:04}.png"))
        ffmpeg("-i", "in.mp4", "-vf", "scale=flags=accurate_rnd+full_chroma_int", "source%d.png")
        sources = np.array([picture(f"source{number}.png") for number in range(1, FRAMES + 1)])
        for number in range(1, FRAMES + 1):
            self.assertEqual(np.abs(sources - picture(f"é %s/%n{number:04}.png")).mean((1, 2, 3)).argmin() + 1, number)

    def test_no_output_replaces_an_input_or_another_output(self):
        Path("out").mkdir()
        for name in ("take0002.png", "out/light.exr", "out/shadow.0003.exr"):
            Path(name).write_text("precious")
        for words in (["--input", "take0002.png", "-o", "take%04d.png"], ["-o", "a.mp4", "-o", "./a.mp4"],
                      ["-o", "a%04d.png", "-o", "a0001.png"], ["-o", "a%d.jpg", "--log", "a3.jpg"], ["-o", "-", "-o", "/dev/stdout"],
                      ["-o", "-", "--log", "/dev/stdout"], ["--export", "out", "--light", "out/light.exr"],
                      ["--export", "out", "--log", "out/blender.py"], ["--passes", "out", "--light", "out/shadow.0003.exr"],
                      ["--passes", "a.mp4", "-o", "a.mp4"], ["--input", "take0002.png", "--virtual-camera=take0002.png"]):
            with self.subTest(words):
                process = self.launch("--input", "in.mp4", *words, stdout=subprocess.PIPE)
                self.assertEqual(process.communicate(timeout=PATIENCE_S)[0], b"")
                self.assertIn("would destroy", self.finish(process, 2))

    def test_video_never_goes_to_a_terminal_or_mixes_with_messages(self):
        ends = os.openpty()
        for end in ends:
            self.addCleanup(os.close, end)
        self.assertIn("to the terminal", self.gnomon("--input", "in.mp4", "-o", "-", stdout=ends[1], status=2))
        process = self.launch("--input", "in.mp4", "-o", "-", stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        self.assertIn(b"leave out 2>&1", process.communicate(timeout=PATIENCE_S)[0])
        self.finish(process, 2)

    def test_bad_readers_cost_the_other_outputs_nothing_and_a_late_one_gets_everything(self):
        self.make_pipes("absent", "stalled", "dying", "late")
        self.open_without_reading("stalled")
        self.start("head", "-c", 1000, "dying")
        process = self.launch("--input", "in.mp4", "-o", "absent", "-o", "stalled", "-o", "dying", "-o", "late", "-o", "out.mp4",
                              "-o", "last.png")
        self.wait_for(Path("last.png").exists)
        Path("late.mkv").write_bytes(Path("late").read_bytes())
        said = self.finish(process, 1)
        for cause in ("absent: no program has opened", "stalled: its reader has stalled", "dying: the program that was reading"):
            self.assertEqual(said.count(cause), 1, said)
        self.assertEqual([len(probe(name)["times"]) for name in ("out.mp4", "late.mkv")], [FRAMES] * 2)

    def test_a_signal_ends_a_run_that_is_waiting_for_a_reader(self):
        """Alone, a pipe is waited for without end, so only the signal can finish these."""
        self.make_pipes("absent", "stalled")
        self.open_without_reading("stalled")
        for words, stop, cause in ((["-o", "absent", "--log", "log1"], signal.SIGTERM, "absent: no program"),
                                   (["-o", "stalled", "--log", "log2"], signal.SIGINT, "stalled: its reader has stalled"),
                                   (["-o", "-", "--log", "log3"], signal.SIGTERM, "standard output: its reader has stalled")):
            with self.subTest(words):
                process = self.launch("--input", "in.mp4", *words, stdout=subprocess.PIPE)
                self.addCleanup(process.stdout.close)
                self.wait_for(lambda: len(read_log(words[-1])) >= (4 if "absent" in words else 8))
                process.send_signal(stop)
                self.assertIn(cause, self.finish(process, 1))
        process = self.launch("--input", "in.mp4", "--log", "absent")
        self.wait_for(lambda: int(Path(f"/proc/{process.pid}/status").read_text().split("SigCgt:")[1].split()[0], 16) >> signal.SIGTERM - 1 & 1)
        process.terminate()
        self.assertIn("interrupted", self.finish(process, 1))

    def test_a_failed_output_is_reported_at_once_while_the_others_go_on(self):
        self.plug_in_camera()
        Path("bad3.png").mkdir()
        process = self.launch("--webcam-size", "640x360", "-o", "bad%d.png", "-o", "out.mkv", "--log", "log")
        self.wait_for(lambda: "bad3.png: cannot write" in self.said())
        count = len(read_log("log"))
        self.wait_for(lambda: len(read_log("log")) > count + 3)
        process.terminate()
        self.assertIn("bad%d.png: this output failed", self.finish(process, 1))
        log = read_log("log")
        self.assertGreater(probe("out.mkv")["times"][-1], log[-1]["time_s"] - log[count]["time_s"] - 0.002)

    def test_a_loopback_device_gets_the_picture_in_the_format_that_it_agrees_to(self):
        device = self.plug_in_camera()
        words = "--input", "bars.png", "--virtual-camera=/dev/video10"
        self.assertRegex(self.gnomon(*words, status=1), "/dev/video10: there is no such device.*modprobe v4l2loopback")
        self.assertIn("not a v4l2loopback device", self.gnomon(*words[:2], "--virtual-camera=/dev/video2", status=1))
        self.assertIn("--virtual-camera=/dev/video10", self.gnomon("--virtual-camera", "/dev/video10", status=2))
        ffmpeg("-i", "bars.png", "-vf", "scale=320:181,pad=320:240:0:29", "boxed.png")
        for layout, size, expected in (("yuyv422", "322x182", "bars.png"), ("yuv420p", "320x240", "boxed.png")):
            (device / "loopback").write_bytes(b"")
            self.gnomon(*words)
            ffmpeg("-f", "rawvideo", "-pix_fmt", layout, "-s", size, "-i", device / "loopback", "-frames:v", 1,
                   "-vf", "scale=flags=accurate_rnd+full_chroma_int", "seen.png")
            difference = np.abs(picture("seen.png") - picture(expected))
            self.assertLess(np.percentile(difference, 80), 2.5)
            (device / "held").touch()
        self.assertIn("loopback YUYV-322x182\nloopback 1/30 s\n", (device / "events").read_text())
        (device / "fed").touch()
        self.assertIn("another program is feeding it", self.gnomon(*words, status=1))


main()
