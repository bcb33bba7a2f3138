"""Pixels as a PNG file.

matplotlib leaves that to Pillow, whose search for the best filter of each row takes as long as drawing the
figure. Figures are mostly flat colour, so with no filter at all their files are only a fifth larger.
"""

import struct

import numpy as np
from isal import isal_zlib
from numpy.typing import NDArray

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_BITS_PER_CHANNEL, _RGBA = 8, 6
_PER_METRE = 1  # the code of the resolution's unit
_METRES_PER_INCH = 0.0254


def as_png(pixels: NDArray[np.uint8], dpi: int) -> bytes:
    """The file of an image, which is rows × columns × (red, green, blue, alpha)."""
    height, width, _ = pixels.shape
    # Each row starts with the code of its filter, which is 0 for none.
    rows = np.pad(pixels.reshape(height, -1), ((0, 0), (1, 0)))
    resolution = round(dpi / _METRES_PER_INCH)
    chunks = [
        _chunk(b"IHDR", struct.pack(">IIBBxxx", width, height, _BITS_PER_CHANNEL, _RGBA)),
        _chunk(b"pHYs", struct.pack(">IIB", resolution, resolution, _PER_METRE)),
        _chunk(b"IDAT", isal_zlib.compress(rows.data)),
        _chunk(b"IEND", b""),
    ]
    return _SIGNATURE + b"".join(chunks)


def _chunk(kind: bytes, content: bytes) -> bytes:
    checksum = isal_zlib.crc32(kind + content)
    return struct.pack(">I", len(content)) + kind + content + struct.pack(">I", checksum)
