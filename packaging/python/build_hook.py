# mypy: allow-subclassing-any
"""Builds the generator with make, and puts it in the wheel. $CCBF_BUILD names the build folder."""
from __future__ import annotations

import os
import re
import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

_ADVICE = ("ccbf did not build. It needs make, C and C++ compilers, GiNaC, libyaml, FLINT with "
           "Arb, and minizip; docs/install.md names the packages.")


class Generator(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        folder = os.environ.get("CCBF_BUILD", "build")
        try:
            subprocess.run(["make", "-s", f"-j{os.cpu_count() or 1}", f"BUILD={folder}", "all"],
                           cwd=self.root, check=True)
        except (OSError, subprocess.CalledProcessError) as error:
            raise SystemExit(f"{error}\n{_ADVICE}") from None
        built = Path(self.root, folder, "ccbf")
        self._scratch = tempfile.TemporaryDirectory()
        if version == "editable":
            link = Path(__file__).parent / "ccbf" / "bin" / "ccbf"
            link.parent.mkdir(exist_ok=True)
            link.unlink(missing_ok=True)
            link.symlink_to(built)
            return
        program = shutil.copy(built, self._scratch.name)
        if shutil.which("strip"):
            subprocess.run(["strip", program], check=True)
        build_data["force_include"][program] = "ccbf/bin/ccbf"
        # The program suits one platform, but any Python.
        build_data["pure_python"] = False
        build_data["tag"] = "py3-none-" + re.sub(r"[-.]", "_", sysconfig.get_platform())

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()
