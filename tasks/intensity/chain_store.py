"""Runs Markov chains in stretches, showing progress and saving each, so that a stopped run takes them up again.

The files are a scratch copy in the workspace's own state folder. They change no number, and go when the stage is done.
"""

import hashlib
import logging
import pickle
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from ... import __version__
from ...models.intensity.posterior import Chain
from ...schemas.workspace import replacing
from ..engine.progress import report_progress

log = logging.getLogger(__name__)

C = TypeVar("C", bound=Chain)
STRETCH = 250


class ChainStore:
    def __init__(self, state: Path, folder: str) -> None:
        """A worker that does not share the workspace's disk saves nothing."""
        self._folder = state / "chains" / folder if state.is_dir() else None

    def run(self, title: str, basis: bytes, start: Callable[[int], C], chains: int, sweeps: int) -> list[C]:
        """`basis` is all that the draws depend on, and `start` makes a chain from its number."""
        key, finished = hashlib.sha256(f"{__version__} {title}".encode() + basis).hexdigest()[:32], []
        for number in range(chains):
            saved: C | None = self._load(f"{key}-{number}")
            chain = saved if saved and saved.sweeps <= sweeps else start(number)
            while chain.sweeps < sweeps:
                chain.advance(min(STRETCH, sweeps - chain.sweeps))
                self._save(f"{key}-{number}", chain)
                report_progress(title, number * sweeps + chain.sweeps, chains * sweeps)
            finished.append(chain)
        return finished

    def clear(self) -> None:
        if self._folder:
            shutil.rmtree(self._folder, ignore_errors=True)

    def _load(self, name: str) -> C | None:
        if not (self._folder and (self._folder / name).is_file()):
            return None
        try:
            chain: C = pickle.loads((self._folder / name).read_bytes())
        except Exception as error:  # Damage can make unpickling raise anything.
            log.warning("%s cannot be read (%s), so its chain starts again.", self._folder / name, error)
            return None
        return chain

    def _save(self, name: str, chain: Chain) -> None:
        if self._folder:
            try:
                with replacing(self._folder / name) as partial:
                    partial.write_bytes(pickle.dumps(chain))
            except OSError as error:
                log.warning("Chains cannot be saved (%s), so a stopped run will start them again.", error)
                self._folder = None
