"""A .sgr file's bytes, handled without Sage."""

import struct
import zlib


def sections(data):
    """Read as docs/format.md says to."""
    entries = struct.iter_unpack("<24s4sIQQ", data[256 : 256 + 48 * data[12]])
    return {name.rstrip(b"\0").decode(): rest for name, *rest in entries}


def reseal(data, table=None):
    """Make the checksums right again."""
    for i, (_, _, offset, size) in enumerate((table or sections(data)).values()):
        checksum = zlib.crc32(struct.pack("<I", zlib.crc32(data[offset : offset + size])))
        struct.pack_into("<I", data, 256 + 48 * i + 28, checksum)
    struct.pack_into("<I", data, 4092, zlib.crc32(data[:4092]))
    return data
