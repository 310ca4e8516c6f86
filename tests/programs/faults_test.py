"""Crashes, full disks and shared caches lose nothing. recording_test.py has the recorder's share."""
import os
import resource
import signal
import struct
import zlib
from pathlib import Path

import numpy as np

from harness import BAKE, CAMERA, GNOMON, Case, main, picture

PHOTO = "--input", "photo.png", "--camera", CAMERA


def small_disk():
    resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 21, 1 << 21))


def files():
    return {path for path in Path().rglob("*") if path.is_file()} - {Path("stderr")}


class Faults(Case):
    keeps_tables = False

    def setUp(self):
        super().setUp()
        Path("tile.obj").write_text("v -30 0 -30\nv 30 0 -30\nv 30 0 30\nv -30 0 30\nf 1 4 3 2\n")  # quick to bake

    def test_two_instances_share_a_cache_and_a_damaged_one_heals(self):
        names = "first.png", "second.png"
        for process in [self.start(GNOMON, "--headless", "tile.obj", *PHOTO, "-o", name) for name in names]:
            self.finish(process)
        np.testing.assert_array_equal(*map(picture, names))
        entries = {path: path.read_bytes() for path in Path("cache/gnomon").iterdir()}
        self.assertEqual(sorted(path.suffix for path in entries), [".gnb", ".table", ".table"])
        self.assertNotIn("baking it again", self.gnomon("tile.obj", *PHOTO, "-o", "warm.png"))

        for (path, content), damage in zip(entries.items(), (lambda data: b"", lambda data: data[:len(data) // 2],
                                                             lambda data: data[:999] + b"\xff" * 99 + data[1098:])):
            path.write_bytes(damage(content))
        self.assertIn("tile.obj: its copy in the cache is damaged", self.gnomon("tile.obj", *PHOTO, "-o", "healed.png"))
        for name in "warm.png", "healed.png":
            np.testing.assert_array_equal(picture(name), picture("first.png"))
        self.assertTrue(entries == {path: path.read_bytes() for path in Path("cache/gnomon").iterdir()})

    def test_a_full_disk_keeps_the_old_bake_and_costs_a_run_only_its_cache(self):
        Path("old.gnb").write_text("old")
        self.assertIn("old.gnb: cannot write", self.run_program(BAKE, "tile.obj", "-o", "old.gnb", "--paths", 16, status=1,
                                                                preexec_fn=small_disk))
        self.assertEqual(Path("old.gnb").read_text(), "old")
        self.assertIn("tile.obj will be baked again next time",
                      self.gnomon("tile.obj", *PHOTO, "--light", "partitions", "-o", "out.png", preexec_fn=small_disk))
        self.assertGreater(np.abs(picture("out.png") - picture("photo.png")).max(), 30)
        self.assertEqual([path for path in files() if path.name.startswith(".") or path.parent.name == "gnomon" and path.suffix == ".gnb"], [])

    def test_stopping_a_bake_in_any_way_leaves_every_file_as_it_was(self):
        for name in "old.gnb", "old.mp4", "old.log":
            Path(name).write_text("old")
        self.gnomon(*PHOTO, "--light", "partitions")  # caches the kit
        before = files()
        first_use = GNOMON, "--headless", "builtin:vase", *PHOTO, "--light", "partitions", "-o", "old.mp4", "--log", "old.log"
        for command, stop, status in (((BAKE, "builtin:vase", "-o", "old.gnb"), signal.SIGKILL, -signal.SIGKILL),
                                      (first_use, signal.SIGKILL, -signal.SIGKILL), (first_use, signal.SIGINT, 1)):
            process = self.start(*command)
            ticks = os.sysconf("SC_CLK_TCK")
            self.wait_for(lambda: int(Path(f"/proc/{process.pid}/stat").read_text().split()[13]) > 1.5 * ticks)
            process.send_signal(stop)
            self.finish(process, status)
            self.assertEqual(files(), before)
            self.assertEqual({path.read_text() for path in Path().glob("old.*")}, {"old"})

    def test_a_huge_picture_is_refused_before_it_is_decoded(self):
        def chunk(content):
            return struct.pack(">I", len(content) - 4) + content + struct.pack(">I", zlib.crc32(content))
        Path("huge.png").write_bytes(b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR" + struct.pack(">IIBBBBB", 30000, 30000, 8, 2, 0, 0, 0))
                                     + chunk(b"IDAT" + zlib.compress(bytes(1000))) + chunk(b"IEND"))
        self.assertIn("huge.png: the picture is outside the limit", self.gnomon("--input", "huge.png", status=1))


main()
