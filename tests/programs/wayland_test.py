"""The programs' windows on Wayland, at scale 2.

Weston runs inside Xvfb, which gives it a pointer and a keyboard. Its headless back end has neither, and GLFW before 3.5
crashes without them.
"""
import os
import re
import signal
import subprocess
import time
from pathlib import Path

from desktop import WindowCase
from harness import BUILD, CALIBRATE, FILTER, GNOMON, ffmpeg, main, probe, read_log

WIDTH, HEIGHT = 1920, 1080  # These are the screen's pixels.
BACKGROUND = 0x80, 0, 0x80
SETTINGS = """[shell]
panel-position=none
background-color=0xff800080
startup-animation=none
[input-method]
path=
"""


def wayland_glfw():
    """Returns what the environment needs for a GLFW that speaks Wayland, or None. tools/test unpacks Debian 12's."""
    loaded = re.search(r"libglfw\S* => (\S+)", subprocess.run(["ldd", GNOMON], capture_output=True, text=True, check=True).stdout)
    if b"glfwGetWaylandDisplay" in Path(loaded[1]).read_bytes():
        return {}
    unpacked = next(BUILD.glob("tests/wayland-glfw/**/libglfw.so.3"), None)
    return unpacked and {"LD_LIBRARY_PATH": str(unpacked.parent)}


class Wayland(WindowCase):
    screen_size = f"{WIDTH}x{HEIGHT}"
    optimises_shaders = False

    def setUp(self):
        self.glfw = wayland_glfw()
        if self.glfw is None:
            self.skipTest("this GLFW is built for X11 alone")
        super().setUp()
        self.start_display()
        self.do("mousemove", 0, 0)
        Path("weston.ini").write_text(SETTINGS)
        self.env["XDG_RUNTIME_DIR"] = os.getcwd()
        weston = self.start("weston", "--backend=x11-backend.so", "--use-pixman", f"--width={WIDTH // 2}", f"--height={HEIGHT // 2}",
                            "--scale=2", "--socket=wayland", "--idle-time=0", f"--config={os.getcwd()}/weston.ini")
        self.addCleanup(weston.wait)
        self.addCleanup(weston.terminate)
        self.window = self.display.screen().root
        self.wait_for(lambda: self.assertIsNone(weston.poll(), self.said()) or self.is_bare())
        self.do("windowfocus", self.window.query_tree().children[-1].id)

    def show(self, *command):
        """Starts a program that can reach only Weston, and waits until it draws at the screen's scale."""
        outer = self.env
        self.env = {name: value for name, value in outer.items() if name != "DISPLAY"} | self.glfw
        self.env |= {"WAYLAND_DISPLAY": "wayland", "XDG_SESSION_TYPE": "wayland", "DBUS_SESSION_BUS_ADDRESS": "disabled:",
                     "LD_PRELOAD": f"{outer['LD_PRELOAD']} {BUILD}/tests/keep_libraries.so {BUILD}/tests/minimiser.so"}
        self.process = self.start(*command)
        self.env = outer
        self.wait_for(lambda: self.report(0)[0] > WIDTH / 2 and not self.is_bare())
        self.assert_fits(0)

    def report(self, number):
        """See tests/support/minimiser.c."""
        self.assertIsNone(self.process.poll(), self.said())
        file = Path(f"window-{number}")
        return [int(word) for word in file.read_text().split()] if file.exists() else [0, 0, 0]

    def assert_fits(self, number):
        """The window leaves room for a title bar, and the desktop shows beyond its right and bottom edges."""
        width, height, _ = self.report(number)
        self.assertLess(width, WIDTH)
        self.assertLess(height, HEIGHT - 2 * 24)
        screen = self.screen()
        self.assertTrue((screen[-1] == BACKGROUND).all() and (screen[:, -1] == BACKGROUND).all())

    def is_bare(self):
        """The corner is left out, since the pointer rests there."""
        return (self.screen()[100::20, 100::20] == BACKGROUND).all()

    def move_pointer(self, x, y):
        """Now and then Weston's own arrow stays in its corner, whatever Xvfb's pointer does. No program can be clicked then."""
        deadline = time.monotonic() + 10
        self.do("mousemove", x - 1, y, "mousemove", x, y)
        while (self.screen()[:24, :16].max(2) < 40).any():  # The arrow is black.
            if time.monotonic() > deadline:
                self.skipTest("Weston's pointer does not follow Xvfb's")
            time.sleep(0.1)

    def minimise(self, *numbers):
        """Returns once the windows are gone from the screen, and each has gone on drawing after that."""
        for number in numbers:
            Path(f"minimise-{number}").touch()
        self.wait_for(self.is_bare)
        for number in numbers:
            swaps = self.report(number)[2]
            self.wait_for(lambda: self.report(number)[2] > swaps + 3)

    def test_a_recording_goes_on_and_can_be_stopped_while_both_windows_are_minimised(self):
        self.plug_in_camera()
        self.show(GNOMON, "box.gnb", "--light", "partitions", "--log", "log", "-o", "take.mp4")
        self.wait_for(lambda: read_log("log"))
        self.do("key", "o")
        self.wait_for(lambda: self.report(1)[0] > WIDTH / 3)
        self.assert_fits(1)
        self.minimise(0, 1)
        frames = len(read_log("log"))
        self.wait_for(lambda: len(read_log("log")) > frames + 3)
        self.process.send_signal(signal.SIGTERM)
        self.finish(self.process)
        self.assertGreater(len(probe("take.mp4")["times"]), frames + 3)

    def test_the_brush_paints_under_the_pointer_and_can_be_stopped_while_minimised(self):
        ffmpeg("-f", "lavfi", "-i", "color=0xa0a0a0:s=544x486,format=gbrp,noise=alls=30", "-frames:v", 1, "noisy.png")
        self.show(FILTER, "noisy.png", "--denoise", "--brush", "-o", "out.png")

        def noise_at(x, y):
            return self.screen()[y - 16:y - 4, x - 16:x - 4].std()  # The pointer's arrow lies to the lower right.

        x, y = WIDTH // 3, HEIGHT // 2
        self.wait_for(lambda: noise_at(x, y) > 7)
        self.move_pointer(x, y)
        self.do("click", 1)
        self.wait_for(lambda: noise_at(x, y) < 4)
        self.assertGreater(min(noise_at(x + dx, y + dy) for dx, dy in ((-60, 0), (80, 0), (0, -60), (0, 80))), 7)
        self.do("mousemove", 0, 0)
        self.minimise(0)
        self.process.send_signal(signal.SIGTERM)
        self.assertIn("nothing was written", self.finish(self.process, 1))

    def test_calibration_can_be_stopped_while_minimised(self):
        self.plug_in_camera()
        self.show(CALIBRATE, "-o", "camera.yml")
        self.wait_for(lambda: "views so far: 1" in self.said())
        self.minimise(0)
        self.process.send_signal(signal.SIGTERM)
        self.finish(self.process, 1)


main()
