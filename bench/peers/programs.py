"""A peer that is a folder of programs."""

from pathlib import Path
from types import ModuleType

from ..measure import Measurement, Settings


class Programs:
    """An adapter module with `PROGRAMS`, a file name by problem, and `run`."""

    def __init__(self, name: str, adapter: ModuleType, folder: Path) -> None:
        self.name, self._adapter = name, adapter
        paths = {problem: folder.resolve() / file for problem, file in adapter.PROGRAMS.items()}
        self._paths = {problem: path for problem, path in paths.items() if path.is_file()}
        self.problems = set(self._paths)
        if not self.problems:
            raise SystemExit(f"{folder} has none of {', '.join(adapter.PROGRAMS.values())}")

    def run(self, problem: str, settings: Settings) -> Measurement:
        measurement: Measurement = self._adapter.run(self._paths[problem], problem, settings)
        return measurement

    def close(self) -> None:
        """Nothing outlives a run."""
