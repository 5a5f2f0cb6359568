"""Formats that people are likely to try and that we do not read, each with a way on."""

import re

from stochmatroid.errors import MissingCostsError

_SNDLIB = (
    "this is an SNDlib file, which is not read. Ask for one of SNDlib's networks by name, as in "
    "`stochmatroid generate sndlib/germany50 --costs storm`, or save its links as a table: "
    "from,to,length"
)
_TSPLIB = (
    "this is a TSPLIB file, which is not read. Write the edges that you want as a table, "
    "from,to,length, and give that to `stochmatroid generate` with --costs"
)
_MATRIX_MARKET = (
    "this is a Matrix Market file, which holds a matrix and no costs; draw some with "
    "`stochmatroid generate FILE --costs uniform`, or name it as the `matrix` of a suite's block"
)
_SIGNS = {
    r"(?i)^\s*\?SNDlib|sndlib\.zib\.de/network|(?m:^[ \t]*(NODES|LINKS)\s*\([ \t]*$)": _SNDLIB,
    r"(?m)^[ \t]*(EDGE_WEIGHT_TYPE\s*:|(NODE_COORD|EDGE_WEIGHT|EDGE_DATA)_SECTION\s*$)": _TSPLIB,
    r"(?i)^\s*%+\s*MatrixMarket": _MATRIX_MARKET,
}


def refuse_foreign(text: str) -> None:
    for sign, advice in _SIGNS.items():
        if re.search(sign, text[:10_000]):
            raise MissingCostsError(advice)
