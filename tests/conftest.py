"""Shares the tests between the two suites, and ends a run with the line that CI reads."""
from pathlib import Path

INTEGRATION = Path(__file__).parent / "integration"


def pytest_addoption(parser):
    parser.addoption("--integration", action="store_true",
                     help="run tests/integration and the tests marked long, and no others")


def pytest_ignore_collect(collection_path, config):
    return (collection_path == INTEGRATION and not config.getoption("integration")) or None


def pytest_collection_modifyitems(config, items):
    if config.getoption("integration"):
        items[:] = [item for item in items
                    if item.get_closest_marker("long") or INTEGRATION in item.path.parents]
    else:
        items[:] = [item for item in items if not item.get_closest_marker("long")]


def pytest_unconfigure(config):
    reporter = config.pluginmanager.get_plugin("terminalreporter")
    if reporter and not hasattr(config, "workerinput"):
        passed, failed, broken = (len(reporter.stats.get(kind, []))
                                  for kind in ("passed", "failed", "error"))
        print(f"{passed} passed, {failed + broken} failed")
