"""How many of the truly bad pages `read` doubts, and how many good ones.

python benchmarks/doubts.py TRUTH OUTPUT [TRUTH OUTPUT ...]

A page is bad if its CER is over 5 %. That counts wrong order and lost lines too.
"""

import logging
import sys
from collections import Counter
from pathlib import Path

from offizin.evaluation.text_evaluation import evaluate_text
from offizin.formats.page_xml import read_page

BAD_CER = 0.05

if __name__ == "__main__":
    logging.disable(logging.WARNING)
    pages: Counter[bool] = Counter()
    doubted: Counter[bool] = Counter()
    for truth, output in zip(sys.argv[1::2], sys.argv[2::2], strict=True):
        for name, rates in evaluate_text(truth, output, "search").items.items():
            if (path := Path(output, f"{name}.xml")).exists():
                is_bad, doubts = rates.cer > BAD_CER, read_page(path).doubts
                pages[is_bad] += 1
                doubted[is_bad] += bool(doubts)
                if is_bad or doubts:
                    print(f"{name}: CER {rates.cer:.1%}; {'; '.join(doubts) or 'not doubted'}")
    print(
        f"doubted: {doubted[True]} of {pages[True]} bad pages, {doubted[False]} of {pages[False]} good ones"
    )
