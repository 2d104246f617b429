"""Find Chromium. As a command, this succeeds only if there is one."""

import os
import shutil
import sys

MISSING = (
    "no Chromium found: put chromium-headless-shell or chromium on the PATH, "
    "or set CHROMIUM to its path"
)
# The headless shell is Chromium without its toolbars, which take longer to load than most pages.
_NAMES = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"]


def chromium() -> str | None:
    chosen = os.environ.get("CHROMIUM")
    names = [chosen] if chosen else _NAMES
    return next(filter(None, map(shutil.which, names)), None)


if __name__ == "__main__":
    sys.exit(0 if chromium() else 1)
