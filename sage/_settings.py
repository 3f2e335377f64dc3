"""Reading what Linux lists under /proc and /sys."""

from pathlib import Path


def read_setting(path: Path) -> str:
    """Empty if there is no such file."""
    try:
        return path.read_text(errors="replace").strip()
    except OSError:
        return ""
