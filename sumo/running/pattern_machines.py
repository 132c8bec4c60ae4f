"""`sumo.regex`: from the text of a pattern to its machine."""

from collections.abc import Sequence

from sumo import lang
from sumo.wfst.machine import Machine


def regex(
    text: str, semiring: str = "tropical", **variables: Machine | str | float | Sequence[str]
) -> Machine:
    """The optimised machine of a pattern, written as in a script.

    `semiring` is `tropical`, `log`, `real` or `boolean`. The other keywords are the pattern's
    `$variables`. As in a script, a string there is one symbol, and a list is a union.

    >>> regex("a:b/1 c*").lookdown("acc")
    [('bcc', 1.0)]
    >>> regex("s -> z || $vowel _ $vowel", vowel=["e", "o"]).rewrite("roses")
    'rozes'
    """
    if not isinstance(text, str):
        raise TypeError(f"a pattern is a str, not {type(text).__name__}")
    return lang.regex(text, semiring, variables)
