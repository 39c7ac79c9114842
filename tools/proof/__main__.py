"""Prove that the working tree gives the numbers of a base commit. Exits with 1 if it does not, and 2 on a fault."""

import argparse
import sys
import textwrap
import time
from collections.abc import Callable, Collection
from pathlib import Path

from filelock import FileLock, Timeout

from .cases import CASES, MissingDataError
from .checks import CHECKS
from .versions import BUILD, PLANTED_FILE, Code, ProofError, commit_of, working_code
from .workspaces import CommandError, cached_base

_DIFFERENCES_SHOWN = 12


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m tools.proof", description=__doc__)
    parser.add_argument("--base", default="HEAD", help="the commit to compare with (default: HEAD)")
    parser.add_argument("--only", type=_names_among(CASES), help=f"cases, of {','.join(CASES)}")
    parser.add_argument("--checks", type=_names_among(CHECKS), default=list(CHECKS), help=f"of {','.join(CHECKS)}")
    parser.add_argument("--cache", type=Path, default=BUILD / "cache", help="where the base's workspaces are kept")
    parser.add_argument("--plant", action="store_true", help=f"plant a wrong sign in a copy of {PLANTED_FILE}")
    options = parser.parse_args()
    BUILD.mkdir(parents=True, exist_ok=True)
    try:
        with FileLock(BUILD / "lock", timeout=0):
            return _prove(options)
    except Timeout:
        print(f"Another proof is using {BUILD}. Wait for it to end.", file=sys.stderr)
    except ProofError as error:
        print(error, file=sys.stderr)
    return 2


def _names_among(known: Collection[str]) -> Callable[[str], list[str]]:
    def names(text: str) -> list[str]:
        unknown = [name for name in text.split(",") if name not in known]
        if unknown:
            raise argparse.ArgumentTypeError(f"{unknown[0]!r} is not one of {', '.join(known)}")
        return text.split(",")

    return names


def _prove(options: argparse.Namespace) -> int:
    commit, code = commit_of(options.base), working_code(plant=options.plant)
    passed, failed = [], []
    for name in options.only or (["mixed"] if options.plant else CASES):
        try:
            same = _prove_case(name, code, commit, options)
        except MissingDataError as error:
            if options.only:
                raise ProofError(f"{name}: {error}") from None
            print(f"{name}: skipped. {error}")
        else:
            (passed if same else failed).append(name)
    planted = f", with a wrong sign planted in {PLANTED_FILE}" if options.plant else ""
    if failed:
        print(f"FAILED against {commit}{planted}: {', '.join(failed)}.")
        return 1
    if options.plant:
        raise ProofError(f"The wrong sign in {PLANTED_FILE} went unnoticed by {', '.join(passed)}.")
    print(f"No number moved since {commit}: {', '.join(passed)} ({', '.join(options.checks)}).")
    return 0


def _prove_case(name: str, code: Code, commit: str, options: argparse.Namespace) -> bool:
    case = CASES[name]()
    base = cached_base(commit, name, case, options.cache.resolve())
    same = True
    for check in options.checks:
        started, folder = time.monotonic(), BUILD / "work" / name / check
        try:
            compared, differences = CHECKS[check](code, case, base, folder)
        except CommandError as error:
            compared, differences = "", [str(error)]
        verdict = f"{len(differences)} DIFFERENCE(S)" if differences else f"same: {compared}"
        print(f"{name}, {check} ({time.monotonic() - started:.0f} s): {verdict}", flush=True)
        if differences:
            same, listing = False, folder / "differences.txt"
            listing.write_text("\n".join(differences) + "\n")
            print(textwrap.indent("\n".join(differences[:_DIFFERENCES_SHOWN]), "  "))
            print(f"  All of them: {listing}\n  The base's workspace: {base.workspace}", flush=True)
    return same


if __name__ == "__main__":
    sys.exit(main())
