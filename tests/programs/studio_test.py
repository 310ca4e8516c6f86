"""The virtual camera and the microphone, with a real PipeWire daemon and GStreamer as the consumer."""
import os
import select
import shutil
import signal
import sys
import time
import unittest
from pathlib import Path

import numpy as np

from harness import BUILD, GNOMON, PATIENCE_S, ROOT, Case, ffmpeg, main, picture, probe, read_log

sys.path.append(str(ROOT / "tools/measure/speed"))
from studio import PROGRAMS, SAMPLE_RATE, Studio, beeps_s, sound_lags_s, sound_of, stamps_s


@unittest.skipUnless(all(map(shutil.which, PROGRAMS)), f"it needs {', '.join(PROGRAMS)}")
class Live(Case):
    light, optimises_shaders = "partitions", False

    def setUp(self):
        super().setUp()
        self.studio = Studio(self.env)
        self.addCleanup(self.studio.close)
        self.env |= self.studio.env
        self.device = Path("device").resolve()
        self.device.mkdir()
        (self.device / "stamped").touch()
        ffmpeg("-f", "lavfi", "-i", "smptebars=320x240", "-frames:v", 1, "-pix_fmt", "yuyv422", "-f", "rawvideo", self.device / "YUYV-320x240")
        self.env |= {"LD_PRELOAD": str(BUILD / "tests/fake_v4l2.so"), "FAKE_V4L2": str(self.device)}

    def launch(self, *arguments):
        return self.start(GNOMON, "--headless", "--light", self.light, "--log", "log", *arguments)

    def read(self, consumer, size):
        data = b""
        while len(data) < size:
            self.assertTrue(select.select([consumer.stdout], [], [], PATIENCE_S)[0], self.said())
            data += (piece := os.read(consumer.stdout.fileno(), size - len(data)))
            self.assertTrue(piece, self.said())
        return data

    def film_for(self, seconds):
        start = self.wait_for(lambda: read_log("log"))[-1]["time_s"]
        self.wait_for(lambda: read_log("log")[-1]["time_s"] > start + seconds)

    def test_without_a_daemon_both_say_so_and_write_nothing(self):
        self.assertIn("the virtual camera: PipeWire is not running", self.gnomon("--virtual-camera", "-o", "out.mp4", status=1))
        self.assertIn("out.mp4: cannot record the microphone: PipeWire is not running", self.gnomon("--microphone", "-o", "out.mp4", status=1))
        self.assertFalse(Path("out.mp4").exists())
        self.assertIn("--microphone needs an --output", self.gnomon("--microphone", "-o", "out.png", status=2))

    def test_consumers_come_and_go_in_each_format_and_a_dying_daemon_spares_the_recording(self):
        daemon = self.studio.start_daemon()
        process = self.launch("--virtual-camera", "-o", "out.mp4", "-o", "last.png")
        frames = {}
        for name, layout, size in (("YUY2", "yuyv422", 2), ("BGRx", "bgr0", 4), ("I420", "yuv420p", 1.5)):
            consumer = self.studio.watch_camera(f"video/x-raw,format={name}", sync=name == "BGRx")
            frames[layout] = [self.read(consumer, int(320 * 240 * size)) for _ in range(12)]
            consumer.kill()
            self.wait_for(lambda: self.studio.node("gnomon")["info"]["state"] != "running")
        node = self.studio.node("gnomon")["info"]
        self.assertEqual([node["props"][key] for key in ("media.class", "media.role", "node.description")], ["Video/Source", "Camera", "Gnomon"])
        for offer in node["params"]["EnumFormat"]:  # Browsers skip an offer that leaves a choice.
            self.assertEqual((type(offer["format"]), offer["size"], offer["framerate"]), (str, {"width": 320, "height": 240}, {"num": 30, "denom": 1}))
        daemon.kill()
        self.wait_for(lambda: "the virtual camera: PipeWire has stopped" in self.said())
        self.film_for(0.2)
        process.terminate()
        self.finish(process, 1)
        self.assertGreater(len(probe("out.mp4")["times"]), 10)
        for layout, raw in frames.items():
            Path("raw").write_bytes(b"".join(raw))
            ffmpeg("-f", "rawvideo", "-pix_fmt", layout, "-s", "320x240", "-i", "raw", "-vf", "scale=flags=accurate_rnd+full_chroma_int", "seen%d.png")
            difference = np.abs(picture("seen12.png") - picture("last.png"))[16:]
            self.assertLessEqual(np.percentile(difference, 100 if layout == "bgr0" else 85), 0 if layout == "bgr0" else 2)
            stamps = [stamps_s(picture(f"seen{number}.png")[8, :, 1]) for number in range(1, 13)]
            self.assertTrue(stamps == sorted(stamps) and stamps[-1] > stamps[0], stamps)

    def test_a_frame_reaches_the_consumer_without_waiting_for_the_next_and_a_file_plays_in_real_time(self):
        """The second frame is ten minutes away, so a sink that held a frame back would show nothing."""
        self.studio.start_daemon()
        ffmpeg("-f", "lavfi", "-i", "color=0x808080:161x121:1,format=yuv444p", "-frames:v", 3, "-vf", "setpts=600*PTS", "-vsync", "vfr", "slow.mkv")
        process = self.launch("--input", "slow.mkv", "--virtual-camera", "-o", "still%d.png")
        self.wait_for(Path("still1.png").exists)
        width, height = (side + side % 2 for side in picture("still1.png").shape[1::-1])
        frame = self.read(self.studio.watch_camera("video/x-raw,format=BGRx"), width * height * 4)
        np.testing.assert_allclose(np.frombuffer(frame, np.uint8).reshape(-1, 4)[:, :3], 128, atol=2)
        self.assertFalse(Path("still2.png").exists())
        process.terminate()
        self.finish(process)

    def test_the_named_microphone_is_in_step_in_every_video_and_its_loss_costs_no_picture(self):
        self.studio.start_daemon()
        self.assertIn("PipeWire has no microphone", self.gnomon("--microphone", "-o", "out.mp4", status=1))
        cards = [self.studio.plug_in_microphone(BUILD, name, pitch_hz, 2000) for name, pitch_hz in (("desk", 500), ("lapel", 1500))]
        self.assertRegex(self.gnomon("--microphone=boom", "-o", "out.mp4", status=1), "no microphone 'boom'.*'The lapel microphone'")
        with open("standard.mkv", "wb") as standard:
            process = self.start(GNOMON, "--headless", "--light", self.light, "--log", "log", "--microphone=The lapel microphone",
                                 "-o", "out.mp4", "-o", "out.webm", "-o", "-", stdout=standard)
        self.film_for(4)
        for card in cards:
            card.kill()
        self.wait_for(lambda: "the microphone is sending nothing" in self.said())
        process.send_signal(signal.SIGINT)
        self.finish(process)
        for name in ("out.mp4", "out.webm", "standard.mkv"):
            with self.subTest(name):
                sound, lags = sound_of(name), sound_lags_s(name)[1]
                self.assertLess(np.median(np.abs(lags)), 0.04, lags)
                self.assertAlmostEqual(np.abs(np.fft.rfft(sound)).argmax() * SAMPLE_RATE / len(sound), 1500, delta=20)
                self.assertAlmostEqual(len(sound) / SAMPLE_RATE, probe(name)["times"][-1], delta=0.5)

    def test_the_default_microphone_runs_on_over_a_clip_that_stands_still(self):
        self.studio.start_daemon()
        self.studio.plug_in_microphone(BUILD, "desk", 500, 0)
        ffmpeg("-f", "lavfi", "-i", "color=gray:160x120:30", "-f", "lavfi", "-i", "sine=3000:d=1", "-frames:v", 4, "-vf", "setpts='PTS+gt(N,2)*600/TB'",
               "-vsync", "vfr", "slow.mkv")
        process = self.launch("--input", "slow.mkv", "--microphone", "-o", "out.mp4")
        self.wait_for(lambda: len(read_log("log")) == 4)
        time.sleep(3.2)
        process.terminate()
        self.finish(process)
        beeps = beeps_s(sound_of("out.mp4"))
        self.assertGreater(probe("out.mp4")["times"][-1], 3)
        self.assertGreater(beeps[-1], 1)
        np.testing.assert_allclose(np.diff(beeps), np.diff(beeps).round(), atol=0.04)

    def test_the_devices_are_listed_and_a_daemon_that_hangs_is_given_up_on(self):
        daemon = self.studio.start_daemon()
        self.studio.plug_in_microphone(BUILD, "desk", 500, 0)
        (self.device / "loopback").touch()
        self.assertEqual(self.output_of(BUILD / "tests/list-devices"), "desk: The desk microphone\n/dev/video10: Dummy video device\n")
        daemon.send_signal(signal.SIGSTOP)
        self.assertIn("PipeWire does not answer", self.output_of(BUILD / "tests/list-devices"))


main()
