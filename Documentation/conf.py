# SPDX-License-Identifier: GPL-2.0
"""Sphinx settings. "make docs" sets UHASH_LINUX to a kernel's source."""

import os
import sys
from pathlib import Path

linux: Path = Path(os.environ["UHASH_LINUX"])
top: Path = Path(__file__).parent.parent
sys.path.insert(0, str(linux / "Documentation/sphinx"))

project: str = "uhash"
release: str = (top / "VERSION").read_text().strip()
extensions: list[str] = ["kerneldoc"]
kerneldoc_bin: str = str(linux / "scripts/kernel-doc")
kerneldoc_srctree: str = str(top)
primary_domain: str = "c"
highlight_language: str = "c"
c_id_attributes: list[str] = ["__must_check", "__rcu"]
html_show_copyright: bool = False
html_theme_options: dict[str, str] = {"page_width": "1100px"}
