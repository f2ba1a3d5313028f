"""Where the dashboard's scripts and the shipped data lie, in a checkout and in an installed wheel."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
SITE = PACKAGE / "_site" if (PACKAGE / "_site" / "app.py").exists() else PACKAGE.parent
DATA = SITE / "data"
