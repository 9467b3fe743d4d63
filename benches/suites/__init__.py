"""One benchmark suite for each tool."""

import sys
from pathlib import Path

# The yardsticks import their helpers by this name, and so do we.
sys.path.append(str(Path(__file__).resolve().parents[1] / "yardsticks"))
