"""The two versions of the package, each in a folder of its own, and the environment that runs one of them."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from dataclasses import dataclass
from pathlib import Path

from .kernel_cache import drop_stale_kernels

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build" / "proof"

PLANTED_FILE = "pricing/bond.py"
RIGHT_SIGN, WRONG_SIGN = b"-duration * log1p(", b"duration * log1p("
"""The sign is inside a kernel, so that the planted fault also shows that no stale kernel is run."""


class ProofError(Exception):
    """The proof could not be carried out, which says nothing about the numbers."""


@dataclass(frozen=True)
class Code:
    """A copy of the package in `folder / "spreadrisk"`, with its compiled kernels beside it."""

    folder: Path
    other_kernels: Path | None = None

    @property
    def package(self) -> Path:
        return self.folder / "spreadrisk"

    @property
    def kernels(self) -> Path:
        return self.other_kernels or self.folder / "numba"

    def python(self, *arguments: str, cwd: Path) -> subprocess.CompletedProcess[str]:
        """Run Python on this copy, without the caller's workspace, Prefect server or Numba settings."""
        dropped = ("PREFECT_", "SPREADRISK_", "NUMBA_", "PYTHON")
        environment = {name: value for name, value in os.environ.items() if not name.startswith(dropped)}
        environment |= {
            "PYTHONPATH": str(self.folder),
            "NUMBA_CACHE_DIR": str(self.kernels),
            "LOGNAME": "proof",
            "COLUMNS": "200",
        }
        command = [sys.executable, "-P", *arguments]
        return subprocess.run(command, cwd=cwd, env=environment, capture_output=True, encoding="utf-8", check=False)

    def check_import(self) -> None:
        """Without this, the installed package could stand in for both versions and agree with itself."""
        result = self.python("-c", "import spreadrisk.cli.main as main; print(main.__file__)", cwd=self.folder)
        if result.returncode or not Path(result.stdout.strip()).is_relative_to(self.package):
            raise ProofError(f"Python does not import spreadrisk from {self.package}:\n{result.stdout}{result.stderr}")


def commit_of(revision: str) -> str:
    return _git("rev-parse", "--verify", f"{revision}^{{commit}}").decode()[:12]


def base_code(commit: str) -> Code:
    code = Code(BUILD / commit)
    if not code.package.exists():
        code.folder.mkdir(parents=True, exist_ok=True)
        partial = Path(tempfile.mkdtemp(dir=code.folder))
        with tarfile.open(fileobj=io.BytesIO(_git("archive", commit))) as archive:
            archive.extractall(partial, filter="data")
        partial.rename(code.package)
    code.check_import()
    return code


def working_code(*, plant: bool) -> Code:
    """A copy of the working tree, untracked files included, so that an edit cannot reach a proof that is running."""
    listed = _git("ls-files", "-z", "--cached", "--others", "--exclude-standard").decode().split("\0")
    sources = {
        name: (ROOT / name).read_bytes()
        for name in listed
        if (ROOT / name).is_file() and ("/" not in name or (ROOT / name.split("/")[0] / "__init__.py").exists())
    }
    if plant:
        if sources.get(PLANTED_FILE, b"").count(RIGHT_SIGN) != 1:
            raise ProofError(f"{PLANTED_FILE} must hold {RIGHT_SIGN.decode()!r} once. Update RIGHT_SIGN in {__file__}.")
        sources[PLANTED_FILE] = sources[PLANTED_FILE].replace(RIGHT_SIGN, WRONG_SIGN)
    code = Code(BUILD / "tree")
    _mirror(sources, code.package)
    drop_stale_kernels(code.package, code.kernels)
    code.check_import()
    return code


def _mirror(sources: dict[str, bytes], package: Path) -> None:
    """Unchanged files are not touched, since Numba recompiles the kernels of a file that has a new time."""
    for path in sorted(package.rglob("*"), reverse=True):
        if path.is_dir():
            if not any(path.iterdir()):
                path.rmdir()
        elif path.suffix != ".pyc" and sources.get(path.relative_to(package).as_posix()) != path.read_bytes():
            path.unlink()
            for bytecode in path.parent.glob(f"__pycache__/{path.stem}.*.pyc"):
                bytecode.unlink()
    for name, content in sources.items():
        if not (package / name).exists():
            (package / name).parent.mkdir(parents=True, exist_ok=True)
            (package / name).write_bytes(content)


def _git(*arguments: str) -> bytes:
    result = subprocess.run(["git", *arguments], cwd=ROOT, capture_output=True, check=False)
    if result.returncode:
        raise ProofError(f"git {' '.join(arguments)} failed: {result.stderr.decode().strip()}")
    return result.stdout
