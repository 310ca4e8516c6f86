"""Writes the photos in tests/fuzz/seeds/photo, which photo_test.c reads, with no help from Gnomon.

Run it only to change them. It needs python3-opencv, python3-pil, python3-tifffile and libheif-examples.
Each shows CELLS in sRGB, however it stores them. Each EXIF block gives a focal length of 26 mm on 35 mm film."""
import io
import struct
import subprocess
import tempfile
import zlib
from pathlib import Path

import cv2
import numpy as np
import tifffile
from PIL import Image

SEEDS = Path(__file__).resolve().parents[2] / "fuzz/seeds/photo"
CELLS = np.array([[[200, 40, 50], [60, 180, 70], [50, 70, 210]], [[220, 200, 60], [128, 128, 128], [30, 30, 30]]]) / 255
GREYS = CELLS[..., 1:2]
ALPHAS = np.array([[[255], [200], [128]], [[255], [255], [255]]]) / 255

# The columns are red, green and blue in XYZ, adapted to D50.
SRGB = np.array([[0.43607, 0.38515, 0.14307], [0.22249, 0.71687, 0.06061], [0.01392, 0.09708, 0.71410]])
P3 = np.array([[0.51512, 0.29198, 0.15710], [0.24120, 0.69225, 0.06657], [-0.00105, 0.04189, 0.78407]])
BT2020 = np.array([[0.67348, 0.16567, 0.12505], [0.27904, 0.67534, 0.04562], [-0.00193, 0.02998, 0.79684]])


def linear(coded):
    return np.where(coded <= 0.04045, coded / 12.92, ((coded + 0.055) / 1.055) ** 2.4)


def encoded(light):
    return np.where(light <= 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)


def light_in(primaries):
    return linear(CELLS) @ (np.linalg.inv(primaries) @ SRGB).T


def pixels(cells, dtype=np.uint8):
    return np.round(cells * np.iinfo(dtype).max).astype(dtype).repeat(32, 0).repeat(32, 1)


def fixed(*values):
    return struct.pack(f">{len(values)}i", *(round(65536 * value) for value in values))


def profile(kind, space, tags):
    tags = {b"wtpt": b"XYZ \0\0\0\0" + fixed(0.9642, 1, 0.8249), **tags}
    table, body = struct.pack(">I", len(tags)), b""
    for name, data in tags.items():
        table += name + struct.pack(">II", 132 + 12 * len(tags) + len(body), len(data))
        body += data + bytes(-len(data) % 4)
    header = struct.pack(">I4xI4s4s4s12x4s28x", 128 + len(table) + len(body), 0x04000000, kind, space, b"XYZ ", b"acsp")
    return (header + fixed(0.9642, 1, 0.8249)).ljust(128, b"\0") + table + body


def rgb_profile(primaries):
    curve = b"para\0\0\0\0\0\3\0\0" + fixed(2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045)
    return profile(b"mntr", b"RGB ", {**{name + b"XYZ": b"XYZ \0\0\0\0" + fixed(*column) for name, column in zip((b"r", b"g", b"b"), primaries.T)},
                                      **{name + b"TRC": curve for name in (b"r", b"g", b"b")}})


def cmyk_profile():
    """Its inks absorb the linear light of one primary each, which a reader that ignores it gets far too dark."""
    corners = np.array(list(np.ndindex(2, 2, 2, 2)))
    table = np.round(32768 * ((1 - corners[:, :3]) * (1 - corners[:, 3:])) @ SRGB.T).astype(">u2").tobytes()
    ramp = b"\0\0\xff\xff"
    lut = b"mft2\0\0\0\0\4\3\2\0" + fixed(*np.eye(3).ravel()) + b"\0\2\0\2" + 4 * ramp + table + 3 * ramp
    return profile(b"scnr", b"CMYK", {b"A2B0": lut})


P3_PROFILE, IN_P3 = rgb_profile(P3), encoded(light_in(P3))
GREY_PROFILE, IN_GREY = profile(b"mntr", b"GRAY", {b"kTRC": b"curv\0\0\0\0\0\0\0\1\1\x66"}), linear(GREYS) ** (256 / 0x166)


def inks(values):
    return np.dstack([1 - values, 0 * GREYS])


def exif(orientation=1):
    return b"II*\0" + struct.pack("<IH" + "HHII" * 2 + "IH" + "HHII" * 3 + "I", 8, 2, 0x112, 3, 1, orientation, 0x8769, 4, 1, 38, 0,
                                  3, 0xa002, 4, 1, 3000, 0xa003, 4, 1, 2000, 0xa405, 3, 1, 26, 0)


def pillow(cells, kind, mode=None, **options):
    file = io.BytesIO()
    Image.fromarray(pixels(cells).squeeze(), mode).save(file, kind, **{"quality": 98, **options})
    return file.getvalue()


def jpeg_with_segments(data, segments):
    return data[:2] + b"".join(struct.pack(">BBH", 255, marker, len(body) + 2) + body for marker, body in segments) + data[2:]


def png(cells, dtype, before=(), after=()):
    def chunks(items):
        return b"".join(struct.pack(">I", len(body)) + name + body + struct.pack(">I", zlib.crc32(name + body)) for name, body in items)

    order = [2, 1, 0, 3][:cells.shape[2]] if cells.shape[2] > 1 else [0]
    data = cv2.imencode(".png", pixels(cells[..., order], dtype), [cv2.IMWRITE_PNG_COMPRESSION, 9])[1].tobytes()
    return data[:33] + chunks(before) + data[33:-12] + chunks(after) + data[-12:]


def tiff(samples, icc=None, **options):
    file = io.BytesIO()
    tags = [(274, "H", 1, 1, True)] + ([(34675, 7, len(icc), icc, True)] if icc else [])
    tifffile.imwrite(file, samples, compression="zlib", extratags=tags, metadata=None, software=False, **options)
    return file.getvalue()


def tiff_with_exif():
    """It is uncompressed, so it is grey and has four bits a pixel."""
    data = bytes((row[::2] << 4 | row[1::2])[i] for row in np.uint8(np.round(pixels(GREYS)[..., 0] / 17)) for i in range(48))
    tags = [(256, 4, 96), (257, 4, 64), (258, 3, 4), (259, 3, 1), (262, 3, 1), (273, 4, 8), (274, 3, 1), (277, 3, 1), (278, 4, 64),
            (279, 4, len(data)), (0x8769, 4, 8 + len(data))]
    camera = exif()[38:]
    return b"II*\0" + struct.pack("<I", 8 + len(data) + len(camera)) + data + camera + struct.pack("<H", len(tags)) + \
        b"".join(struct.pack("<HHII", tag, kind, 1, value) for tag, kind, value in tags) + bytes(4)


def box(name, *parts):
    return struct.pack(">I", 8 + sum(map(len, parts))) + name + b"".join(parts)


def find_box(data, name):
    start = data.index(name) - 4
    return data[start:start + struct.unpack_from(">I", data, start)[0]]


def heif_enc(samples, *options):
    with tempfile.TemporaryDirectory() as folder:
        cv2.imwrite(f"{folder}/in.png", samples[..., [2, 1, 0, 3][:samples.shape[2]]])
        subprocess.run(["heif-enc", "-q", "80", *options, "-o", f"{folder}/out", f"{folder}/in.png"], check=True, capture_output=True)
        return Path(f"{folder}/out").read_bytes()


def heif(samples, properties, is_avif=False, is_grid=False, orientation=1):
    """Puts heif-enc's coded pictures into a container of its own, laid out as a phone's is. Item 1 is the picture and 2 its EXIF."""
    def extent(image):
        return box(b"ispe", struct.pack(">4xII", image.shape[1], image.shape[0]))

    kind, setup = (b"av01", b"av1C") if is_avif else (b"hvc1", b"hvcC")
    tiles = np.hsplit(np.pad(samples, ((0, 0), (0, 32), (0, 0))), 2) if is_grid else [samples]
    files = [heif_enc(tile, *(["--avif"] if is_avif else ["-p", "x265:info=0"])) for tile in tiles]
    coded = [(kind, find_box(file, b"mdat")[8:], [find_box(file, setup), extent(tile), find_box(file, b"pixi")]) for file, tile in zip(files, tiles)]
    main = (b"grid", struct.pack(">4B2H", 0, 0, 0, 1, 96, 64), [extent(samples)]) if is_grid else coded.pop()
    items = [(*main[:2], main[2] + properties), (b"Exif", b"\0\0\0\6Exif\0\0" + exif(orientation), []), *coded]
    listed, associations = [], []
    for number, (_, _, own) in enumerate(items, 1):
        associations += [struct.pack(">HB", number, len(own)) + bytes(0x80 | len(listed) + 1 + i for i in range(len(own)))] * bool(own)
        listed += own

    def start(data_at):
        offsets = data_at + np.cumsum([0] + [len(data) for _, data, _ in items])
        brand = b"avif" if is_avif else b"heic"
        return box(b"ftyp", brand, bytes(4), b"mif1", brand) + box(
            b"meta", bytes(4), box(b"hdlr", bytes(8), b"pict", bytes(13)), box(b"pitm", bytes(5), b"\1"),
            box(b"iloc", struct.pack(">4xBxH", 0x44, len(items)),
                *(struct.pack(">HHHII", i + 1, 0, 1, offsets[i], len(item[1])) for i, item in enumerate(items))),
            box(b"iinf", struct.pack(">4xH", len(items)),
                *(box(b"infe", struct.pack(">BxxBHxx4sx", 2, i > 0, i + 1, item[0])) for i, item in enumerate(items))),
            box(b"iref", bytes(4), box(b"cdsc", struct.pack(">3H", 2, 1, 1)), box(b"dimg", struct.pack(">4H", 1, 2, 3, 4)) * is_grid),
            box(b"iprp", box(b"ipco", *listed), box(b"ipma", struct.pack(">4xI", len(associations)), *associations)))

    return start(len(start(0)) + 8) + box(b"mdat", *(data for _, data, _ in items))


def nclx(primaries, transfer):
    return box(b"colr", b"nclx", struct.pack(">3HB", primaries, transfer, 6, 128))


def pq(light):
    """Diffuse white is 203 nits, and Gnomon puts it at 0.75."""
    power = (light / 0.75 * 203e-4) ** 0.1593017578125
    return ((0.8359375 + 18.8515625 * power) / (1 + 18.6875 * power)) ** 78.84375


TURN, MIRROR = box(b"irot", b"\0"), box(b"imir", b"\0")
APERTURE = box(b"clap", struct.pack(">8i", 96, 1, 64, 1, 12, 1, -4, 2))
FRAMED, WITH_ALPHA = np.pad(pixels(CELLS), ((6, 10), (28, 4), (0, 0)), "edge"), np.dstack([CELLS, ALPHAS])
PARTS = [(0xe2, b"ICC_PROFILE\0" + bytes([i + 1, 3]) + P3_PROFILE[160 * i:160 * (i + 1)]) for i in (2, 0, 1)]
ICCP = b"iCCP", b"p\0\0" + zlib.compress(P3_PROFILE, 0)

for name, content in {
    "exif.jpg": jpeg_with_segments(pillow(CELLS, "JPEG"), [(0xe1, b"http://ns.adobe.com/xap/1.0/\0"), (0xe1, b"Exif\0\0" + exif())]),
    "exif.png": png(CELLS, np.uint8, after=[(b"eXIf", exif())]),
    "exif.webp": pillow(CELLS, "WEBP", exif=exif()),
    "exif-grey.tif": tiff_with_exif(),
    "tiled.tif": tiff(pixels(CELLS), tile=(48, 64)),
    "turn.heic": heif(pixels(CELLS), [TURN], orientation=6),
    "turn.avif": heif(pixels(CELLS), [TURN], is_avif=True, orientation=6),
    "mirror-10-bit.heic": heif(pixels(CELLS, np.uint16), [TURN, MIRROR]),
    "mirror-cropped.heic": heif(FRAMED, [APERTURE, TURN, MIRROR]),
    "grid-p3.heic": heif(pixels(IN_P3), [box(b"colr", b"prof", P3_PROFILE), TURN], is_grid=True),
    "grid-10-bit-p3.heic": heif(pixels(IN_P3, np.uint16), [nclx(12, 13)], is_grid=True),
    "pq-10-bit.heic": heif(pixels(pq(light_in(BT2020)), np.uint16), [nclx(9, 16)]),
    "progressive.jpg": pillow(CELLS, "JPEG", progressive=True),
    "p3.jpg": jpeg_with_segments(pillow(IN_P3, "JPEG"), PARTS),
    "p3-16-bit.png": png(IN_P3, np.uint16, [ICCP]),
    "p3-codes.png": png(IN_P3, np.uint8, [(b"cICP", bytes([12, 13, 0, 1]))]),
    "p3.webp": pillow(IN_P3, "WEBP", icc_profile=P3_PROFILE),
    "p3-planes-16-bit.tif": tiff(pixels(IN_P3, np.uint16).transpose(2, 0, 1), P3_PROFILE, photometric="rgb", planarconfig="separate", byteorder=">"),
    "float.tif": tiff(np.float32(pixels(CELLS) / 255), bigtiff=True, photometric="rgb"),
    "srgb.png": png(CELLS, np.uint8, [(b"iCCP", b"p\0\0" + zlib.compress(rgb_profile(SRGB), 0))]),
    "grey.jpg": pillow(IN_GREY, "JPEG", icc_profile=GREY_PROFILE),
    "grey-16-bit.png": png(IN_GREY, np.uint16, [(b"iCCP", b"p\0\0" + zlib.compress(GREY_PROFILE, 0))]),
    "grey.tif": tiff(pixels(1 - IN_GREY)[..., 0], GREY_PROFILE, photometric="miniswhite"),
    "cmyk.jpg": pillow(inks(linear(CELLS)), "JPEG", "CMYK", icc_profile=cmyk_profile(), quality=100),
    "cmyk-plain.jpg": pillow(inks(CELLS), "JPEG", "CMYK"),
    "cmyk-16-bit.tif": tiff(pixels(inks(linear(CELLS)), np.uint16), cmyk_profile(), photometric="separated"),
    "alpha-p3.png": png(np.dstack([IN_P3, ALPHAS]), np.uint8, [ICCP]),
    "alpha.webp": pillow(WITH_ALPHA, "WEBP", lossless=True),
    "alpha.tif": tiff(pixels(WITH_ALPHA), photometric="rgb", extrasamples=["unassalpha"]),
    "alpha-premultiplied.tif": tiff(pixels(np.dstack([CELLS * ALPHAS, ALPHAS])), photometric="rgb", extrasamples=["assocalpha"]),
    "alpha.heic": heif_enc(pixels(WITH_ALPHA), "-p", "x265:info=0"),
    "vivid.jpg": pillow(np.round(CELLS), "JPEG", icc_profile=P3_PROFILE),
    "lost-segment.jpg": jpeg_with_segments(pillow(CELLS, "JPEG"), PARTS[:2]),
    "tiny.bmp": cv2.imencode(".bmp", pixels(CELLS)[::32, ::32, ::-1])[1].tobytes(),
    "tiny.ppm": b"P3\n# three by two\n3 2\n1000\n" + " ".join(str(round(1000 * value)) for value in CELLS.ravel()).encode() + b"\n",
}.items():
    (SEEDS / f"good-{name}").write_bytes(content)
