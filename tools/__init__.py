"""The commands that build, measure and teach from the book. They are not part of eoqlib."""

from pathlib import Path

ROOT = Path(__file__).parent.parent
BUILD = ROOT / "_build"
