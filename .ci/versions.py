"""versions.py lowest|newest FILE: prints the path of a Python, and writes constraints for pip."""

import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

PROJECT = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
OLDEST = tuple(map(int, PROJECT["requires-python"].removeprefix(">=").split(".")))


def installed_pythons():
    """The released versions on PATH and in pyenv, with the path of each."""
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    found = {}
    for folder in [*map(Path, os.get_exec_path()), *pyenv.glob("versions/*/bin")]:
        for path in folder.glob("python3*"):
            if re.fullmatch(r"python3(\.\d+)?", path.name):
                # A pyenv shim fails unless its version is selected.
                said = subprocess.run([path, "-V"], capture_output=True, text=True).stdout
                if version := re.fullmatch(r"Python (\d+)\.(\d+)\.(\d+)\s*", said):
                    found.setdefault(tuple(map(int, version.groups())), path)
    return found


def lowest(pythons):
    oldest = [path for version, path in pythons.items() if version[:2] == OLDEST]
    if not oldest:
        sys.exit("Python {}.{} is neither on PATH nor in pyenv".format(*OLDEST))
    requirements = PROJECT["dependencies"] + PROJECT["optional-dependencies"]["cluster"]
    bounds = (re.match(r"([\w.-]+).*>=\s*([\w.]+)", text) for text in requirements)
    return oldest[0], [f"{bound[1]}=={bound[2]}" for bound in bounds if bound]


def newest(pythons):
    if max(pythons)[:2] <= sys.version_info[:2]:
        print(
            "\n*** WARNING: no newer Python is installed, so none is tested ***\n", file=sys.stderr
        )
    return pythons[max(pythons)], []


if __name__ == "__main__":
    python, pins = {"lowest": lowest, "newest": newest}[sys.argv[1]](installed_pythons())
    Path(sys.argv[2]).write_text("".join(f"{pin}\n" for pin in pins))
    print(python)
