"""Draws one run with and without the filter, by MuJoCo's rays, so that it needs no OpenGL."""
import struct
import zlib

import mujoco
import numpy as np

SIDE, FINENESS, SEED = 420, 2, 18
EYE, TARGET = np.array([-0.5, 2.1, 1.4]), np.array([0.05, 0, 0.5])
LIGHT = np.array([0.5, -0.2, 0.84])


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def view(cell, data, touched):
    side, ahead = SIDE * FINENESS, unit(TARGET - EYE)
    right = unit(np.cross(ahead, [0, 0, 1]))
    down, across = np.meshgrid(*[np.linspace(-0.34, 0.34, side)] * 2, indexing="ij")
    rays = unit(ahead + np.outer(across, right) + np.outer(down, np.cross(ahead, right)))
    geoms, depths = np.empty(len(rays), np.int32), np.empty(len(rays))
    normals = np.empty_like(rays)
    mujoco.mj_multiRay(cell.model, data, EYE, rays.ravel(), None, True, -1, geoms, depths,
                       normals.ravel(), len(rays), 100)
    paints = np.full((cell.model.ngeom + 1, 3), 255.0)
    paints[cell.obstacles], paints[touched] = (110, 160, 215), (235, 70, 55)
    paints[cell.links] = np.where(cell.model.geom_bodyid[cell.links, None] % 2, (250, 190, 90), 235)
    colours = paints[geoms] * (0.72 + 0.28 * normals @ LIGHT)[:, None]
    ground = (geoms < 0) | (geoms == cell.model.geom("floor").id)
    points = EYE + depths[:, None] * rays
    tiles = (np.floor(points[:, :2] / 0.2).sum(axis=1) % 2 == 0) & (np.abs(points).max(axis=1) < 1)
    colours[ground] = np.where(tiles & (geoms >= 0), 236, 252)[ground, None]
    return colours.reshape(SIDE, FINENESS, SIDE, FINENESS, 3).mean(axis=(1, 3))


def write_png(path, pixels):
    def chunk(kind, body):
        return struct.pack(f">I4s{len(body)}sI", len(body), kind, body, zlib.crc32(kind + body))

    rows = b"".join(b"\0" + row.tobytes() for row in pixels.round().astype(np.uint8))
    with open(path, "wb") as file:
        file.write(b"\x89PNG\r\n\x1a\n"
                   + chunk(b"IHDR", struct.pack(">2I5B", *pixels.shape[1::-1], 8, 2, 0, 0, 0))
                   + chunk(b"IDAT", zlib.compress(rows, 9)) + chunk(b"IEND", b""))


def draw(cell, module, path):
    """Both at the moment when the unfiltered arm first touches something."""
    _, crashed = cell.run(SEED, module, filtered=False)
    _, kept = cell.run(SEED, module, filtered=True, steps=round(crashed.time / 0.002))
    mujoco.mj_forward(cell.model, kept)
    touched = np.intersect1d(crashed.contact.geom, cell.obstacles)
    write_png(path, np.hstack([view(cell, crashed, touched), view(cell, kept, [])]))
