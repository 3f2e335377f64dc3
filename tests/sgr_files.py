"""A .sgr file's bytes, handled without Sage."""

import itertools
import struct
import zlib

import numpy as np


def sections(data):
    """Read as docs/sgr-file.md says to."""
    entries = struct.iter_unpack("<24s4sIQQ", data[256 : 256 + 48 * data[12]])
    return {name.rstrip(b"\0").decode(): rest for name, *rest in entries}


def _crc_table():
    table = np.arange(256, dtype=np.uint32)
    for _ in range(8):
        table = table >> 1 ^ (table & 1) * np.uint32(0x82F63B78)
    return table


_CRC_TABLE = _crc_table()


def _crc32c_of_rows(blocks):
    crc = np.full(len(blocks), 0xFFFFFFFF, np.uint32)
    for column in blocks.T:
        crc = crc >> 8 ^ _CRC_TABLE[crc.astype(np.uint8) ^ column]
    return ~crc


def crc32c(data):
    return int(_crc32c_of_rows(np.frombuffer(data, np.uint8)[None])[0])


def without_block_sums(data):
    """The file as a release from before the block checksums would have written it."""
    count, end = len(sections(data)) - 1, sections(data)["sums"][2]
    file = bytearray(data[:end])
    file[104:108], file[256 + 48 * count : 4092] = bytes(4), bytes(4092 - 256 - 48 * count)
    struct.pack_into("<IQ", file, 12, count, end)
    struct.pack_into("<I", file, 4092, zlib.crc32(file[:4092]))
    return bytes(file)


def reseal(data, table=None):
    """Make the checksums right again."""
    if "sums" in (table := table or sections(data)):
        _, _, end, size = table["sums"]
        if 4096 < end == 256 * size and end + size <= len(data):
            blocks = np.frombuffer(bytes(data[4096:end]), np.uint8).reshape(-1, 1024)
            data[end + 16 : end + size] = _crc32c_of_rows(blocks).tobytes()
    for i, (_, _, offset, size) in enumerate(table.values()):
        checksum = zlib.crc32(struct.pack("<I", zlib.crc32(data[offset : offset + size])))
        struct.pack_into("<I", data, 256 + 48 * i + 28, checksum)
    struct.pack_into("<I", data, 4092, zlib.crc32(data[:4092]))
    return data


def arrays(data):
    return {
        name: np.frombuffer(data[offset : offset + size], "<" + kind[:2].decode())
        for name, (kind, _, offset, size) in sections(data).items()
    }


def _layout_1_row(targets, block_size):
    blocks = []
    for at in range(0, len(targets), block_size):
        gaps = [b - a for a, b in itertools.pairwise(targets[at : at + block_size])]
        blocks.append(struct.pack("<I", targets[at]))
        if gaps:
            width = max(gaps).bit_length()
            bits = sum(gap << i * width for i, gap in enumerate(gaps))
            blocks[-1] += bytes([width]) + bits.to_bytes((len(gaps) * width + 7) // 8, "little")
    ends = itertools.accumulate(map(len, blocks[:-1]))
    return b"".join([*(struct.pack("<I", 4 * len(blocks) - 4 + end) for end in ends), *blocks])


def layout_1_code(offsets, targets, block_size):
    """The code and the starts of the first compressed layout, which Sage no longer writes."""
    rows = [_layout_1_row(row.tolist(), block_size) for row in np.split(targets, offsets[1:-1])]
    return np.frombuffer(b"".join(rows) + bytes(32), np.uint8), np.cumsum([0, *map(len, rows)])


def in_layout_1(data, block_size):
    """A small CSR file, as a release that wrote only version 1 would have compressed it."""
    parts = arrays(data := without_block_sums(data))
    for side in [name[: -len("targets")] for name in parts if name.endswith(".targets")]:
        coded = layout_1_code(parts[side + "offsets"], parts.pop(side + "targets"), block_size)
        parts[side + "code"], parts[side + "starts"] = coded
    file = bytearray(data[:256]).ljust(4096, b"\0")
    for i, (name, array) in enumerate(parts.items()):
        entry = (name.encode(), array.dtype.str[1:].encode(), 0, len(file), array.nbytes)
        struct.pack_into("<24s4sIQQ", file, 256 + 48 * i, *entry)
        file += array.tobytes() + bytes(-array.nbytes % 4096)
    struct.pack_into("<IQ", file, 12, len(parts), len(file))
    struct.pack_into("<II", file, 44, 1, block_size)
    return bytes(reseal(file))
