"""Markdown tables, printed and, if asked, put between a page's marker comments."""
import platform
import re
import sys
from pathlib import Path

from toolchain import DEFAULT_FLAGS, ROOT, Failure, Toolchain, run

TARGET_HEADINGS = ["what", "measured", "target", "verdict"]


def figure(value):
    """Three significant digits, or a whole number with commas."""
    return f"{value:,.0f}" if abs(value) >= 99.95 else f"{value:#.3g}"


def microseconds(nanoseconds):
    return figure(nanoseconds / 1000)


def table(headings, rows):
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def target(what, measured, relation, bound, unit=""):
    met = {"under": measured < bound, "at most": measured <= bound,
           "at least": measured >= bound}[relation]
    shown = f"{measured:,}" if isinstance(measured, int) else figure(measured)
    if shown == figure(bound):
        shown = f"{measured:.5g}"  # so that the verdict can be seen to be right
    return [what, f"{shown}{unit}", f"{relation} {bound:,}{unit}", "met" if met else "**MISSED**"]


def machine(tools):
    info = Path("/proc/cpuinfo").read_text()
    models = re.findall(r"^model name\s*: (.*)", info, re.MULTILINE) or [platform.machine()]
    compiler = run("gcc", "-dumpfullversion").stdout.strip()
    return (f"{len(models)} cores of {models[0]}, {platform.freedesktop_os_release()['NAME']} "
            f"{platform.freedesktop_os_release().get('VERSION_ID', '')}, gcc {compiler} "
            f"`{' '.join(tools.flags)}`")


def replace_section(page, name, text):
    start, end = f"<!-- {name} -->\n", f"<!-- end of {name} -->"
    before, found, rest = page.partition(start)
    if not found or end not in rest:
        raise Failure(f"the page has no markers for '{name}'")
    return f"{before}{start}\n{text}\n\n{rest[rest.index(end):]}"


def add_options(parser, parts):
    parser.add_argument("--ccbf", type=Path, default=ROOT / "build/ccbf", help="the generator")
    parser.add_argument("--work", type=Path, default=ROOT / "build/bench",
                        help="where to keep filters, tapes and profiles")
    parser.add_argument("--cflags", default=" ".join(DEFAULT_FLAGS), help="as --cflags='-O3'")
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--part", dest="parts", action="append", choices=parts)
    choice.add_argument("--write", type=Path, metavar="PAGE",
                        help="also put the tables between this page's markers")


def sections(options, parts, command):
    tools = Toolchain(options.ccbf.resolve(), options.work.resolve(), tuple(options.cflags.split()))
    targets = []
    yield "machine", f"{command} on {machine(tools)}."
    for part in options.parts or parts:
        text, more = parts[part](tools, options)
        targets += more
        yield part, text
    if targets:
        yield "targets", table(TARGET_HEADINGS, targets)


def publish(options, parts, command, prefix=""):
    """Each part returns a table and its targets' rows. The page is written only once all are in,
    and takes no targets. A missed target is a result, not an error."""
    found = {}
    try:
        for name, text in sections(options, parts, command):
            print(f"## {name}\n\n{text}\n", flush=True)
            if name != "targets":
                found[prefix + name] = text
        if options.write:
            page = options.write.read_text()
            for name, text in found.items():
                page = replace_section(page, name, text)
            options.write.write_text(page)
    except (Failure, OSError) as error:
        sys.exit(f"bench: {error}")
