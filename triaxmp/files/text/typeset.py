"""The rows of a Markdown or LaTeX table as tab-separated ones, so that all our formats read back."""

import re

_RULE = re.compile(r"\|[-:| ]++|\\(?:hline|(?:top|mid|bottom)rule|(?:begin|end)\{tabular\}.*+)")
_ESCAPE = re.compile(r"\\([^\w\s]|_)")


def without_markup(line: str) -> str:
    r"""A row of Markdown or LaTeX with tabs between its cells. Any other line is returned as it is.

    >>> without_markup(r"| back\_azimuth | 1.5 |"), without_markup(r"1 & 2 \\"), without_markup("|---|")
    ('back_azimuth\t1.5', '1\t2', '')
    """
    text = line.strip()
    if not (text.startswith(("|", "\\")) or text.endswith("\\\\")):
        return line
    if _RULE.fullmatch(text):
        return ""
    if text.startswith("|") and text.endswith("|"):
        cells = re.split(r"(?<!\\)\|", text[1:-1])
    elif text.endswith("\\\\"):
        cells = re.split(r"(?<!\\)&", text[:-2])
    else:
        return line
    return "\t".join(_ESCAPE.sub(r"\1", cell.strip()) for cell in cells)
