import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

ROOT = Path(__file__).parent.parent
PACKAGES = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
FLOORS = sorted({name.split(".")[1] for name in PACKAGES if "." in name})


def source_files():
    files = [path for floor in FLOORS for path in (ROOT / floor).rglob("*") if path.is_file()]
    return [*ROOT.glob("*.py"), ROOT / "py.typed", *(path for path in files if "__pycache__" not in path.parts)]


def test_every_package_is_listed():
    tops = [folder for folder in ROOT.iterdir() if (folder / "__init__.py").exists()]
    found = {
        ".".join(("spreadrisk", *marker.parent.relative_to(ROOT).parts))
        for top in tops
        for marker in top.rglob("__init__.py")
    }
    assert found | {"spreadrisk"} == set(PACKAGES)


def test_a_wheel_built_from_the_sdist_holds_every_source_file(tmp_path):
    for path in [*source_files(), ROOT / "pyproject.toml", ROOT / "README.md"]:
        (tmp_path / path.relative_to(ROOT)).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, tmp_path / path.relative_to(ROOT))
    subprocess.run([sys.executable, "-P", "-m", "build", "--no-isolation", tmp_path], check=True, capture_output=True)
    with zipfile.ZipFile(next((tmp_path / "dist").glob("*.whl"))) as wheel:
        packed = {name for name in wheel.namelist() if ".dist-info" not in name}
    assert packed == {f"spreadrisk/{path.relative_to(ROOT).as_posix()}" for path in source_files()}
