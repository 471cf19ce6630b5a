"""Runs simulations cheaply, and reads reports back into numbers through their own axes."""
import csv
import re
from html import unescape

import numpy as np

from harness import ROOT, ccbf, small_spec, write_spec

QUICK = {"CC": f"sh {ROOT}/tests/support/quick-cc.sh"}


def play(folder, spec, *arguments, command="simulate", env=None, **options):
    path = write_spec(folder, spec) if isinstance(spec, dict) else spec
    return ccbf(command, path, *arguments, env={**QUICK, **(env or {})}, **options)


def read_csv(path):
    """The columns by name; all but `status` as numbers."""
    with open(path) as file:
        names, *rows = csv.reader(file)
    return {name: np.array(cells if name == "status" else [float(cell or "nan") for cell in cells])
            for name, cells in zip(names, zip(*rows))}


def planar_spec(**changes):
    """A point that steers freely in the plane."""
    return small_spec(**{"states": ["x", "y"], "dynamics": {"x": "u", "y": "v"},
                         "inputs": {name: {"min": -1, "max": 1} for name in "uv"}, **changes})


class Figure:
    def __init__(self, html):
        self.html = html
        self.title = unescape(re.search("<figcaption>(.*?)<", html)[1])
        self.drawing, key = html.split('<div class="key">')
        self.key = [unescape(label) for label in re.findall("</svg>(.*?)</span>", key)]

    def ticks(self, axis):
        """Pixels, and the values that are written there."""
        found = re.findall(f'<text class="{axis}" x="(.*?)" y="(.*?)">(.*?)<', self.html)
        return np.array(found, float).T[["xy".index(axis), 2]]

    def to_values(self, pixels):
        return np.array([np.polyval(np.polyfit(*self.ticks(axis), 1), column)
                         for axis, column in zip("xy", np.transpose(pixels))]).T

    def to_pixels(self, values):
        return np.array([np.polyval(np.polyfit(*self.ticks(axis)[::-1], 1), column)
                         for axis, column in zip("xy", np.transpose(values))]).T

    def vertices(self, outline):
        return self.to_values(np.array(re.findall(r"[ML]([-\d.]+) ([-\d.]+)", outline), float))

    def outlines(self, attribute):
        return re.findall(f'<path {attribute} d="(.*?)"', self.drawing)

    def line(self, tip):
        return self.vertices(re.search(f'd="([^"]*)"><title>{re.escape(tip)}<', self.drawing)[1])


class Report:
    def __init__(self, path):
        self.path = path
        self.html = path.read_text()
        self.text = unescape(re.sub("<.*?>", " ", self.html.split("<body>")[1]))
        self.tone, verdict = re.search('id="verdict" class="(.*?)">(.*?)<', self.html).groups()
        self.verdict = unescape(verdict)
        self.figures = [Figure(html) for html in re.findall("<figure.*?</figure>", self.html, re.S)]
        self.plane = self.figures[0] if self.figures else None
        for value in re.findall(r' (?:d|c?[xy]|viewBox)="(.*?)"', self.html):
            assert "nan" not in value and "inf" not in value

    def __getitem__(self, title):
        return next(figure for figure in self.figures if figure.title == title)


def report_on(folder, spec, *arguments, name="report.html", **options):
    """The page, and what the command printed."""
    result = play(folder, spec, "--report", folder / name, *arguments, **options)
    return Report(folder / name), result.stdout
