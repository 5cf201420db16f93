"""Tables for LaTeX. They need only booktabs, and compile with pdflatex whatever a label holds."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from pricearena_tournaments._output.tables.digits import COMMA_SPACE, DIGIT_SPACE
from pricearena_tournaments._output.tables.fitting import GAP, column_widths, fold, parts
from pricearena_tournaments._output.tables.layout import Table
from pricearena_tournaments._output.tables.plain import printable

_LINES_A_PAGE = 36
_MOST_NOTES = 16  # More would make a float taller than the page, so they follow it as running text.
_NARROWEST = 16
# The letters that an article's line holds in the usual font of a table and in a smaller one, with each gap
# between columns counted as two.
_USUAL_WIDTH, _WIDTH = 84, 102
# Counting letters is not enough, since digits, signs and bold type are wider than the average letter. These
# are the widths in points of that line, of a gap, and of the letters in the smaller font, rounded up.
_LINE_POINTS, _GAP_POINTS, _WIDE_LETTER, _BOLD = 345, 5, 6.7, 1.14
_LETTER_POINTS = {
    **dict.fromkeys(f".,:;il{COMMA_SPACE}", 2.3),
    **dict.fromkeys(" fj", 2.75),
    **dict.fromkeys("-rst()", 3.2),
    **dict.fromkeys(f"0123456789acegoz*–{DIGIT_SPACE}", 4.0),
    **dict.fromkeys("bdhknpquvxy", 4.45),
}

_SIGNS = {
    **{sign: f"\\{sign}" for sign in "#$%&_{}"},
    # In braces, these can start no optional argument and form no ligature.
    **{sign: f"{{{sign}}}" for sign in "[]*"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "'": r"\textquotesingle{}",
    "`": r"\textasciigrave{}",
    '"': r"\texttt{\char34}",
    "±": r"$\pm$",
    "×": r"$\times$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "−": "$-$",
    "√": r"$\surd$",
    "∞": r"$\infty$",
    "·": r"$\cdot$",
    "…": r"\ldots{}",
    "–": r"\textendash{}",
    "—": r"\textemdash{}",
    "†": r"\dag{}",
    "‡": r"\ddag{}",
    "§": r"\S{}",
    "¶": r"\P{}",
    DIGIT_SPACE: r"\phantom{0}",
    COMMA_SPACE: r"\phantom{,}",
    "€": r"\texteuro{}",
    "£": r"\pounds{}",
    "ς": r"$\varsigma$",
    **{
        sign: f"\\{name}{{}}"
        for sign, name in zip("ßæÆøØłŁœŒ", ["ss", "ae", "AE", "o", "O", "l", "L", "oe", "OE"], strict=True)
    },
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)),
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)


class _Page(NamedTuple):
    """What one float holds, already in LaTeX. A `small` one is set in the smaller font."""

    align: str
    small: bool
    header: str
    rows: list[str]


def escape(text: str) -> str:
    escaped = "".join(map(_letter, unicodedata.normalize("NFC", printable(text))))
    return escaped.replace("--", "-{}-").replace("--", "-{}-")


def _letter(letter: str) -> str:
    if letter in _SIGNS or letter.isascii():
        return _SIGNS.get(letter, letter)
    if "α" <= letter <= "ω" or "Α" <= letter <= "Ω":
        name = unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
        return f"$\\{name.capitalize() if letter.isupper() else name}$"
    parts = unicodedata.normalize("NFD", letter)
    if parts[0].isascii() and parts[1:] in _ACCENTS:
        return f"\\{_ACCENTS[parts[1:]]}{{{parts[0]}}}"
    return f"{{[}}U+{ord(letter):04X}{{]}}"  # pdflatex has no glyph for it.


def to_latex(table: Table) -> str:
    """A float cannot break across pages, so a long or a wide table becomes several."""
    pages = [
        page
        for part in parts(table, _WIDTH)
        for columns in _split_to_fit(table, part)
        for page in _pages(table, columns)
    ]
    notes = [rf"{escape(note)}\par" for note in table.notes]
    under, after = (notes, []) if len(notes) <= _MOST_NOTES else ([], notes)
    floats = [
        _float(table, page, under if i == len(pages) - 1 else [], first=not i) for i, page in enumerate(pages)
    ]
    running_text = ["\n".join([r"{\scriptsize\raggedright", *after, "}"])] if after else []
    return "\n\\clearpage\n".join([*floats, *running_text])


def _split_to_fit(table: Table, columns: list[int]) -> list[list[int]]:
    """Halve the columns until they fit the line. Each part repeats those that name the row."""
    count = table.repeated or table.align.find("r")
    keys, rest = columns[:count], columns[count:]
    if count < 1 or len(rest) < 2 or _fits(table, columns, _label_width(table, columns), stacked=True):
        return [columns]
    halves = rest[: (len(rest) + 1) // 2], rest[(len(rest) + 1) // 2 :]
    if not all(_fits(table, [*keys, j], _NARROWEST, stacked=True) for j in rest):
        return [columns]  # A label is too long for the line, and no split would help.
    return [part for half in halves for part in _split_to_fit(table, [*keys, *half])]


def _fits(table: Table, columns: list[int], label_width: int, stacked: bool) -> bool:
    """Whether the columns fit the line in the smaller font. `stacked` headers take two lines."""

    def widest(j: int) -> float:
        distinct = {(row[j], (i, j) in table.bold) for i, row in enumerate(table.rows)}
        cells = (
            _points(line) * (_BOLD if bold else 1)
            for text, bold in distinct
            for line in _lines(text, table.align[j], label_width)
        )
        return max([*map(_points, _header_lines(table.headers[j], stacked)), *cells])

    return sum(map(widest, columns)) + _GAP_POINTS * (len(columns) - 1) <= _LINE_POINTS


def _points(text: str) -> float:
    minus_sign = 3.1 if text.startswith("-") else 0  # It is wider than a hyphen.
    return minus_sign + sum(_LETTER_POINTS.get(letter, _WIDE_LETTER) for letter in text)


def _lines(text: str, side: str, label_width: int) -> list[str]:
    return fold(printable(text), label_width) if side == "l" else [printable(text)]


def _header_lines(header: str, stacked: bool) -> list[str]:
    return header.rsplit(" ", 1) if stacked else [header]


def _header(header: str, side: str, stacked: bool) -> str:
    lines = list(map(escape, _header_lines(header, stacked)))
    if len(lines) == 1:
        return lines[0]
    return rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}" + r"\\".join(lines) + r"\end{tabular}"


def _pages(table: Table, columns: list[int]) -> list[_Page]:
    """The pages of these columns. They share one font and one header, which depend on all the rows."""
    pages: list[list[str]] = [[]]
    height, width, widths = 0, _label_width(table, columns), column_widths(table)
    for i, row in enumerate(table.rows):
        folded = {j: _lines(row[j], table.align[j], width) for j in columns}
        lines = max(map(len, folded.values()))
        if pages[-1] and height + lines > _LINES_A_PAGE:
            pages.append([])
            height = 0
        pages[-1].append(_row(_entry(folded[j], table.align[j], (i, j) in table.bold) for j in columns))
        height += lines
    stacked = not _fits(table, columns, width, stacked=False)
    header = _row(_header(table.headers[j], table.align[j], stacked) for j in columns)
    small = sum(widths[j] + GAP for j in columns) > _USUAL_WIDTH
    return [_Page("".join(table.align[j] for j in columns), small, header, rows) for rows in pages]


def _label_width(table: Table, columns: list[int]) -> int:
    """The most letters that a column of words may take, if the table is to fit the line."""
    # A table that can be split has many narrow columns, whose gaps take less room than they are counted as.
    widths, room = column_widths(table), _WIDTH if table.repeated else _WIDTH - 10

    def total(limit: int) -> int:
        return sum(GAP + (min(widths[j], limit) if table.align[j] == "l" else widths[j]) for j in columns)

    limits = (limit for limit in range(_WIDTH // 2, _NARROWEST, -1) if total(limit) <= room)
    return next((limit for limit in limits if _fits(table, columns, limit, stacked=False)), _NARROWEST)


def _float(table: Table, page: _Page, notes: list[str], first: bool) -> str:
    if first:
        caption = escape(f"{table.caption} {table.headline}".strip())
        heading = [rf"\caption{{{caption}}}", rf"\label{{tab:{table.name}}}"]
    else:
        heading = [rf"\caption{{{escape(table.caption)} (Continued.)}}"]
    size, gap = ("scriptsize", 2.5) if page.small else ("footnotesize", 4)
    lines = [
        r"\begin{table}[htbp]",
        # The penalties keep TeX from hyphenating a name in the caption or the notes.
        rf"\centering\{size}\setlength{{\tabcolsep}}{{{gap}pt}}\hyphenpenalty=10000 \exhyphenpenalty=10000",
        *heading,
        r"\smallskip",
        rf"\begin{{tabular}}{{@{{}}{page.align}@{{}}}}",
        r"\toprule",
        page.header,
        r"\midrule",
        *page.rows,
        r"\bottomrule",
        r"\end{tabular}\par\smallskip",
        r"\scriptsize\raggedright",
        *notes,
        r"\end{table}",
    ]
    return "\n".join(lines)


def _row(entries: Iterable[str]) -> str:
    return " & ".join(entries) + r" \\"


def _entry(texts: list[str], side: str, bold: bool) -> str:
    lines = list(map(escape, texts))
    if side == "r" and texts[0].startswith("-") and len(texts[0]) > 1:
        lines[0] = "$-$" + lines[0][1:]
    lines = [rf"\textbf{{{line}}}" for line in lines] if bold else lines
    if len(lines) <= 1:
        return "".join(lines)
    return r"\begin{tabular}[t]{@{}l@{}}" + r"\\".join(lines) + r"\end{tabular}"
