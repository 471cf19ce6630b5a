"""Reports as headless Chromium lays them out."""
import json
import re
import shlex
from html import unescape

import numpy as np

from harness import run, write_spec
from reports import planar_spec, report_on

HOSTILE = "</title></pre><img src=x onerror=alert(1)>\"'&amp;$(x)"
# Reports forbid scripts, so this page holds each in a frame and measures it from outside.
INSPECTOR = """<body><script>
const overlap = (a, b) =>
    a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom - 2 && b.top < a.bottom - 2;
function inspect(page, points) {
    const all = (selector, within = page) => [...within.querySelectorAll(selector)];
    const box = element => element.getBoundingClientRect();
    const folded = all("details").map(fold => !fold.open && (fold.open = true));
    const unsafe = page.querySelector(".data .bad.region");
    return {
        tags: [...new Set(all("*").map(element => element.localName))],
        folded,
        links: all("[src], [href]").map(element => element.getAttribute("href")),
        subject: page.querySelector("header span").textContent,
        command: page.querySelector("pre").textContent,
        verdict_bottom: box(page.getElementById("verdict")).bottom,
        first_other: Math.min(...all("figure, table").map(element => box(element).top)),
        overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
        figures: all("figure").length,
        unseen: all(".data > path.line").filter(line => !(line.getTotalLength() > 0) ||
            getComputedStyle(line).stroke == "none").length,
        collisions: all("figure > svg").flatMap(svg => all("text:not(.moment)", svg)
            .filter((text, i, texts) =>
                box(text).left < box(svg).left - 1 || box(text).right > box(svg).right + 1 ||
                texts.slice(0, i).some(other => overlap(box(text), box(other))))
            .map(text => svg.ariaLabel + ": " + text.textContent)),
        filled: points.map(([x, y]) => unsafe.isPointInFill(new DOMPoint(x, y)))};
}
onload = () => document.body.textContent = JSON.stringify(
    [...document.querySelectorAll("iframe")].map(frame => inspect(frame.contentDocument, POINTS)));
</script>"""
TAGS = set("html head meta title style body header footer h1 h2 span p pre div table tbody tr th "
           "td figure figcaption svg g path text rect circle clipPath use details summary".split())


def inspect(folder, frames, points):
    page = folder / "inspector.html"
    page.write_text(INSPECTOR.replace("POINTS", json.dumps(points.tolist())) + "".join(
        f'<iframe src="{report.path.name}" width="{width}" height="800"></iframe>'
        for report, width in frames))
    dom = run("chromium", "--headless", "--no-sandbox", "--disable-gpu", "--dump-dom",
              "--allow-file-access-from-files", "--disable-background-networking",
              "--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={folder}/profile",
              page.as_uri(), env={"HOME": str(folder)}, timeout=300).stdout
    return json.loads(unescape(re.search("<body>(.*)</body>", dom, re.S)[1]))


def crowded_spec():
    """Twelve states of awkward sizes, a ring with a safe hole in it, and a wall that moves."""
    sizes = [1e-9, 1e-4, 0, -1, 37, -1e5, 1e12, -1e200, 1e-200, 0.00123]
    spec = planar_spec(
        constraints={"ring": "((x - 2)^2 + (y - 1)^2 - 0.5)^2 >= 0.3^2", "wall": "y <= 2 + t/4"},
        period=0.05, nominal={"u": 1, "v": "cos(t/2)"},
        scenario={"start": {"x": 0, "y": 0, "s4": 1e9}, "duration": 3, "substeps": 1})
    spec["states"] += [f"s{i}" for i in range(len(sizes))]
    spec["dynamics"].update({f"s{i}": f"{size}*cos(t)" for i, size in enumerate(sizes)})
    return spec


def test_pages_are_legible_inert_and_true_in_a_browser(tmp_path):
    path = write_spec(tmp_path, crowded_spec(), HOSTILE + ".yaml")
    change = f"constraints.wall=y <= 2 + t/4 # {HOSTILE}"
    single, _ = report_on(tmp_path, path, "--set", change, expect=None)
    methods, table = report_on(tmp_path, path, command="compare", name="all.html", expect=None)
    for line in table.splitlines()[2:8]:
        assert " ".join(line.split()) in " ".join(methods.text.split())
    assert {"none", "ecbf", "hocbf", "static", "adaptive"} <= set(methods.plane.key)

    pixels = np.random.default_rng(1).uniform(0, [480, 420], (1500, 2))
    results = inspect(tmp_path, [(single, 1280), (single, 390), (methods, 1280)], pixels)
    for result in results:
        assert set(result["tags"]) <= TAGS
        assert all(link.startswith("#") for link in result["links"])
        assert result["folded"] and all(result["folded"])
        assert result["verdict_bottom"] <= result["first_other"] < 250
        assert (result["overflow"], result["unseen"], result["collisions"]) == (0, 0, [])
    assert results[0]["figures"] == 1 + 3 + 2 + 12 + 4 + 2 + ("Events" in single.text)
    assert shlex.split(results[0]["subject"]) == [str(path), "--set", change]
    assert shlex.split(results[0]["command"])[:5] == ["ccbf", "simulate", str(path), "--set",
                                                      change]

    x, y = single.plane.to_values(pixels).T
    depth = 0.3 - np.abs((x - 2)**2 + (y - 1)**2 - 0.5)
    clear = np.abs(depth) > 0.01
    assert (depth > 0).sum() > 30 and (np.hypot(x - 2, y - 1) < 0.4).sum() > 5
    assert (np.array(results[0]["filled"]) == (depth > 0))[clear].all()
