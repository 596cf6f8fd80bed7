"""Redraws the pictures of the README and the manual from their examples: python docs/draw.py"""

import doctest
import re
import warnings
from pathlib import Path

from matplotlib import pyplot

DOCS = Path(__file__).parent

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for page in [
        DOCS.parent / "README.md",
        *DOCS.glob("tutorial-*.md"),
        DOCS / "method.md",
        DOCS / "embeddings.md",
        DOCS / "batches.md",
        DOCS / "drivers.md",
        DOCS / "rqa.md",
        DOCS / "lags.md",
        DOCS / "significance.md",
    ]:
        text = page.read_text("utf-8")
        examples = doctest.DocTestParser().get_examples(text)
        exec("".join(example.source for example in examples if not example.exc_msg), {})
        pictures = re.findall(r"images/(\w+\.png)", text)
        for number, name in zip(pyplot.get_fignums(), pictures, strict=True):
            pyplot.figure(number).savefig(DOCS / "images" / name, dpi=90)
        pyplot.close("all")
