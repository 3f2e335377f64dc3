"""Ways to damage bytes."""

import io
import re
import zipfile

_WORDS = [
    *b"0 1 2 -1 +7 -0 007 1.5 .5 5. 1e3 1e999 1e-999 nan inf 0x10 1_0 - e # % c a p".split(),
    *(str(2**bits + off).encode() for bits in (8, 31, 32, 53, 63, 64) for off in (-1, 0, 1)),
    *(b"9" * 400, b"\n", b"\r\n", b"\r", b"\t", b" ", b",", b'"', b"\0", b"\xff", "é".encode()),
]


def damage_text(data, rng):
    pieces = re.split(rb"([\s,]+)", data)
    for _ in range(rng.choice([0, 1, 1, 1, 2, 5])):
        at = rng.randrange(min(len(pieces), 30) if rng.random() < 0.3 else len(pieces))
        word = rng.choice(_WORDS)
        pieces[at] = rng.choice([word, word, b"", pieces[at] + word, rng.choice(pieces)])
    data = b"".join(pieces)
    return damage_bytes(data, rng) if rng.random() < 0.2 else data


def damage_bytes(data, rng, regions=None):
    """Within some (start, size) regions, if they are given; and then the length is kept."""
    data = bytearray(data)
    for _ in range(rng.choice([1, 1, 1, 2, 8])):
        start, size = rng.choice(regions or [(0, len(data)), (0, min(len(data), 48))])
        if size:
            at, width = start + rng.randrange(size), rng.choice([1, 1, 4, 8])
            at -= (at - start) % width
            old = int.from_bytes(data[at : at + width], "little")
            new = rng.choice(
                [0, -1, old + 1, old - 1, old ^ 1 << rng.randrange(8 * width), rng.getrandbits(64)]
            )
            data[at : at + width] = (new % 256**width).to_bytes(width, "little")[: len(data) - at]
    if regions is None and rng.random() < 0.1:
        del data[rng.randrange(len(data) + 1) :]
    return bytes(data)


def damage_numbers(numbers, rng):
    """Of (part, number) pairs, before they are coded, so that the later ones stay in step."""
    numbers = list(numbers)
    for at in rng.choices(range(len(numbers)), k=rng.choice([0, 1, 1, 2])):
        part, old = numbers[at]
        numbers[at] = part, rng.choice([0, old + 1, abs(old - 1), rng.randrange(200)])
    return numbers


def damage_archive(data, rng):
    """Mostly one member of a zip file, whose checksum is then right."""
    if rng.random() < 0.3:
        return damage_bytes(data, rng)
    with (
        zipfile.ZipFile(io.BytesIO(data)) as old,
        zipfile.ZipFile(file := io.BytesIO(), "w") as new,
    ):
        chosen = rng.choice(old.namelist())
        for name in old.namelist():
            member = old.read(name)
            if name == chosen:
                member = damage_bytes(member, rng, rng.choice([None, [(128, len(member) - 128)]]))
            new.writestr(zipfile.ZipInfo(name), member)
    return file.getvalue()
