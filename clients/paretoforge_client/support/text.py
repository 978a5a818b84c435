"""Makes users' text and numbers fit to be shown."""

import math
import re

# Control characters, lone surrogates, and the marks that reorder or break a line.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """`text` with each character that could steer a terminal written as its escape."""
    return _UNPRINTABLE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def brief(value: object) -> str:
    """A value for a table or a label: numbers to six digits, and nothing as a dash."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        # Six digits would write a million with an exponent.
        return f"{value:,.0f}" if 1e5 <= abs(value) < 1e12 else f"{value:,.6g}"
    if isinstance(value, list):
        return f"[{', '.join(map(brief, value))}]"
    if isinstance(value, dict):
        return ", ".join(f"{brief(key)} {brief(item)}" for key, item in value.items())
    if value is None:
        return "-"
    return printable(str(value))


def counted(count: int, noun: str) -> str:
    """For example, "1 design" or "1,200 designs"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def percent(share: float) -> str:
    """With as many decimals as keep a share that is nearly 0 or 1 apart from them."""
    gap = min(share, 1 - share)
    if gap <= 0:
        return f"{share:.0%}"
    decimals = max(1, -math.floor(math.log10(100 * gap)))
    return f"{share:.{decimals}%}"
