"""The tables and generated sentences that several of the results notebooks share."""

from dataclasses import dataclass
from html import escape
from itertools import groupby

import pandas as pd
from IPython.display import Markdown

from onemachine import report, study
from onemachine.report._side_by_side import HEADINGS
from onemachine.report._tables import as_text

DEPENDS = "depends on the interpretation"
VERDICTS = ["reproduced", "partly", "not reproduced", DEPENDS, "misprint", "not testable"]

# The data files identify each interpretation of the hybrid paper by a short code.
INTERPRETATIONS = {
    "plain": "literal",
    "A": "restarting search",
    "D": "backtracking",
    "row": "restart after each position",
    "latest": "last ant reinforced",
}
# The columns of claims.csv that hold the verdict and the evidence under each interpretation start with these.
_PREFIXES = {"literal": "plain_", "backtracking": "", "last ant reinforced": "last_ant_"}
_ROWS_BETWEEN_HEADERS = 35


def title_of(table):
    """A title such as "Hybrid, Table 1", from a name such as "hybrid_table1"."""
    paper, number, *truncated = table.replace("table", "").split("_")
    return ", ".join([paper.capitalize(), f"Table {number}", *truncated])


def listed(items):
    """The items in a sentence, as in "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def markdown_table(rows):
    """A DataFrame, or a list of dicts, as a table whose long cells wrap."""
    return Markdown(report.markdown(pd.DataFrame(rows)))


@dataclass(repr=False)
class PublishedTable:
    """Displays a table from `report.side_by_side`, as HTML without styles or scripts, or as plain text."""

    table: pd.DataFrame

    def _cells(self):
        cells, numeric = as_text(self.table.reset_index())
        return cells.rename(columns={"published": "paper"}), numeric

    def __repr__(self):
        return self._cells()[0].to_string(index=False)

    def _repr_html_(self):
        cells, numeric = self._cells()
        headings, sources = (cells.columns.get_level_values(level) for level in (0, 1))
        spans = (f'<th colspan="{len(list(same))}">{escape(text)}</th>' for text, same in groupby(headings))
        header = f"<tr>{''.join(spans)}</tr>\n<tr>{''.join(f'<th>{text}</th>' for text in sources)}</tr>"
        rows = []
        for number, row in enumerate(cells.to_numpy()):
            if number % _ROWS_BETWEEN_HEADERS == 0 and 0 < number < len(cells) - 5:
                rows.append(header)
            texts = (f"<b>{escape(text)}</b>" if text.endswith("†") else escape(text) for text in row)
            sides = ("right" if right else "left" for right in numeric)
            data = (f'<td align="{side}">{text}</td>' for side, text in zip(sides, texts, strict=True))
            rows.append(f"<tr>{''.join(data)}</tr>")
        body = "\n".join(rows)
        return f'<table class="published">\n<thead>{header}</thead>\n<tbody>{body}</tbody>\n</table>'


def side_by_side(table, **options):
    return PublishedTable(report.side_by_side(table, **options))


def without_our_times(table):
    """A table from `report.side_by_side`, without the columns that change from one run to the next."""
    return table.drop(columns=[label for label in table if "time, ms" in label[0] and label[1] == "ours"])


def _on_one_line(text):
    return text.replace(" ", "\N{NO-BREAK SPACE}")


def _ratio_or_difference(row):
    estimate = report.Estimate(row.value, row.low, row.high)
    decimals = 3 if 0 < min(abs(row.low), abs(row.high)) < 0.005 else 2  # so that a limit's sign shows
    return _on_one_line(f"× {estimate:.2f}" if row.measure == "ratio" else f"{estimate:+z.{decimals}f}")


def _mark(row):
    return "" if row.agrees == "yes" else "†"


def pooled_columns(pooled, cells):
    """Each column as a whole, from `report.pool`, with the number of its cells that disagree."""
    counts = cells.assign(no=cells.agrees == "no").groupby(["table", "column"])[["no", "chance"]].sum()
    rows = pd.DataFrame(
        {
            "Table": title_of(row.table),
            "Column": HEADINGS[row.column],
            "Paper": f"{row.published:.4g}",
            "Ours": f"{row.ours:.4g}{_mark(row)}",
            "Ratio or difference": _ratio_or_difference(row),
            "Cells that disagree": _on_one_line(f"{row.no} of {row.rows}"),
            "Expected by chance": f"{row.chance:.1f}",
        }
        for row in pooled.join(counts, on=["table", "column"]).itertuples()
    )
    return markdown_table(rows)


def cell_counts(table):
    """A sentence on how many cells of a table disagree."""
    cells = study.load("results/comparison").query("table == @table and agrees != 'not judged'")
    return (
        f"Of the {len(cells)} cells that are tested, {(cells.agrees == 'no').sum()} disagree. "
        f"Chance alone would give about {cells.chance.sum():.0f}."
    )


def by_interpretation(pooled):
    """Rows of results/interpretations, with one column for each interpretation of the hybrid paper."""
    rows = {}
    for row in pooled.itertuples():
        start = {"Table": row.table[-1], "Column": HEADINGS[row.column], "Paper": f"{row.published:.4g}"}
        text = f"{row.ours:.4g}{_mark(row)} ({_ratio_or_difference(row)})"
        rows.setdefault((row.table, row.column), start)[row.interpretation.capitalize()] = text
    table = pd.DataFrame(rows.values())
    return markdown_table(table if table.Table.nunique() > 1 else table.drop(columns="Table"))


def claim(paper, section, text, evidence, verdict, literal=None, last_ant=None):
    """A row of claims.csv.

    `literal` and `last_ant` are the evidence and the verdict under those interpretations, for a claim that
    they could affect.
    """
    row = {"paper": paper, "claim": text, "evidence": evidence, "verdict": verdict, "section": section}
    (plain_evidence, plain_verdict), (last_evidence, last_verdict) = (
        other or (None, None) for other in (literal, last_ant)
    )
    return row | {
        "fitted": plain_verdict not in (None, verdict),
        "plain_verdict": plain_verdict,
        "plain_evidence": plain_evidence,
        "last_ant_verdict": last_verdict,
        "last_ant_evidence": last_evidence,
        "depends_on_interpretation": bool({plain_verdict, last_verdict} - {None, verdict}),
    }


def _headline(claims):
    """Each claim's verdict, if that is the same under every interpretation."""
    return claims.verdict.mask(claims.depends_on_interpretation, DEPENDS)


def _interpreted(claim):
    """Yield the name, verdict and evidence of each interpretation under which a claim was judged."""
    for name, prefix in _PREFIXES.items():
        if pd.notna(claim[f"{prefix}verdict"]):
            if claim.paper == "dynasearch" and not prefix:
                name = "only the swapped pair is checked"
            yield name, claim[f"{prefix}verdict"], claim[f"{prefix}evidence"]


def claims_with_evidence(claims, *papers):
    """A list of the papers' claims, each with its verdict and our evidence."""
    lines, own = [], claims[claims.paper.isin(papers)]
    for (_, claim), verdict in zip(own.iterrows(), _headline(own), strict=True):
        place = f"section {claim.section}" if claim.section[0].isdigit() else claim.section
        place = f"{claim.paper} paper, {place}" if len(papers) > 1 else place
        lines.append(f"- {claim.claim} ({place}). **{verdict.capitalize()}.**")
        if pd.isna(claim.plain_verdict):
            lines[-1] += f" {claim.evidence}"
        else:
            lines += [
                f"  - *{name.capitalize()}:* {found}. {why}" for name, found, why in _interpreted(claim)
            ]
    return Markdown("\n".join(lines))


def verdicts_by_interpretation(claims):
    """Claims of the hybrid paper, with their verdict under each interpretation."""
    verdicts = {
        name.capitalize(): claims[f"{prefix}verdict"].fillna(claims.verdict)
        for name, prefix in _PREFIXES.items()
    }
    return markdown_table({"Claim": claims.claim} | verdicts)


def counts(claims):
    """The number of each paper's claims with each verdict."""
    table = pd.crosstab(claims.paper, _headline(claims)).reindex(claims.paper.unique())
    table = table.reindex(columns=VERDICTS, fill_value=0).rename(index=str.capitalize, columns=str.capitalize)
    return table.rename_axis(index="Paper", columns=None)


def split_ratios(ratios, half):
    """Rows of results/split for even or odd n, with one column for each interpretation."""
    rows = {}
    for row in ratios[ratios.half == half].itertuples():
        start = {"Table": row.table[-1], "Column": HEADINGS[row.column], "Paper": f"{row.published:.4g}"}
        text = f"× {row.value:.2f} {_on_one_line(f'[{row.low:.2f}, {row.high:.2f}]')}"
        own = rows.setdefault((row.table, row.column), start)
        own[INTERPRETATIONS[row.reading].capitalize()] = text if row.published else f"{row.ours:.1f} misses"
    return markdown_table(rows.values())
