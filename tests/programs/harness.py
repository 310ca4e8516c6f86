"""What the tests of the programs share: a scratch folder, ways to run them, and a TAP runner."""
import fcntl
import json
import os
import shutil
import struct
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path

import cv2
import numpy as np

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("GNOMON_BUILD", ROOT / "build")).resolve()
SHARED = ROOT.parent / "shared"
GNOMON, BAKE, ENV = BUILD / "gnomon", BUILD / "gnomon-bake", BUILD / "gnomon-env"
KIT, CALIBRATE = BUILD / "gnomon-kit", BUILD / "gnomon-calibrate"
FILTER, OPERATOR = BUILD / "gnomon-filter", BUILD / "gnomon-operator"
PROGRAMS = GNOMON, BAKE, ENV, KIT, CALIBRATE, FILTER, OPERATOR
CLIP, CAMERA = ROOT / "assets/demo/clip.mp4", ROOT / "calib/demo.yml"
DEMO_LAMP = np.array([-0.338, 0.429, 0.838])  # This points to the brightest lamp in the demo clip's sky.
EVALUATE, COASTLINES = ROOT / "tools/measure/evaluate", ROOT / "tools/dev/coastlines"
HAS_DLIB = (BUILD / "modules/gnomon-faces.so").exists()
STORE = BUILD / f"tests/store/{GNOMON.stat().st_mtime_ns}-{BAKE.stat().st_mtime_ns}"  # What one build's tests make only once.
TABLES = STORE / "tables"
PATIENCE_S = 120  # only a hang takes this long

os.environ["OPENCV_IO_ENABLE_OPENEXR"] = "1"  # for the tests themselves; the programs do not get it

needs_shared = unittest.skipUnless((SHARED / "data").is_dir(), "it needs third-party data from ../shared/data")


def ffmpeg(*arguments):
    *options, output = map(str, arguments)
    quick = ["-compression_level", "1"] if output.endswith(".png") else []
    subprocess.run(["ffmpeg", "-v", "error", "-y", *options, *quick, output], check=True)


def probe(path):
    """The video stream, with the times of the frames that decode."""
    result = json.loads(subprocess.run(
        ["ffprobe", "-v", "error", "-select_streams", "v", "-show_streams", "-show_entries", "frame=pts_time",
         "-of", "json", f"file:{path}"], check=True, capture_output=True).stdout)
    return {**result["streams"][0], "times": [float(frame["pts_time"]) for frame in result["frames"]]}


def read_log(path):
    """The lines that are complete so far."""
    return [json.loads(line) for line in Path(path).read_text().split("\n")[:-1]] if Path(path).exists() else []


def picture(path):
    return cv2.imdecode(np.fromfile(path, np.uint8), cv2.IMREAD_COLOR).astype(int)


def read_sky(path):
    """Red first."""
    return cv2.imdecode(np.fromfile(path, np.uint8), cv2.IMREAD_UNCHANGED)[..., ::-1]


def directions(rows):
    """Of each texel of a sky, and the sine of its polar angle."""
    polar, azimuth = np.meshgrid((np.arange(rows) + 0.5) / rows * np.pi,
                                 (1 - (np.arange(2 * rows) + 0.5) / rows) * np.pi, indexing="ij")
    sine = np.sin(polar)
    return np.stack([sine * np.cos(azimuth), sine * np.sin(azimuth), np.cos(polar)], -1), sine


def degrees_between(a, b):
    return np.degrees(np.arccos(min(1, np.dot(a, b) / np.linalg.norm(a) / np.linalg.norm(b))))


def write_portrait(path, sun, left_px=160, top_px=130, size=(480, 360), distance_mm=750, background=(0.2, 0.3, 0.5)):
    """Paints the face template from back to front, with its eyes at that place and no cast shadows. Returns its landmarks."""
    lines = [line.split() for line in (ROOT / "assets/face/template.obj").read_text().splitlines()]
    points = np.array([line[1:] for line in lines if line[0] == "v"], float)[:, (0, 2, 1)] * (1, -1, 1)
    quads = np.array([line[1:] for line in lines if line[0] == "f"], int) - 1
    focal, middle = max(0.87 * max(size), 700 * 600 / distance_mm), (np.array(size) - 1) / 2
    x, z = (np.array([left_px, top_px]) - middle) / focal * distance_mm
    seen = points + (x, distance_mm, -z)
    pixels = middle + focal * seen[:, ::2] * (1, -1) / seen[:, 1:2]
    normals = np.cross(points[quads[:, 2]] - points[quads[:, 0]], points[quads[:, 3]] - points[quads[:, 1]])
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    shades = np.maximum(normals @ sun, 0) + 0.2 + 0.08 * normals[:, 2]
    image = np.full((size[1], size[0], 3), 255 * np.power(background, 1 / 2.2), np.uint8)
    for i in np.argsort(-points[quads, 1].mean(1)):
        cv2.fillConvexPoly(image, np.int32(16 * pixels[quads[i]]), 255 * (shades[i] * np.array([0.5, 0.31, 0.22])) ** (1 / 2.2), shift=4)
    cv2.imwrite(str(path), image[..., ::-1])
    return pixels[np.loadtxt(ROOT / "assets/face/landmarks68.txt", int)].round(2)


def pixel_of(line, board_mm):
    """Where a log line's pose puts a point, in the demo's camera."""
    point = np.array(line["rotation"]) @ board_mm + line["translation_mm"]
    return np.round(1100 * point[:2] / point[2] + (639.5, 359.5)).astype(int)


def common_files():
    """Returns the folder of the files that every test starts with, and makes them if no other test has."""
    folder = STORE / "common"
    folder.mkdir(parents=True, exist_ok=True)
    with open(STORE / "lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "box.gnb").exists():
            ffmpeg("-i", CLIP, "-frames:v", 1, "-vf", "scale=flags=accurate_rnd+full_chroma_int", folder / "photo.png")
            corners = "".join(f"v {x} {y} {z} 0.9 0.2 0.2\n" for x in (-30, 30) for y in (0, 60) for z in (-30, 30))
            (folder / "box.obj").write_text(corners + "f 1 2 4 3\nf 5 7 8 6\nf 1 5 6 2\nf 3 4 8 7\nf 1 3 7 5\nf 2 6 8 4\n")
            subprocess.run([BAKE, "box.obj", "-o", "box.gnb", "--paths", "64", "--texels", "1000"], cwd=folder,
                           check=True, capture_output=True)
    return folder


def copy_tables(source, target):
    """Copies those that are missing. Each appears whole, since other tests may be running."""
    for table in source.glob("*.table"):
        if not (target / table.name).exists():
            target.mkdir(parents=True, exist_ok=True)
            os.replace(shutil.copy(table, target / f"{os.getpid()}.part"), target / table.name)


class Case(unittest.TestCase):
    """Each test runs in a folder of its own, which holds photo.png, and box.gnb: a red box."""

    light = "auto"  # for headless runs; where the light is beside the point, the partitions start much sooner

    keeps_tables = True  # The kit's traced tables pass from test to test, which saves time; baked models do not.

    has_watchdog = False  # Without it a program must stop by itself, and a busy machine cannot cut its last steps short.

    # Unoptimised shaders give the same pictures. Mesa compiles them three times as fast, which repays their slower drawing
    # where a test draws only a few frames.
    optimises_shaders = True

    @classmethod
    def setUpClass(cls):
        cls.stock = Path(tempfile.mkdtemp(prefix="gnomon-test-"))
        cls.addClassCleanup(shutil.rmtree, cls.stock)
        shutil.copytree(common_files(), cls.stock, dirs_exist_ok=True)

    def setUp(self):
        start = sum(os.times()[:4])
        self.addCleanup(lambda: print(f"# {sum(os.times()[:4]) - start:.1f} s of processor time: {self.id().split('.test_')[-1]}"))
        folder = tempfile.mkdtemp(prefix="gnomon-test-")
        self.addCleanup(shutil.rmtree, folder)
        shutil.copytree(self.stock, folder, dirs_exist_ok=True)
        os.chdir(folder)
        if self.keeps_tables:
            copy_tables(TABLES, Path("cache/gnomon"))
            self.addCleanup(copy_tables, Path(folder) / "cache/gnomon", TABLES)
        self.env = {name: value for name, value in os.environ.items() if "DISPLAY" not in name and "EXR" not in name}
        self.env["XDG_CACHE_HOME"] = f"{folder}/cache"
        self.env["XDG_CONFIG_HOME"] = f"{folder}/config"
        if not self.has_watchdog:
            self.env["GNOMON_GRACE_S"] = str(2 * PATIENCE_S)
        self.env["MESA_SHADER_CACHE_DIR"] = str(BUILD / "tests/shader-cache")
        if not self.optimises_shaders:
            self.env["GALLIVM_PERF"] = "nopt"

    def start(self, *command, **options):
        """Standard error goes to the file "stderr"."""
        with open("stderr", "wb") as stderr:
            process = subprocess.Popen([str(word) for word in command], env=self.env, stdin=subprocess.DEVNULL,
                                       **{"stdout": subprocess.DEVNULL, "stderr": stderr, **options})
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        return process

    def said(self):
        return Path("stderr").read_text(errors="replace")

    def finish(self, process, status=0):
        self.assertEqual(process.wait(PATIENCE_S), status, self.said())
        return self.said()

    def run_program(self, *command, status=0, **options):
        return self.finish(self.start(*command, **options), status)

    def output_of(self, *command):
        """Runs a program that must succeed, and returns its standard output."""
        with open("stdout", "wb") as stdout:
            self.run_program(*command, stdout=stdout)
        return Path("stdout").read_text()

    def gnomon(self, *arguments, **options):
        return self.run_program(GNOMON, "--headless", "--light", self.light, *arguments, **options)

    def wait_for(self, condition):
        """Polling takes at most a fifth of a processor, or it would starve the program's background threads."""
        deadline, before = time.monotonic() + PATIENCE_S, time.process_time()
        while not (result := condition()):
            self.assertLess(time.monotonic(), deadline, self.said())
            time.sleep(0.02 + 4 * (time.process_time() - before))
            before = time.process_time()
        return result

    def turn(self, source, degrees, target):
        """Marks a video as turned anticlockwise, as a phone does: by the matrix in its first track's header."""
        data, (sine, cosine) = bytearray(Path(source).read_bytes()), (round(f(np.radians(degrees))) << 16 for f in (np.sin, np.cos))
        struct.pack_into(">5i", data, data.index(b"tkhd") + 44, cosine, -sine, 0, sine, cosine)
        Path(target).write_bytes(data)

    def assert_red(self, image, pixel):
        blue, green, red = image[pixel[1], pixel[0]]
        self.assertGreater(red, 2.5 * max(green, blue), (red, green, blue))

    def plug_in_camera(self):
        """See tests/support/fake_v4l2.c."""
        device = Path("device").resolve()
        device.mkdir()
        for size in ("1280x720", "640x360", "640x480"):
            ffmpeg("-i", "photo.png", "-s", size, "-q:v", 3, "-f", "mjpeg", device / f"MJPG-{size}")
        ffmpeg("-i", "photo.png", "-vf", "crop=640:480:150:120", "-pix_fmt", "yuyv422", "-f", "rawvideo",
               device / "YUYV-640x480")
        self.env |= {"LD_PRELOAD": str(BUILD / "tests/fake_v4l2.so"), "FAKE_V4L2": str(device)}
        return device


def main():
    """Runs the calling module's tests, or those whose names hold the first argument, and reports in TAP."""
    suites = list(unittest.defaultTestLoader.loadTestsFromModule(sys.modules["__main__"]))
    tests = [test for suite in suites for test in suite if "".join(sys.argv[1:]) in test.id()]
    result = unittest.TestResult()
    unittest.TestSuite(tests).run(result)
    problems = [(getattr(test, "test_case", test).id(), text) for test, text in result.errors + result.failures]
    skipped = {test.id(): reason for test, reason in result.skipped}
    ran = result.testsRun == len(tests)
    print(f"1..{len(tests)}")
    for number, test in enumerate(tests, 1):
        passed = ran and test.id() not in dict(problems)
        note = f" # SKIP {skipped[test.id()]}" if test.id() in skipped else ""
        print(f"{'ok' if passed else 'not ok'} {number} - {test.id().split('.test_')[-1]}{note}")
    for name, text in problems:
        print(name, text, file=sys.stderr)
    sys.exit(bool(problems))
