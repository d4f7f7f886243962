"""What the figures were taken on."""

import os
import platform
import re
from importlib.metadata import version
from pathlib import Path


def run(folder: Path) -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    packages = ", ".join(f"{name} {version(name)}" for name in ("DuckDB", "NumPy", "PyArrow", "Desbordante", "PySpark"))
    return (
        f"{os.cpu_count()} cores of {model[1] if model else platform.machine()}, {memory:.0f} GiB, "
        f"{platform.system()}; Python {platform.python_version()}, {packages}."
    )
