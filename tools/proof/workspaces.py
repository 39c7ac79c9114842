"""What a case is, and how one version of the code builds its workspace."""

import hashlib
import json
import platform
import shlex
import shutil
import sys
from dataclasses import dataclass, replace
from importlib.metadata import distributions
from pathlib import Path

from filelock import FileLock
from llvmlite.binding import get_host_cpu_features

from .texts import without_times
from .versions import Code, ProofError, base_code


@dataclass(frozen=True)
class Command:
    """The arguments of `spreadrisk`, run in the workspace, and the exit code that they must give."""

    line: str
    exit_code: int = 0


Files = dict[str, str | bytes]
"""Files to write into the workspace, by path."""


@dataclass(frozen=True)
class Case:
    steps: list[Files | Command]
    backfill: Command | None
    """A backfill that has nothing to compute after the steps, if the case has one."""
    fills: tuple[str, ...]
    """Tables that must have rows, so that a case cannot pass by computing nothing."""
    compiles_afresh: bool = False
    """The last bit of the intensity models depends on the order in which their kernels were compiled and cached."""


@dataclass(frozen=True)
class Built:
    """A case's workspace, and what its commands printed."""

    folder: Path

    @property
    def workspace(self) -> Path:
        return self.folder / "workspace"

    @property
    def warehouse(self) -> Path:
        return self.workspace / "warehouse.duckdb"

    @property
    def record(self) -> Path:
        """Written last, so it also marks the workspace as complete."""
        return self.folder / "output.json"

    def output(self) -> dict[str, str]:
        return {name: without_times(text) for name, text in json.loads(self.record.read_text()).items()}


class CommandError(Exception):
    """A command did not end with the exit code of its case."""


def run(code: Code, workspace: Path, command: Command) -> tuple[str, str]:
    """The standard output and error of a command, with a dot for the workspace's path."""
    result = code.python("-m", "spreadrisk", *shlex.split(command.line), cwd=workspace)
    if result.returncode != command.exit_code:
        printed = "\n".join(f"  {line}" for line in (result.stderr + result.stdout).splitlines()[-30:])
        raise CommandError(f"`{command.line}` exited with {result.returncode}, not {command.exit_code}\n{printed}")
    return result.stdout.replace(str(workspace), "."), result.stderr.replace(str(workspace), ".")


def build(code: Code, case: Case, folder: Path) -> Built:
    built, output = Built(folder), {}
    shutil.rmtree(folder, ignore_errors=True)
    built.workspace.mkdir(parents=True)
    if case.compiles_afresh:
        code = replace(code, other_kernels=folder / "numba")
    for number, step in enumerate(case.steps, 1):
        if isinstance(step, Command):
            stdout, stderr = run(code, built.workspace, step)
            output |= {f"step {number}, `{step.line}`, output": stdout, f"step {number}, `{step.line}`, log": stderr}
            continue
        for name, content in step.items():
            (built.workspace / name).parent.mkdir(exist_ok=True)
            (built.workspace / name).write_bytes(content.encode() if isinstance(content, str) else content)
    partial = built.record.with_suffix(".part")
    partial.write_text(json.dumps(output, indent=1))
    partial.rename(built.record)
    return built


def cached_base(commit: str, name: str, case: Case, cache: Path) -> Built:
    """The base's workspace, built unless the cache has it for the same steps, libraries and processor."""
    libraries = sorted({(each.name, each.version) for each in distributions() if each.name != "spreadrisk"})
    machine = sys.version, platform.machine(), get_host_cpu_features().flatten()
    key = hashlib.sha256(repr((case, libraries, machine)).encode()).hexdigest()[:12]
    built = Built(cache / commit / f"{name}-{key}")
    built.folder.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(built.folder.with_suffix(".lock")):
        if not built.record.exists():
            print(f"{name}: building with {commit}", flush=True)
            try:
                build(base_code(commit), case, built.folder)
            except CommandError as error:
                raise ProofError(f"The base cannot build the case {name}: {error}") from None
    return built
