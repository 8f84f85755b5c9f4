"""Print where Python packages go under a prefix, relative to that prefix."""

import site
import sys
from pathlib import Path


def site_directory(prefix: Path) -> Path:
    """One that this interpreter searches if there is one, or else the usual one."""
    for directory in map(Path, site.getsitepackages()):
        if directory.is_relative_to(prefix / "lib") or directory.is_relative_to(prefix / "lib64"):
            return directory.relative_to(prefix)
    return Path("lib", f"python3.{sys.version_info.minor}", "site-packages")


if __name__ == "__main__":
    print(site_directory(Path(sys.argv[1])))
