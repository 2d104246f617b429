"""Build the site, which prints itself to a PDF, and copy that to _build/eoq-companion.pdf."""

import shutil
import sys

from tools import BUILD, ROOT
from tools.book import FRONT_PAGE, build_if_stale
from tools.browser import MISSING, chromium
from tools.site.printing import PDF

if __name__ == "__main__":
    if not chromium():
        sys.exit(MISSING)
    build_if_stale()
    shutil.copy(FRONT_PAGE.parent / PDF, BUILD)
    print(f"Wrote {(BUILD / PDF.name).relative_to(ROOT)}")
