"""Escaping plain text for LaTeX, so that pdflatex typesets it without any further package."""

import re
import unicodedata

_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau phi chi psi "
    "omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)
_SIGNS = r"- \| ' \le \ge \ne \approx \infty \sum \to \gets ^\dagger ^+ ^- _0 _1 _2"
_MATH = dict(zip("−‖′≤≥≠≈∞∑→←†⁺⁻₀₁₂", _SIGNS.split(), strict=True))
_MATH |= {
    letter: f"\\{name}"
    for letter, name in zip("αβγδεζηθικλμνξπρστφχψωΓΔΘΛΞΠΣΦΨΩ", _GREEK.split(), strict=True)
}
_NAMED = {"\\": "backslash", "|": "bar", "~": "asciitilde", "^": "asciicircum", "<": "less", ">": "greater"}
_NEEDS_NO_ESCAPE = re.compile("[ -~§°±²³µ·×÷–—‘’“”…À-ÏÑ-Ýß-ïñ-ýÿĆćČčĚěŁłŃńŇňŘřŚśŠšŤťŮůŹ-ž]")


def _typeset(letter: str) -> str:
    if letter in _MATH:
        return f"${_MATH[letter]}$"
    if letter in _NAMED:
        return f"\\text{_NAMED[letter]}{{}}"
    if letter in "&%$#_{}":
        return f"\\{letter}"
    if letter.isspace():
        return " "
    return letter if _NEEDS_NO_ESCAPE.match(letter) else f"(U+{ord(letter):04X})"


def escaped(cell: str) -> str:
    """The LaTeX for one cell of a table. A hyphen before a number becomes a minus sign."""
    text = "".join(map(_typeset, unicodedata.normalize("NFC", cell)))
    text = re.sub(r"(?<![^ \[])-(?=\d|inf\b)", "$-$", text)
    # The line break that ends the previous row would take a leading [ or * as its own argument.
    return f"{{}}{text}" if text.startswith(("[", "*")) else text
