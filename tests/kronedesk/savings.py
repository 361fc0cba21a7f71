"""A clean table, saved again in the ways that people, Windows and spreadsheets do."""

import csv
import gzip
import io
from dataclasses import dataclass, field
from datetime import date, time
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq
import xlsxwriter

AMOUNTS = {"amount", "balance", "credit", "notional", "volume"}
RATES = {"rate", "current_account", "lending", "fixed_rate", "spread"}
DATES = {"date", "trade_date", "settlement_date", "maturity_date", "start", "end"}
DANISH = {
    "date": "Dato",
    "amount": "Beløb (kr.)",
    "rate": "Rente, pct.",
    "sender": "Afsender",
    "receiver": "Modtager",
    "tenor": "Løbetid",
    "time": "Tidspunkt",
}
MONTHS = ["januar", "februar", "marts", "april", "maj", "juni"]
MONTHS += ["juli", "august", "september", "oktober", "november", "december"]


@dataclass
class Saving:
    encoding: str = "utf-8"
    delimiter: str = ","
    newline: str = "\n"
    marks: str = "."  # the decimal mark, then any thousands separator
    percent: str = ""
    minus: str = "-"
    dates: str = "%Y-%m-%d"
    short_times: str = ""
    words: dict = field(default_factory=dict)
    heading: object = str
    reverse: bool = False
    framed: bool = False
    sep_line: bool = False
    quoting: int = csv.QUOTE_MINIMAL
    container: str = "text"

    def save(self, path):
        with path.open(encoding="utf-8", newline="") as stream:
            names, *rows = [row[:: -1 if self.reverse else 1] for row in csv.reader(stream)]
        if self.container == "parquet":
            return self._parquet(names, rows)
        cell = self._typed if self.container == "xlsx" else self._text
        table = [[self.heading(name) for name in names]]
        table += [
            [text and cell(*pair) for pair in zip(names, row, strict=True) for text in pair[1:]]
            for row in rows
        ]
        if self.framed:
            table = [["Report for January, 2026"], [], *table[:2], [], *table[2:]]
            table += [[], ["Source: our own books, unaudited"]]
        return self._workbook(table) if self.container == "xlsx" else self._delimited(table)

    def _text(self, name, text):
        if name in AMOUNTS | RATES | {"quote"}:
            number = f"{Decimal(text):,f}".translate({46: self.marks[0], 44: self.marks[1:]})
            return number.replace("-", self.minus) + self.percent * (name in RATES)
        if name in DATES:
            day = date.fromisoformat(text)
            return day.strftime(self.dates.replace("DANISH", MONTHS[day.month - 1]))
        if name == "time" and self.short_times:
            short = text.removesuffix(":00") if text.count(":") == 2 else text
            return short.lstrip("0") if self.short_times == ":" else short.replace(":", ".")
        if name == "sector" and self.words:
            return text.replace("S", "S.")
        return self.words.get(text, text)

    @staticmethod
    def _typed(name, text):
        if name in DATES | {"time"}:
            return (time if name == "time" else date).fromisoformat(text)
        return (
            Decimal(text) if name in RATES else float(text) if name in AMOUNTS | {"quote"} else text
        )

    def _delimited(self, table):
        text = io.StringIO(newline="")
        text.write(f"sep={self.delimiter}{self.newline}" * self.sep_line)
        style = {"delimiter": self.delimiter, "lineterminator": self.newline}
        csv.writer(text, quoting=self.quoting, **style).writerows(table)
        data = text.getvalue().encode(self.encoding)
        return gzip.compress(data) if self.container == "gzip" else data

    @staticmethod
    def _workbook(table):
        buffer = io.BytesIO()
        with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
            patterns = {date: "dd-mm-yyyy", time: "hh:mm:ss", Decimal: "0.000%"}
            styles = {kind: book.add_format({"num_format": p}) for kind, p in patterns.items()}
            sheet = book.add_worksheet()
            for row, cells in enumerate(table):
                for column, cell in enumerate(cells):
                    value = float(cell) / 100 if isinstance(cell, Decimal) else cell
                    sheet.write(row + 1, column + 1, value, styles.get(type(cell)))
        return buffer.getvalue()

    def _parquet(self, names, rows):
        columns = {
            name: [self._typed(name, text) if text else None for text in texts]
            for name, texts in zip(names, zip(*rows, strict=True), strict=True)
        }
        buffer = io.BytesIO()
        pq.write_table(pa.table(columns), buffer)
        return buffer.getvalue()


def danish(name):
    return DANISH.get(name, name)


def titled(name):
    return f" {name.replace('_', ' ').title()} "


SAVINGS = {
    "danish-excel": Saving(
        "cp1252", ";", "\r\n", ",.", " %", dates="%d-%m-%Y", short_times=".", heading=danish,
        words={"yes": "ja", "no": "nej", "12M": "1y", "1Y": "12m"},
    ),
    "english-excel": Saving(
        "utf-8-sig", marks=".,", percent="%", dates="%d %b %Y", short_times=":", heading=titled,
        words={"yes": "TRUE", "no": "FALSE"},
    ),
    "unicode-text": Saving(
        "utf-16", "\t", "\r\n", ", ", minus="−", dates="%d. DANISH %Y", heading=str.upper,
        words={"yes": "1", "no": "0"},
    ),
    "sep-line": Saving(delimiter=";", marks=",", dates="%d/%m/%Y", sep_line=True, reverse=True),
    "report": Saving(delimiter=";", newline="\r", dates="%d.%m.%Y", framed=True),
    "report-with-commas": Saving(dates="%Y%m%d", framed=True, reverse=True),
    "gzip": Saving(dates="%YM%mD%d", quoting=csv.QUOTE_ALL, container="gzip"),
    "timestamps": Saving("utf-16-le", dates="%Y-%m-%d 00:00:00", marks=".\u00a0"),
    "workbook": Saving(container="xlsx", heading=danish, framed=True),
    "parquet": Saving(container="parquet"),
}  # fmt: skip
