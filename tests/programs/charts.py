"""Photographs a printed page through a known lens, with no help from the programs."""
import cv2
import numpy as np

SIZE, FOCAL, CENTRE, DISTORTION = (640, 360), 560.0, (325.0, 174.0), (-0.12, 0.05, 0, 0, 0)
FINER = 3

# Tilts about x and y in degrees, and where the page's middle is, in millimetres from the camera.
GOOD_POSES = [(30, 0, 0, 0, 400), (-32, 5, 0, 0, 380), (0, 33, 0, 0, 420), (4, -30, 10, 0, 400),
              (15, 15, -150, -65, 520), (15, -15, 150, -65, 520), (-15, 15, -150, 70, 520), (-15, -15, 150, 70, 520)]


def chessboard(px_per_mm=4):
    """An A4 page with 10 x 7 squares of 25 mm."""
    y, x = (np.mgrid[:210 * px_per_mm, :297 * px_per_mm] + 0.5) / px_per_mm - [[[17.5]], [[23.5]]]
    return np.where((x > 0) & (x < 250) & (y > 0) & (y < 175) & ((x // 25 + y // 25) % 2 == 0), 0, 255).astype(np.uint8)


class Lens:
    def __init__(self, gamma=2.2, blur_px=0.7, sharpening=0.0, resampling_px=0.0):
        self.gamma, self.blur_px, self.sharpening, self.resampling_px = gamma, blur_px, sharpening, resampling_px
        self.random = np.random.default_rng(1)
        matrix = np.array([[FOCAL, 0, CENTRE[0]], [0, FOCAL, CENTRE[1]], [0, 0, 1]])
        pixels = (np.mgrid[:SIZE[1] * FINER, :SIZE[0] * FINER][::-1].reshape(2, -1).T + 0.5) / FINER - 0.5
        self.rays = cv2.undistortPoints(pixels[:, None], matrix, np.array(DISTORTION)).astype(np.float32)

    def shoot(self, page, pose):
        rotation = cv2.Rodrigues(np.radians([*pose[:2], 7.0]))[0]
        scale = page.shape[1] / 297
        to_page = np.array([[scale, 0, (page.shape[1] - 1) / 2], [0, scale, (page.shape[0] - 1) / 2], [0, 0, 1]])
        places = cv2.perspectiveTransform(self.rays, to_page @ np.linalg.inv(np.column_stack([rotation[:, :2], pose[2:]])))
        albedo = cv2.GaussianBlur(0.04 + 0.66 * page.astype(np.float32) / 255, (0, 0), scale / 8)
        light = cv2.remap(albedo, places.reshape(SIZE[1] * FINER, -1, 2), None, cv2.INTER_LINEAR, borderValue=0.25)
        light = cv2.resize(cv2.GaussianBlur(light, (0, 0), self.blur_px * FINER), SIZE, interpolation=cv2.INTER_AREA)
        coded = 255 * np.clip(light + self.random.normal(size=light.shape) * np.sqrt(1e-4 * light), 0, 1) ** (1 / self.gamma)
        if self.resampling_px:  # Resizing a picture blurs its codes, and not its light.
            coded = cv2.GaussianBlur(coded, (0, 0), self.resampling_px)
        coded += self.sharpening * (coded - cv2.GaussianBlur(coded, (0, 0), 1.2))
        return np.clip(np.round(coded), 0, 255).astype(np.uint8)

    def album(self, page, poses, stem):
        names = [f"{stem} {number:02}.png" for number in range(len(poses))]
        for name, pose in zip(names, poses):
            cv2.imwrite(name, self.shoot(page, pose))
        return names
