"""Regenerates the figures of figures.md by running its examples: `make gallery`."""

import re
import shutil
import tempfile
from contextlib import chdir
from pathlib import Path

_DOCS = Path(__file__).resolve().parent

if __name__ == "__main__":
    page = (_DOCS / "figures.md").read_text(encoding="utf-8")
    examples = re.findall(r"^```python\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        Path("results").symlink_to(_DOCS.parent / "results")
        exec("\n".join(examples), {})
        for picture in Path().glob("*.png"):
            shutil.copy(picture, _DOCS / "gallery")
