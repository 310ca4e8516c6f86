"""Videos as phones film them, and their sound."""
import json
import subprocess
from pathlib import Path

import numpy as np

from harness import CLIP, Case, ffmpeg, main, picture, probe, read_log

# A beep from 0.3 s to 0.5 s, and a picture that turns white at its start.
BEEP = "-f", "lavfi", "-i", "aevalsrc='sin(2*PI*880*t)*between(t,0.3,0.5)':s=44100:d=1"
FLASH = "-f", "lavfi", "-i", "color=black:64x48:r=30:d=1,negate=enable='gte(n,9)'"


def sound_streams(path):
    return json.loads(subprocess.run(["ffprobe", "-v", "error", "-select_streams", "a", "-show_streams", "-of", "json", path],
                                     check=True, capture_output=True).stdout)["streams"]


def beep_times(path):
    """When the beep starts and ends, and when the sound does, from the first picture."""
    ffmpeg("-copyts", "-i", path, "-vn", "-af", "aresample=8000:async=1:min_hard_comp=0.001:first_pts=0", "-ac", 1, "-f", "f32le", "sound")
    samples = np.fromfile("sound", np.float32)
    loud, = np.nonzero(np.abs(samples) > 0.2)
    return np.array([loud[0], loud[-1], len(samples)]) / 8000 - probe(path)["times"][0]


class Phone(Case):
    light = "partitions"

    def test_a_turned_10_bit_hevc_clip_at_a_varying_rate_is_composited_with_its_sound(self):
        ffmpeg("-i", CLIP, *BEEP, "-t", 0.7, "-vf", "select='not(mod(n,3))+lt(n,3)',scale=640:360,transpose=cclock",
               "-vsync", "vfr", "-c:v", "libx265", "-preset", "ultrafast", "-x265-params", "log-level=none",
               "-pix_fmt", "yuv420p10le", "-tag:v", "hvc1", "flat.mov")
        name = "Vidéo 12:30 100%d.MOV"
        self.turn("flat.mov", 270, "turned.mov")
        Path("turned.mov").rename(name)
        self.gnomon("box.gnb", "--input", name, "-o", "out.mp4", "--log", "log")
        self.assertEqual([line["tracked"] for line in read_log("log")], [True] * 9)
        video = probe("out.mp4")
        self.assertEqual((video["width"], video["height"]), (640, 360))
        np.testing.assert_allclose(video["times"], probe(name)["times"], atol=0.001)
        np.testing.assert_allclose(beep_times("out.mp4")[:2], (0.3, 0.5), atol=0.01)

    def test_sound_stays_in_step_whether_it_is_copied_or_coded_anew(self):
        for source, options, output, codec in (
                ("aac.mp4", (), "out.mkv", "aac"), ("aac.mp4", (), "out.webm", "opus"),
                ("pcm.mov", ("-c:a", "pcm_s16le", "-ac", 6), "out.mov", "aac"), ("opus.webm", (), "out.webm", "opus"),
                ("broadcast.ts", ("-c:v", "libx264", "-c:a", "aac"), "out.mp4", "aac"),
                ("late.mkv", ("-af", "atrim=start=0.2", "-c:a", "flac"), "out.mp4", "aac")):
            with self.subTest(f"{source} to {output}"):
                ffmpeg(*FLASH, *BEEP, *options, source)
                self.assertNotIn("without", self.gnomon("--input", source, "-o", output))
                self.assertEqual([stream["codec_name"] for stream in sound_streams(output)], [codec])
                self.assertEqual(len(probe(output)["times"]), 30)
                np.testing.assert_allclose(beep_times(output)[:2], (0.3, 0.5), atol=0.012)
                self.assertAlmostEqual(beep_times(output)[2], 1, delta=0.04)

    def test_sound_can_be_left_out_and_one_that_cannot_be_read_costs_no_picture(self):
        ffmpeg(*FLASH, *BEEP, "-c:a", "flac", "in.mkv")
        self.gnomon("--input", "in.mkv", "-o", "out.mp4", "--no-sound")
        self.assertEqual(sound_streams("out.mp4"), [])
        Path("odd.mkv").write_bytes(Path("in.mkv").read_bytes().replace(b"A_FLAC", b"A_WHAT"))
        self.assertRegex(self.gnomon("--input", "odd.mkv", "-o", "out.mp4"), "odd.mkv: .*sound.*; recording without it")
        self.assertEqual(len(probe("out.mp4")["times"]), 30)

    def test_high_dynamic_range_comes_out_linear_in_the_scene_s_light(self):
        light = np.array([[[0.6, 0.1, 0.05], [0.1, 0.4, 0.1]], [[0.03, 0.03, 0.03], [0.7, 0.7, 0.7]]])
        to_bt2020 = np.array([[0.6274, 0.3293, 0.0433], [0.0691, 0.9195, 0.0114], [0.0164, 0.0880, 0.8956]])
        of_white = light @ to_bt2020.T / 0.75
        scene, power = 0.265 * of_white, (203e-4 * of_white) ** 0.15930
        hlg = np.where(scene < 1 / 12, np.sqrt(3 * scene), 0.17883 * np.log(np.maximum(12 * scene - 0.28467, 1e-9)) + 0.55991)
        for transfer, signal in ("arib-std-b67", hlg), ("smpte2084", ((0.83594 + 18.85156 * power) / (1 + 18.6875 * power)) ** 78.84375):
            with self.subTest(transfer):
                (65535 * signal).astype("<u2").repeat(32, 0).repeat(32, 1).tofile("raw")
                ffmpeg("-f", "rawvideo", "-pix_fmt", "rgb48le", "-s", "64x64", "-i", "raw", "-vf",
                       f"scale=out_color_matrix=bt2020:flags=accurate_rnd,format=yuv420p10le,setparams=colorspace=bt2020nc:color_primaries=bt2020:color_trc={transfer}",
                       "-c:v", "ffv1", "hdr.mkv")
                self.gnomon("--input", "hdr.mkv", "-o", "out.png")
                np.testing.assert_allclose(picture("out.png")[16::32, 16::32, ::-1], 255 * light ** (1 / 2.2), atol=4)


main()
