"""WebGraph's BV format in plain Python, on strings of 0 and 1. It shares nothing with Sage."""

import itertools
from dataclasses import dataclass, field

USUAL = {
    "OUTDEGREES": "GAMMA",
    "REFERENCES": "UNARY",
    "BLOCK_COUNT": "GAMMA",
    "BLOCKS": "GAMMA",
    "INTERVALS": "GAMMA",
    "RESIDUALS": "ZETA",
}


@dataclass
class Coding:
    window: int = 7
    interval: int = 4
    k: int = 3
    chain: int = 3  # the most rows through which a target may be copied
    little: bool = False
    flags: dict[str, str] = field(default_factory=dict)

    @classmethod
    def random(cls, rng):
        parts = rng.sample(sorted(USUAL), rng.choice([0, 1, 6]))
        return cls(
            rng.choice([0, 1, 2, 3, 7, 8, 70, 2**31 - 1]),
            rng.choice([0, 1, 2, 3, 4, 9]),
            rng.choice([1, 2, 3, 3, 4, 5, 7, 16, 33, 57, 58, 63]),
            rng.choice([1, 3, 2**31 - 1]),
            rng.random() < 0.3,
            {part: rng.choice(["UNARY", "GAMMA", "DELTA", "ZETA", "ZETA2"]) for part in parts},
        )

    def code(self, part):
        return self.flags.get(part, USUAL[part])

    def binary(self, x, width):
        return format(x + 2**width, "b")[1:][:: -1 if self.little else 1]

    def number(self, code, x):
        top = (x + 1).bit_length() - 1
        if code == "UNARY":
            return "0" * x + "1"
        if code in ("GAMMA", "DELTA"):
            size = self.number("UNARY" if code == "GAMMA" else "GAMMA", top)
            return size + self.binary(x + 1 - 2**top, top)
        k = int(code[4:] or self.k)
        low, high = 2 ** (top // k * k), 2 ** (top // k * k + k)
        width = (high - low).bit_length() - 1  # the minimal binary code for high - low values
        short, x = 2 ** (width + 1) - (high - low), x + 1 - low
        long = self.binary((x + short) // 2, width) + str((x + short) % 2) if x >= short else ""
        return self.number("UNARY", top // k) + (long or self.binary(x, width))

    def pack(self, numbers):
        """From (part, number) pairs."""
        bits = "".join(self.number(self.code(part), x) for part, x in numbers)
        bits += "0" * (-len(bits) % 8)
        step = -1 if self.little else 1
        return bytes(int(bits[i : i + 8][::step], 2) for i in range(0, len(bits), 8))

    def properties(self, nodes, arcs):
        flags = USUAL | self.flags if self.little else self.flags
        return (
            "#BVGraph properties\ngraphclass=it.unimi.dsi.webgraph.BVGraph\n"
            + ("version=1\nendianness=little\n" if self.little else "version=0\n")
            + f"nodes={nodes}\narcs={arcs}\nwindowsize={self.window}\nmaxrefcount={self.chain}\n"
            + f"minintervallength={self.interval}\nzetak={self.k}\n"
            + f"compressionflags={' | '.join(map('_'.join, flags.items()))}\n"
        )


def _natural(difference):
    return 2 * difference if difference >= 0 else -2 * difference - 1


def _copies(row, earlier):
    taken = [v in row for v in earlier]
    blocks = [len(list(run)) for _, run in itertools.groupby(taken)]
    blocks = ([0] * (taken[:1] == [False]) + blocks)[:-1]
    yield "BLOCK_COUNT", len(blocks)
    yield from (("BLOCKS", size - (i > 0)) for i, size in enumerate(blocks))


def _extras(u, targets, least):
    grouped = itertools.groupby(enumerate(targets), lambda each: each[1] - each[0])
    runs = [[v for _, v in run] for _, run in grouped]
    intervals = [run for run in runs if least and len(run) >= least]
    if least and targets:
        yield "INTERVALS", len(intervals)
    for i, run in enumerate(intervals):
        yield "INTERVALS", run[0] - intervals[i - 1][-1] - 2 if i else _natural(run[0] - u)
        yield "INTERVALS", len(run) - least
    rest = sorted(set(targets).difference(*intervals))
    for i, v in enumerate(rest):
        yield "RESIDUALS", v - rest[i - 1] - 1 if i else _natural(v - u)


def numbers(rows, coding, rng):
    """Each row copies from a random one of the window, or from none."""
    chains = [0] * len(rows)
    for u, row in enumerate(rows):
        yield "OUTDEGREES", len(row)
        earlier = []
        if row and coding.window:
            reach = min(u, coding.window)
            back = rng.choice([min(1, reach), reach, rng.randint(0, reach)])
            back *= chains[u - back] < coding.chain
            yield "REFERENCES", back
            if back:
                chains[u], earlier = chains[u - back] + 1, rows[u - back]
                yield from _copies(set(row), earlier)
        yield from _extras(u, sorted(set(row) - set(earlier)), coding.interval)


def random_rows(n, rng):
    """With runs, self-loops, empty rows, and rows that resemble earlier ones."""
    rows = []
    for _ in range(n):
        row = {rng.randrange(n) for _ in range(rng.choice([0, 1, 5]))}
        for start in rng.sample(range(n), min(n, rng.choice([0, 0, 1, 3]))):
            row |= {*range(start, min(n, start + rng.randrange(12)))}
        if rows and rng.random() < 0.6:
            row |= {v for v in rng.choice(rows[-3:]) if rng.random() < 0.8}
        rows.append(sorted(row) if rng.random() < 0.8 else [])
    return rows


def write(base, rows, coding, rng):
    """Returns the path of the .graph file."""
    base.with_suffix(".properties").write_text(coding.properties(len(rows), sum(map(len, rows))))
    base.with_suffix(".graph").write_bytes(coding.pack(numbers(rows, coding, rng)))
    return base.with_suffix(".graph")


class _Stream:
    def __init__(self, data, coding):
        self.coding, self.step = coding, -1 if coding.little else 1
        self.bits = iter("".join(format(byte, "08b")[:: self.step] for byte in data))

    def binary(self, width):
        return int("0" + "".join([next(self.bits) for _ in range(width)])[:: self.step], 2)

    def number(self, code):
        if code == "UNARY":
            zeros = 0
            while next(self.bits) == "0":
                zeros += 1
            return zeros
        if code in ("GAMMA", "DELTA"):
            top = self.number("UNARY" if code == "GAMMA" else "GAMMA")
            return self.binary(top) + 2**top - 1
        k = int(code[4:] or self.coding.k)
        low = 2 ** (k * self.number("UNARY"))
        width = (low * 2**k - low).bit_length() - 1
        short, x = 2 ** (width + 1) - (low * 2**k - low), self.binary(width)
        return low - 1 + (x if x < short else 2 * x + self.binary(1) - short)

    def __call__(self, part):
        return self.number(self.coding.code(part))

    def target(self, part, u, previous):
        x = self(part)
        return (
            previous + 1 + x if previous is not None else u + (-(x + 1) // 2 if x % 2 else x // 2)
        )


def decode(data, n, coding):
    """The rows of a file that Sage has accepted."""
    take, rows = _Stream(data, coding), []
    for u in range(n):
        degree, row, end, last = take("OUTDEGREES"), [], None, None
        if degree and coding.window and (back := take("REFERENCES")):
            sizes = [take("BLOCKS") + (i > 0) for i in range(take("BLOCK_COUNT"))]
            cuts = [0, *itertools.accumulate(sizes), None]
            row = [v for a, b in list(itertools.pairwise(cuts))[::2] for v in rows[-back][a:b]]
        for _ in range(take("INTERVALS") if coding.interval and len(row) < degree else 0):
            start = take.target("INTERVALS", u, end)
            row += range(start, end := start + coding.interval + take("INTERVALS"))
        while len(row) < degree:
            row.append(last := take.target("RESIDUALS", u, last))
        rows.append(sorted(row))
    return rows
