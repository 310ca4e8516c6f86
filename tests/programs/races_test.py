"""Runs in which every thread of the pipeline works at once. Under ThreadSanitizer a race fails them."""
import shutil
import signal

import numpy as np

from harness import CLIP, GNOMON, Case, ffmpeg, main, probe, read_log, write_portrait


class Races(Case):
    def test_a_video_with_sound_is_solved_drawn_and_recorded_while_models_load(self):
        ffmpeg("-i", CLIP, "-f", "lavfi", "-i", "sine", "-t", 0.4, "-s", "640x360", "-preset", "ultrafast", "in.mkv")
        shutil.copy("box.gnb", "other.gnb")
        self.gnomon("box.gnb", "other.gnb", "--input", "in.mkv", "--output", "out.mp4", "--log", "log")
        self.assertEqual(len(probe("out.mp4")["times"]), 12)
        self.assertTrue(all(line["tracked"] for line in read_log("log")))

    def test_a_face_is_read_again_while_frames_are_drawn(self):
        np.savetxt("marks.txt", write_portrait("face.png", (0.6, -0.6, 0.53)))
        ffmpeg("-loop", 1, "-r", 1, "-i", "face.png", "-frames:v", 3, "in.mkv")
        self.gnomon("box.gnb", "--light", "face", "--landmarks", "marks.txt", "--sky-model", "sh9", "--input", "in.mkv", "--log", "log")
        self.assertEqual([line["tracked"] for line in read_log("log")], [True] * 3)

    def test_a_camera_is_solved_and_recorded_until_ctrl_c(self):
        self.plug_in_camera()
        process = self.start(GNOMON, "--headless", "box.gnb", "--webcam-size", "640x360", "--lock-exposure", "-o", "out.mp4", "--log", "log")
        self.wait_for(lambda: process.poll() is not None or sum(line.get("light", {}).get("trust", 0) > 0.5 for line in read_log("log")) > 5)
        process.send_signal(signal.SIGINT)
        self.finish(process)
        self.assertGreater(len(probe("out.mp4")["times"]), 5)


main()
