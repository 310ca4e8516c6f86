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
    def start_display(self):
        ready, told = os.pipe()
        server = subprocess.Popen(["Xvfb", "-displayfd", str(told), "-screen", "0", "1600x900x24", "-nolisten", "tcp"],
                                  pass_fds=[told], stderr=subprocess.DEVNULL)
        self.addCleanup(server.wait)
        self.addCleanup(server.terminate)
        os.close(told)
        with os.fdopen(ready) as pipe:
            self.env["DISPLAY"] = ":" + pipe.readline().strip()
        self.env["LD_PRELOAD"] = f"{self.env.get('LD_PRELOAD', '')} {BUILD}/tests/keep_libraries.so"
        self.display = Display(self.env["DISPLAY"])

    def open(self, *arguments):
        self.start_display()
        cores = sorted(os.sched_getaffinity(0))[:2]  # so that a bake lasts long enough to act during it
        self.process = self.start(GNOMON, "--log", "log", *arguments, preexec_fn=lambda: os.sched_setaffinity(0, cores))
        self.wait_for(lambda: read_log("log") or self.process.poll() is not None)
        self.pose = read_log("log")[0]
        self.find_window("Gnomon")

    def find_window(self, title):
        self.window, = [child for child in self.display.screen().root.query_tree().children
                        if child.get_wm_name() == title]
        self.do("windowfocus", self.window.id, "mousemove", 5, 700)
        self.wait_for(lambda: self.screen()[600, 100].max() > 80)

    def open_photo(self, *arguments):
        self.open("--input", "photo.png", "--camera", CAMERA, *arguments)

    def do(self, *words):
        subprocess.run(["xdotool", *map(str, words)], env=self.env, check=True)

    def press(self, place, until):
        """ImGui looks at the pointer once in a frame, so the button is held until it shows as pressed."""
        x, y = place
        for words in (("mousemove", x, y), ("mousedown", 1)):
            before = self.screen()[y - 8, x]
            self.do(*words)
            self.wait_for(lambda: (self.screen()[y - 8, x] != before).any())
        self.do("mouseup", 1)
        self.wait_for(until)
        self.do("mousemove", 5, 700)

    def screen(self):
        size = self.window.get_geometry()
        data = self.window.get_image(0, 0, size.width, size.height, X.ZPixmap, 0xffffffff).data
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
        saves = self.said().count("saved scene.json")
        self.do("key", "ctrl+s")
        self.wait_for(lambda: self.said().count("saved scene.json") > saves)
        return json.loads(Path("scene.json").read_text())["objects"]

    def quit(self):
        self.do("key", "ctrl+q")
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
