"""Prints each `>=` that users of pyproject.toml meet as `==`: a constraints file for pip."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
for requirement in project["dependencies"] + project["optional-dependencies"]["cluster"]:
    if bounded := re.match(r"([\w.-]+).*>=\s*([\w.]+)", requirement):
        print("{}=={}".format(*bounded.groups()))
