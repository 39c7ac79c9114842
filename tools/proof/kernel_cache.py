"""Keeps Numba's cache true to the sources.

Numba recompiles a kernel when its own file changes, but not when a kernel or constant that it takes from another file
does. So each module's kernels are keyed by a hash of that module and of all that it imports, directly or not.
"""

import ast
import hashlib
import json
from collections.abc import Iterator
from pathlib import Path


def drop_stale_kernels(package: Path, cache: Path) -> None:
    """Delete the compiled kernels of each module whose key is not the one recorded by the last call."""
    record = cache / "keys.json"
    recorded = json.loads(record.read_text()) if record.exists() else {}
    keys = module_keys(package)
    for name in keys.keys() | recorded.keys():
        if keys.get(name) != recorded.get(name):
            module = package / name
            for compiled in cache.glob(f"{module.parent.name}_*/{module.stem}.*.nb[ic]"):
                compiled.unlink()
    cache.mkdir(parents=True, exist_ok=True)
    record.write_text(json.dumps(keys))


def module_keys(package: Path) -> dict[str, str]:
    """For each module, by its path in the package, the hash of its source and of those that it rests on."""
    sources = {path: path.read_bytes() for path in package.rglob("*.py")}
    imports = {path: set(_imported_files(path, source, package)) & sources.keys() for path, source in sources.items()}
    digests = {path: hashlib.sha256(source).digest() for path, source in sources.items()}
    keys = {}
    for module in sources:
        reached, frontier = set(), {module}
        while frontier:
            reached |= frontier
            frontier = set().union(*(imports[path] for path in frontier)) - reached
        key = hashlib.sha256(b"".join(digests[path] for path in sorted(reached)))
        keys[module.relative_to(package).as_posix()] = key.hexdigest()
    return keys


def _imported_files(module: Path, source: bytes, package: Path) -> Iterator[Path]:
    """Every file that an import statement of the module could mean. Most of them do not exist."""
    for node in ast.walk(ast.parse(source, module)):
        if isinstance(node, ast.Import):
            targets = [package.parent.joinpath(*alias.name.split(".")) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            start = module.parents[node.level - 1] if node.level else package.parent
            origin = start.joinpath(*(node.module or "").split("."))
            targets = [origin, *(origin / alias.name for alias in node.names)]
        else:
            continue
        for target in targets:
            yield from (target.with_suffix(".py"), target / "__init__.py")
