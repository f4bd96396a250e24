"""Build the manual's site into the package, so that the window's Help works with no network.

Everything else about the package is in pyproject.toml. To install, run start.py.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py


class BuildWithManual(build_py):
    def run(self) -> None:
        super().run()
        site = Path("." if self.editable_mode else self.build_lib, "gui", "manual")
        shutil.rmtree(site, ignore_errors=True)
        with tempfile.TemporaryDirectory() as cache:
            sphinx = [sys.executable, "-m", "sphinx", "--quiet", "--doctree-dir", cache]
            subprocess.run([*sphinx, "docs", str(site)], check=True)


setup(cmdclass={"build_py": BuildWithManual})
