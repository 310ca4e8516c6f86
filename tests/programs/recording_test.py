"""What --output writes, also when things go wrong."""
import resource
import signal
import time
from pathlib import Path

import numpy as np

from harness import CLIP, GNOMON, Case, ffmpeg, main, picture, probe, read_log


class Recording(Case):
    light = "partitions"

    def make_long_clip(self):
        ffmpeg("-i", CLIP, "-s", "384x216", "-preset", "ultrafast", "once.mp4")
        ffmpeg("-stream_loop", 4, "-i", "once.mp4", "-c", "copy", "long.mp4")

    def test_each_container_keeps_the_frames_their_times_and_their_colours(self):
        ffmpeg("-i", CLIP, "-s", "640x360", "-vf", "select='lt(n,12)+not(mod(n,5))'", "-vsync", "vfr", "uneven.mp4")
        self.gnomon("box.gnb", "--input", "uneven.mp4", "--output", "last.png")
        times = probe("uneven.mp4")["times"]
        for name, codec in (("out.mp4", "h264"), ("out.MOV", "h264"), ("out.mkv", "h264"), ("out.webm", "vp9")):
            with self.subTest(name):
                self.gnomon("box.gnb", "--input", "uneven.mp4", "--output", name)
                video = probe(name)
                self.assertEqual((video["codec_name"], video["color_space"], video["width"]), (codec, "bt709", 640))
                np.testing.assert_allclose(video["times"], times, atol=0.001)
                ffmpeg("-i", name, "-vf", "scale=flags=accurate_rnd+full_chroma_int", "-update", 1, "decoded.png")
                difference = picture("decoded.png") - picture("last.png")
                np.testing.assert_allclose(difference.mean((0, 1)), 0, atol=0.7)
                self.assertLess(np.abs(difference).mean(), 3)

    def test_a_file_gives_the_same_output_on_every_run(self):
        ffmpeg("-i", CLIP, "-frames:v", 15, "short.mp4")
        for name in ("first.mp4", "second.mp4"):
            self.gnomon("box.gnb", "--input", "short.mp4", "--light", "solver", "--output", name)
        self.assertEqual(Path("first.mp4").read_bytes(), Path("second.mp4").read_bytes())

    def test_an_odd_size_is_padded(self):
        ffmpeg("-i", "photo.png", "-vf", "crop=641:361", "odd.png")
        self.gnomon("--input", "odd.png", "--output", "out.mp4")
        self.assertEqual([probe("out.mp4")[key] for key in ("width", "height")], [642, 362])

    def test_a_crash_loses_at_most_a_second_and_ctrl_c_nothing(self):
        self.make_long_clip()
        for name, stop, may_lose in (("a.mp4", signal.SIGKILL, 30), ("b.mkv", signal.SIGKILL, 30),
                                     ("c.webm", signal.SIGKILL, 30), ("d.mp4", signal.SIGINT, 0)):
            with self.subTest(name):
                process = self.start(GNOMON, "--headless", "--input", "long.mp4", "--light", self.light, "-o", name,
                                     "--log", name + ".log")
                self.wait_for(lambda: len(read_log(name + ".log")) > 50)
                process.send_signal(stop)
                time.sleep(0.002)
                process.send_signal(stop)  # as timeout(1) does
                self.finish(process, -signal.SIGKILL if may_lose else 0)
                self.assertGreaterEqual(len(probe(name)["times"]), len(read_log(name + ".log")) - may_lose)

    def test_running_out_of_room_is_an_error_that_keeps_what_was_written(self):
        self.make_long_clip()
        for name in ("out.mp4", "out.mkv"):
            said = self.gnomon("--input", "long.mp4", "--output", name, status=1,
                               preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 19, 1 << 19)))
            self.assertRegex(said, f"{name}: cannot write: .*keeps what was recorded")
            self.assertGreater(len(probe(name)["times"]), 20)
            self.assertEqual(Path(name).stat().st_size, 1 << 19)
        Path("full.mp4").symlink_to("/dev/full")
        self.assertIn("full.mp4: cannot write: No space left on device; the disk is full",
                      self.gnomon("--input", "photo.png", "--output", "full.mp4", status=1))

    def test_a_run_that_fails_early_leaves_the_old_output(self):
        Path("out.mp4").write_text("precious")
        Path("junk.glb").write_text("junk" * 50)
        self.gnomon("junk.glb", "--input", "photo.png", "--output", "out.mp4", "--log", "log", status=1)
        self.assertEqual(Path("out.mp4").read_text(), "precious")
        self.assertEqual(list(Path().glob(".gnomon-*")), [])


main()
