"""Detection of common formats that are not supported, with advice on what to do instead."""

import re

from stochmatroid.errors import MissingCostsError

_SNDLIB = (
    "native SNDlib files are not supported. Request the network by name instead, as in "
    "`stochmatroid generate sndlib/germany50 --costs storm`"
)
_TSPLIB = (
    "TSPLIB files are not supported. Write the edges as a table with the columns from,to,length, "
    "and pass it to `stochmatroid generate` with --costs"
)
_MATRIX_MARKET = (
    "this Matrix Market file contains a matrix but no costs; generate costs with `stochmatroid "
    "generate FILE --costs uniform` (in a suite, use the parameter `matrix`)"
)
_ADVICE_BY_SIGNATURE = {
    r"(?i)^\s*\?SNDlib|sndlib\.zib\.de/network|(?m:^[ \t]*(NODES|LINKS)\s*\([ \t]*$)": _SNDLIB,
    r"(?m)^[ \t]*(EDGE_WEIGHT_TYPE\s*:|(NODE_COORD|EDGE_WEIGHT|EDGE_DATA)_SECTION\s*$)": _TSPLIB,
    r"(?i)^\s*%+\s*MatrixMarket": _MATRIX_MARKET,
}


def reject_unsupported_format(text: str) -> None:
    """Raise an error with advice if the text is an SNDlib, TSPLIB or Matrix Market file."""
    for signature, advice in _ADVICE_BY_SIGNATURE.items():
        if re.search(signature, text[:10_000]):
            raise MissingCostsError(advice)
