"""A phone as a network camera. Each test starts its own server on the loopback address."""
import base64
import contextlib
import itertools
import re
import signal
import socket
import socketserver
import struct
import threading
import time
from pathlib import Path

import cv2
import numpy as np

from desktop import WindowCase
from harness import CAMERA, GNOMON, ffmpeg, main, picture, pixel_of, probe, read_log


def read_request(file):
    return b"".join(itertools.takewhile(bytes.strip, file)).decode()


def rtp_packets(unit, timestamp, numbers):
    """Splits one H.264 unit as RFC 6184 does, and frames each packet for the RTSP connection."""
    pieces = [unit[at:at + 1300] for at in range(1, len(unit), 1300)]
    for i, piece in enumerate(pieces):
        is_last = i == len(pieces) - 1
        head = unit[:1] if len(pieces) == 1 else bytes([unit[0] & 0xe0 | 28, (i == 0) << 7 | is_last << 6 | unit[0] & 31])
        packet = struct.pack(">BBHII", 0x80, 96 | (is_last and unit[0] & 31 <= 5) << 7, next(numbers) & 0xffff, timestamp, 7) + head + piece
        yield struct.pack(">cBH", b"$", 0, len(packet)) + packet


class Stream(WindowCase):
    light = "partitions"

    def setUp(self):
        super().setUp()
        self.small = cv2.resize(picture("photo.png").astype(np.uint8), (640, 360), interpolation=cv2.INTER_AREA)
        self.jpeg = cv2.imencode(".jpg", self.small)[1].tobytes()
        self.over, self.requests = threading.Event(), []

    def serve(self, answer):
        """Calls answer(request, handler) for each connection, and returns the host and the port."""
        class Handler(socketserver.StreamRequestHandler):
            def handle(handler):
                with contextlib.suppress(OSError):
                    self.requests.append(read_request(handler.rfile))
                    answer(self.requests[-1], handler)

        server = socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler)
        threading.Thread(target=server.serve_forever, args=[0.02]).start()
        for step in server.server_close, server.shutdown, self.over.set:
            self.addCleanup(step)
        return f"127.0.0.1:{server.server_address[1]}"

    def send_mjpeg(self, handler, frames, boundary=b"--frame", sized=True, lead=b""):
        handler.wfile.write(b"HTTP/1.0 200 OK\r\nContent-Type: multipart/x-mixed-replace;boundary=frame\r\n\r\n" + lead)
        for frame in itertools.islice(frames, 3600):
            length = b"Content-Length: %d\r\n" % len(frame) if sized else b""
            handler.wfile.write(boundary + b"\r\nContent-type: image/jpeg\r\n" + length + b"\r\n" + frame + b"\r\n")
            if self.over.wait(1 / 30):
                return

    def until_logged(self, count, frames):
        return itertools.takewhile(lambda _: len(read_log("log")) < count, itertools.cycle(frames))

    def test_mjpeg_is_composited_without_its_torn_frames_until_the_phone_stops(self):
        torn = self.jpeg[:len(self.jpeg) // 3] + self.jpeg[len(self.jpeg) // 2:]
        host = self.serve(lambda _, handler: self.send_mjpeg(handler, self.until_logged(8, [self.jpeg, torn]), lead=b"\r\n"))
        self.env["http_proxy"] = "http://" + self.serve(lambda *_: None)
        said = self.gnomon("box.gnb", "--stream", f"HTTP://ada:s3cret@{host}/video?key=s3cret", "--camera", CAMERA, "-o", "out.mp4", "--log", "log")
        self.assertRegex(said, rf"{host}/video: the camera ended the stream(?s:.*)skipped \d+ broken frames")
        self.assertNotIn("s3cret", said)
        self.assertEqual([request.split()[1] for request in self.requests], ["/video?key=s3cret"])
        log = read_log("log")
        self.assertEqual({(line["frame"] % 2, line["tracked"]) for line in log}, {(0, True)})
        self.assertAlmostEqual(probe("out.mp4")["times"][-1], log[-1]["time_s"] - log[0]["time_s"], delta=0.002)
        ffmpeg("-i", "out.mp4", "-frames:v", 1, "first.png")
        self.assert_red(picture("first.png"), pixel_of(log[0], (205, 0, 90)) // 2)

    def test_a_password_is_given_when_asked_for_and_a_turned_phone_is_named(self):
        def answer(request, handler):
            if base64.b64encode(b"ada:p@ss").decode() not in request:
                handler.wfile.write(b'HTTP/1.0 401 Unauthorized\r\nWWW-Authenticate: Basic realm="phone"\r\n\r\n')
                return
            upright = cv2.imencode(".jpg", np.rot90(self.small))[1].tobytes()
            self.send_mjpeg(handler, itertools.chain([self.jpeg] * 2, self.until_logged(4, [upright])), sized=False)

        host = self.serve(answer)
        self.assertIn("wants a name and a password", self.gnomon("--stream", f"http://{host}", status=1))
        self.assertIn("changes shape, from 640 x 360 to 360 x 640", self.gnomon("--stream", f"http://ada:p%40ss@{host}", "--log", "log", "-o", "out.png"))
        self.assertLess(np.abs(picture("out.png")[:, 140:500] - np.rot90(self.small)[140:500]).mean(), 3)

    def test_rtsp_is_joined_between_keyframes_and_keeps_the_cameras_clock(self):
        ffmpeg("-loop", 1, "-i", "photo.png", "-s", "640x360", "-frames:v", 10, "-pix_fmt", "yuv420p", "-preset", "ultrafast", "-qp", 18, "in.h264")
        units = [unit for unit in re.split(b"\0?\0\0\1", Path("in.h264").read_bytes())[1:] if unit[0] & 31 != 6]
        description = "v=0\r\no=- 0 0 IN IP4 127.0.0.1\r\ns=Phone\r\nt=0 0\r\nm=video 0 RTP/AVP 96\r\na=rtpmap:96 H264/90000\r\na=control:video\r\n"

        def answer(request, handler):
            for _ in range(8):
                body = description if request.startswith("DESCRIBE") else ""
                handler.wfile.write(f"RTSP/1.0 200 OK\r\n{re.search('CSeq: [0-9]+', request)[0]}\r\nSession: 1\r\nContent-Length: {len(body)}\r\n"
                                    f"Transport: RTP/AVP/TCP;unicast;interleaved=0-1\r\n\r\n{body}".encode())
                if request.startswith("PLAY"):
                    break
                request = read_request(handler.rfile)
            numbers, frame, start = itertools.count(), 0, time.monotonic()
            for unit in itertools.islice(itertools.cycle(units), 6, 4000):
                handler.wfile.write(b"".join(rtp_packets(unit, 3000 * frame, numbers)))
                frame += unit[0] & 31 <= 5
                if self.over.wait(start + frame / 30 + 0.025 * (frame % 2) - time.monotonic()):  # Every other frame is held up.
                    return

        process = self.start(GNOMON, "--headless", "--light", "partitions", "--stream", f"rtsp://{self.serve(answer)}/live", "--camera", CAMERA, "--log", "log")
        self.wait_for(lambda: len(read_log("log")) >= 40 or process.poll() is not None)
        process.send_signal(signal.SIGINT)
        self.finish(process)
        log = read_log("log")
        self.assertTrue(all(line["tracked"] for line in log))
        self.assertLess(np.median(np.abs(np.diff([line["time_s"] - line["frame"] / 30 for line in log]))), 0.003)

    def test_the_window_waits_for_the_phone_and_records_on(self):
        def answer(_, handler):
            if len(self.requests) != 2:
                self.send_mjpeg(handler, self.until_logged(3 if len(self.requests) == 1 else 1000, [self.jpeg]))

        self.launch("--stream", f"http://{self.serve(answer)}/video", "--light", "partitions", "--log", "log", "-o", "out.mp4")
        self.wait_for(lambda: len(self.requests) == 3 and len(read_log("log")) > 12)
        self.click("Live", "Camera")
        self.place_of("The network camera")
        self.do("key", "Escape")
        self.assertEqual(self.quit().count("the camera ended the stream; waiting for it to come back"), 1)
        self.assertEqual(len(self.requests), 3)
        self.assertGreater(len(probe("out.mp4")["times"]), 8)

    def test_each_wrong_address_has_its_own_remedy_and_none_opens_a_file(self):
        answers = {"/": "200 OK\r\nContent-Type: text/html\r\n\r\n<html>", "/shot.jpg": "200 OK\r\nContent-Type: image/jpeg\r\n\r\n",
                   "/vidoe": "404 Not Found\r\n\r\n", "/moved": f"302 Found\r\nLocation: file://{Path('photo.png').resolve()}\r\n\r\n",
                   "/list": "200 OK\r\n\r\nffconcat version 1.0\nfile photo.png\n"}
        host = self.serve(lambda request, handler: handler.wfile.write(f"HTTP/1.0 {answers[request.split()[1]]}".encode()))
        for path, words in zip(answers, ("a web page", "a single picture", "no such stream", "cannot connect", "not an MJPEG stream")):
            self.assertRegex(self.gnomon("--stream", f"http://{host}{path}", status=1), f"{host}{path}: .*{words}")
        with socket.socket() as closed:
            closed.bind(("127.0.0.1", 0))
            self.assertIn("nothing listens there", self.gnomon("--stream", f"rtsp://127.0.0.1:{closed.getsockname()[1]}", status=1))
        for address in "photo.png", "file:photo.png", "http://", host:
            self.assertIn("is not the address of a camera", self.gnomon("--stream", address, status=2))
        count = len(self.requests)
        self.assertIn("only after --stream", self.gnomon("--input", f"http://{host}/", status=1))
        self.assertEqual(len(self.requests), count)

    def test_a_phone_that_says_nothing_is_given_up_or_interrupted(self):
        del self.env["GNOMON_GRACE_S"]
        address = f"http://{self.serve(lambda *_: self.over.wait(120))}"
        process = self.start(GNOMON, "--headless", "--stream", address)
        self.wait_for(lambda: self.requests)
        process.terminate()
        self.assertIn("interrupted", self.finish(process, 1))
        self.assertIn("the camera does not answer", self.gnomon("--stream", address, status=1))


main()
