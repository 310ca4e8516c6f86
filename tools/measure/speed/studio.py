"""A private PipeWire daemon, and ways to read the times that the fake webcam and microphone put into a recording.

The benchmark and the tests share it. See tests/support/fake_v4l2.c and tests/support/fake_microphone.c.
"""
import json
import subprocess
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Callable

import numpy as np
from numpy.typing import NDArray

PROGRAMS = "pipewire", "wireplumber", "pw-dump", "gst-launch-1.0"
PATIENCE_S, SAMPLE_RATE = 60, 8000

# Neither looks for hardware, or talks to D-Bus.
LIBRARIES = "context.spa-libs = { audio.convert.* = audioconvert/libspa-audioconvert support.* = support/libspa-support }\n"
DAEMON = LIBRARIES + """
context.properties = { log.level = 1 core.daemon = true core.name = pipewire-0 support.dbus = false link.max-buffers = 16 }
context.objects = [ { factory = spa-node-factory args = { factory.name = support.node.driver node.name = Dummy priority.driver = 1 } } ]
"""
MANAGER = LIBRARIES + """
context.properties = { log.level = 1 support.dbus = false wireplumber.script-engine = lua-scripting }
wireplumber.components = [
    { name = libwireplumber-module-lua-scripting type = module }
    { name = libwireplumber-module-metadata type = module }
    { name = libwireplumber-module-default-nodes type = module }
    { name = policy.lua type = config/lua }
]
"""
MODULES = "protocol-native", "client-node", "adapter", "metadata", "session-manager"

Floats = NDArray[np.float64]


def modules(*names: str) -> str:
    return "context.modules = [" + "".join(f" {{ name = libpipewire-module-{name} }}" for name in names) + " ]\n"


class Studio(ExitStack):
    """`env` leads programs to the daemon, and to no other. Closing the studio stops all that it started."""

    def __init__(self, env: dict[str, str]) -> None:
        super().__init__()
        self.folder = Path(self.enter_context(tempfile.TemporaryDirectory(prefix="gnomon-pw-")))
        self.env = {name: str(self.folder) for name in ("XDG_RUNTIME_DIR", "PIPEWIRE_RUNTIME_DIR", "XDG_STATE_HOME")}
        self.env |= {"PIPEWIRE_REMOTE": str(self.folder / "pipewire-0"), "DISABLE_RTKIT": "1"}
        self.whole_env = {name: value for name, value in env.items() if name != "LD_PRELOAD"} | self.env

    def start(self, *command: object, stdout: int = subprocess.DEVNULL) -> "subprocess.Popen[bytes]":
        process = self.enter_context(subprocess.Popen([*map(str, command)], env=self.whole_env, stdout=stdout))
        self.callback(process.kill)
        return process

    def wait_for(self, condition: Callable[[], object]) -> None:
        deadline = time.monotonic() + PATIENCE_S
        while not condition():
            if time.monotonic() > deadline:
                raise TimeoutError("PipeWire did not get ready")
            time.sleep(0.05)

    def output_of(self, program: str) -> str:
        return subprocess.run([program], env=self.whole_env, capture_output=True, text=True, timeout=PATIENCE_S).stdout

    def objects(self) -> list[Any]:
        dump = self.output_of("pw-dump")
        return list(json.JSONDecoder().raw_decode(dump)[0]) if dump else []

    def node(self, name: str) -> Any:
        return next((each for each in self.objects() if (each.get("info") or {}).get("props", {}).get("node.name") == name), None)

    def start_daemon(self) -> "subprocess.Popen[bytes]":
        (self.folder / "daemon.conf").write_text(DAEMON + modules(*MODULES, "spa-node-factory", "link-factory", "access"))
        (self.folder / "manager.conf").write_text(MANAGER + modules(*MODULES))
        daemon = self.start("pipewire", "-c", self.folder / "daemon.conf")
        self.wait_for((self.folder / "pipewire-0").exists)
        self.start("wireplumber", "-c", self.folder / "manager.conf")
        self.wait_for(lambda: '"default"' in self.output_of("pw-metadata"))
        return daemon

    def plug_in_microphone(self, build: Path, name: str, pitch_hz: float, fast_ppm: float) -> "subprocess.Popen[bytes]":
        card = self.start(build / "tests/fake-microphone", name, pitch_hz, fast_ppm)
        self.wait_for(lambda: self.node(name))
        return card

    def watch_camera(self, caps: str, *options: str, sync: bool = False) -> "subprocess.Popen[bytes]":
        """GStreamer sends the camera's frames to its standard output."""
        self.wait_for(lambda: self.node("gnomon"))
        return self.start("gst-launch-1.0", "-q", "pipewiresrc", "target-object=gnomon", *options, "!", caps, "!", "fdsink",
                          f"sync={str(sync).lower()}", stdout=subprocess.PIPE)


def stamps_s(rows: NDArray[np.uint8]) -> Floats:
    """The capture times that rows of luma through the fake webcam's bars show. They wrap after 2^32 ms."""
    bars = rows[..., rows.shape[-1] // 64::rows.shape[-1] // 32] > 128
    return np.asarray(bars @ 2.0 ** np.arange(32) / 1000)


def sound_of(path: str) -> NDArray[np.float32]:
    """The sound in mono, from the file's time 0."""
    return np.frombuffer(subprocess.run(
        ["ffmpeg", "-v", "error", "-copyts", "-i", path, "-af", f"aresample={SAMPLE_RATE}:async=1:min_hard_comp=0.002:first_pts=0",
         "-ac", "1", "-f", "f32le", "-"], check=True, capture_output=True).stdout, np.float32)


def beeps_s(sound: NDArray[np.float32]) -> Floats:
    """When each beep starts. One that a drop-out has cut is left out."""
    loud, = np.nonzero(np.abs(sound) > 0.1)
    beeps = np.split(loud / SAMPLE_RATE, np.nonzero(np.diff(loud) > SAMPLE_RATE // 2)[0] + 1)
    return np.array([beep[0] for beep in beeps if len(beep) and abs(beep[-1] - beep[0] - 0.1) < 0.005])


def sound_lags_s(path: str) -> tuple[Floats, Floats]:
    """For each beep, its time in the recording, and how much later that is than the picture of the same moment."""
    times = np.array(subprocess.run(["ffprobe", "-v", "error", "-select_streams", "v", "-show_entries", "packet=pts_time", "-of",
                                     "default=nw=1:nk=1", path], check=True, capture_output=True).stdout.split(), float)
    rows = subprocess.run(["ffmpeg", "-v", "error", "-i", path, "-vsync", "passthrough", "-enc_time_base", "-1", "-vf",
                           "crop=iw:2:0:6,scale=320:1", "-pix_fmt", "gray", "-f", "rawvideo", "-"], check=True, capture_output=True).stdout
    captured = stamps_s(np.frombuffer(rows, np.uint8).reshape(-1, 320))
    beeps = beeps_s(sound_of(path))
    wraps_s = (time.monotonic() - captured[0]) // (2 ** 32 / 1000) * (2 ** 32 / 1000)
    return beeps, (beeps + np.interp(beeps, times, captured - times) + wraps_s + 0.5) % 1 - 0.5
