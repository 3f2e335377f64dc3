"""Compressing bytes, and putting them in archives."""

import bz2
import gzip
import importlib
import io
import lzma
import sys
import tarfile
import zipfile

zstd = importlib.import_module(
    "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd"
)

CODECS = {
    "gzip": lambda data: gzip.compress(data, mtime=0),
    "bzip2": bz2.compress,
    "xz": lambda data: lzma.compress(data, preset=0),
    "zstd": lambda data: zstd.compress(data, options={zstd.CompressionParameter.checksum_flag: 1}),
}
ZIP_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, method)
    return file.getvalue()


def tarred(members):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w") as archive:
        for name, data in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            member.type = tarfile.DIRTYPE if name.endswith("/") else tarfile.REGTYPE
            archive.addfile(member, io.BytesIO(data))
    return file.getvalue()


def in_streams(data, rng):
    """Cut anywhere, and each part compressed by itself."""
    compress = CODECS[rng.choice(sorted(CODECS))]
    cuts = sorted(rng.choices(range(len(data)), k=rng.randrange(3)))
    return b"".join(compress(data[a:b]) for a, b in zip([0, *cuts], [*cuts, None], strict=True))


def random_layers(data, rng):
    kind = rng.choice(["codec", "zip", "tar"])
    if kind == "codec" or rng.random() < 0.2:
        data = in_streams(data, rng)
    members = dict(rng.sample([("g/edges", data), ("g/README", b"Notes"), ("g/", b"")], 3))
    if kind == "zip":
        return zipped(members, rng.choice(ZIP_METHODS))
    return in_streams(tarred(members), rng) if kind == "tar" else data
