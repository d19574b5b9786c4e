"""Turns a chart's specification into a picture. It imports little, to start quickly in a worker."""

from __future__ import annotations

import math
import re
from typing import Any

import vl_convert

_MOST_PIXELS = 16_000_000
_SHARP = 2.0
_SIZE = re.compile(r'<svg[^>]*? width="([\d.]+)" height="([\d.]+)"')


def draw(specification: dict[str, Any], kind: str, version: str) -> bytes:
    """`kind` is "png" or "svg". A PNG has fewer dots to the inch where it would be huge."""
    svg = vl_convert.vegalite_to_svg(specification | {"padding": 16}, vl_version=version)
    if kind == "svg":
        return svg.encode()
    width, height = map(float, _SIZE.findall(svg[:1000])[0])
    return vl_convert.svg_to_png(svg, scale=min(_SHARP, math.sqrt(_MOST_PIXELS / width / height)))
