"""A base for tests that open a window under Xvfb, and drive it with a real pointer and keyboard."""
import json
import os
import subprocess
from pathlib import Path

import numpy as np
from Xlib import X
from Xlib.display import Display
from Xlib.protocol.event import ClientMessage, SelectionNotify

from harness import BUILD, CAMERA, GNOMON, Case, picture, pixel_of, read_log


class WindowCase(Case):
    screen_size = "1600x900"
    clicks = 0  # So many have been sent to the window.

    def start_display(self):
        ready, told = os.pipe()
        server = subprocess.Popen(["Xvfb", "-displayfd", str(told), "-screen", "0", f"{self.screen_size}x24", "-nolisten", "tcp", "-noreset"],
                                  pass_fds=[told], stderr=subprocess.DEVNULL)
        self.addCleanup(server.wait)
        self.addCleanup(server.terminate)
        os.close(told)
        with os.fdopen(ready) as pipe:
            self.env["DISPLAY"] = ":" + pipe.readline().strip()
        self.env["LD_PRELOAD"] = f"{self.env.get('LD_PRELOAD', '')} {BUILD}/tests/keep_libraries.so"
        self.display = Display(self.env["DISPLAY"])

    def launch(self, *arguments):
        """The program finds no helper programs but those in ./bin, and no bus or daemon that the test has not started."""
        if "DISPLAY" not in self.env:
            self.start_display()
        self.env |= {"GNOMON_WIDGET_MAP": os.path.abspath("widgets"), "HOME": os.getcwd()}
        if self.env.get("DBUS_SESSION_BUS_ADDRESS") == os.environ.get("DBUS_SESSION_BUS_ADDRESS"):
            self.env["DBUS_SESSION_BUS_ADDRESS"] = "disabled:"
        if self.env.get("XDG_RUNTIME_DIR") == os.environ.get("XDG_RUNTIME_DIR"):
            self.env["XDG_RUNTIME_DIR"] = os.getcwd()
        Path("widgets").unlink(missing_ok=True)
        self.clicks = 0
        cores = sorted(os.sched_getaffinity(0))[:2]  # so that a bake lasts long enough to act during it
        path, self.env["PATH"] = self.env["PATH"], os.path.abspath("bin")
        self.process = self.start(GNOMON, *arguments, preexec_fn=lambda: os.sched_setaffinity(0, cores))
        self.env["PATH"] = path
        self.wait_for(lambda: self.widgets() or self.assertIsNone(self.process.poll(), self.said()))
        self.window, = self.windows("Gnomon")
        self.do("windowfocus", self.window.id, "mousemove", 5, 700)

    def open(self, *arguments):
        self.launch("--log", "log", *arguments)
        self.pose = self.wait_for(lambda: read_log("log"))[0]
        self.find_window("Gnomon")

    def windows(self, title):
        return [child for child in self.display.screen().root.query_tree().children
                if child.get_wm_name() == title and child.get_attributes().map_state == X.IsViewable]

    def find_window(self, title):
        self.window, = self.wait_for(lambda: self.windows(title))
        self.do("windowfocus", self.window.id, "mousemove", 5, 700)
        self.wait_for(lambda: self.screen()[600, 100].max() > 80)

    def open_photo(self, *arguments):
        self.open("--input", "photo.png", "--camera", CAMERA, *arguments)

    def do(self, *words):
        self.clicks += sum(verb in ("click", "mouseup") and button in (1, 3) for verb, button in zip(words, words[1:]))
        subprocess.run(["xdotool", *map(str, words)], env=self.env, check=True)

    def widgets(self):
        """The label of each widget, with its box and whether it is in view. Of two with one label, the later counts."""
        lines = Path("widgets").read_text().splitlines() if Path("widgets").exists() else []
        return {label: tuple(map(int, numbers)) for label, *numbers in (line.split("\t") for line in lines)}

    def shows(self, text):
        return any(text in label for label in self.widgets())

    def place_of(self, label, across=0.5):
        """Waits for a widget, and scrolls the panel until it is in view."""
        def find():
            widgets = self.widgets()
            if widgets["clicks"][0] < self.clicks:  # One that is on its way may move the widget.
                return None
            left, top, right, bottom, is_in_view = widgets.get(label, (0, 0, 0, 0, None))
            if is_in_view == 0:
                self.do("mousemove", left + 2, height - 40, "click", 5 if bottom > height / 2 else 4, "sleep", 0.1)
            return is_in_view and (round(left + across * (right - left)), (top + bottom) // 2)

        height = self.window.get_geometry().height
        return self.wait_for(find)

    def click(self, *labels):
        """The press and the release come together, as a quick click does between two slow frames."""
        for label in labels:
            self.do("mousemove", *self.place_of(label), "click", 1)
            self.wait_for(lambda: self.widgets()["clicks"][0] >= self.clicks or self.process.poll() is not None)

    def enter(self, label, text):
        self.do("mousemove", *self.place_of(label), "click", 1, "type", "--delay", 0, f"{text}\r")

    def choose(self, path):
        """Answers the built-in file chooser."""
        self.place_of("Up")
        self.do("type", "--delay", 0, f"{path}\r")
        self.wait_for(lambda: "Up" not in self.widgets())

    def screen(self, window=None):
        window = window or self.window
        size = window.get_geometry()
        data = window.get_image(0, 0, size.width, size.height, X.ZPixmap, 0xffffffff).data
        return np.frombuffer(data, np.uint8).reshape(size.height, size.width, 4)[..., :3].astype(np.int16)

    def at(self, *board_mm):
        return pixel_of(self.pose, board_mm)

    def changed_at(self, *board_mm):
        x, y = self.at(*board_mm)
        return np.abs(self.screen()[y, x] - picture("photo.png")[y, x]).max() > 40

    def orange_at(self, *board_mm):
        x, y = self.at(*board_mm)
        blue, _, red = self.screen()[y, x]
        return red > 2.5 * blue

    def hint_shows(self):
        blue, green, red = np.moveaxis(self.screen()[10:50, 300:980], -1, 0)
        return ((red > 225) & (green > 170) & (blue < 110)).sum() > 50

    def saved_objects(self):
        saves, is_named = self.said().count("saved "), Path("scene.json").exists()
        self.do("key", "ctrl+s")
        if not is_named:
            self.choose(os.path.abspath("scene"))
        self.wait_for(lambda: "scene.json" in "".join(self.said().split("saved ")[saves + 1:]))
        return json.loads(Path("scene.json").read_text())["objects"]

    def quit(self):
        """The second request gives up any unsaved work."""
        self.do("key", "ctrl+q", "ctrl+q")
        return self.finish(self.process)

    def drop(self, path):
        """Plays the file manager's part in the XDND protocol, at the pointer."""
        atom = self.display.intern_atom
        source = self.display.screen().root.create_window(0, 0, 1, 1, 0, X.CopyFromParent)
        source.set_selection_owner(atom("XdndSelection"), X.CurrentTime)
        pointer = self.display.screen().root.query_pointer()
        for name, data in (("XdndEnter", [5 << 24, atom("text/uri-list"), 0, 0]),
                           ("XdndPosition", [0, pointer.root_x << 16 | pointer.root_y, 0, atom("XdndActionCopy")]),
                           ("XdndDrop", [0, 0, 0, 0])):
            self.window.send_event(ClientMessage(window=self.window, client_type=atom(name), data=(32, [source.id, *data])))
        while (request := self.display.next_event()).type != X.SelectionRequest:
            pass
        request.requestor.change_property(request.property, request.target, 8, f"{path.resolve().as_uri()}\r\n".encode())
        request.requestor.send_event(SelectionNotify(time=request.time, requestor=request.requestor, target=request.target,
                                                     selection=request.selection, property=request.property))
        self.display.sync()
