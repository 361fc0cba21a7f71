"""Recomputing each publication from the inputs it had, and reconciling with official series."""

import datetime as dt
from decimal import Decimal

import pandas as pd
import sqlalchemy as sa
from sqlmodel import Session

from refrates.names import OVERNIGHT, tenor_length
from refrates.results import result
from refrates.rounding import as_written
from refrates.series import LATEST, official_rows
from refrates.store.inputs import Inputs, gather_recorded
from refrates.store.publishing import index_after, published_fixings
from refrates.store.reports import within
from refrates.tables import Publication

_CHANGES = {
    "reports_sha256": "the stored reports have been altered",
    "files": "the input files or their hashes differ",
    "earlier_fixings": "the earlier fixings differ",
    "policy_rates": "the policy rates differ",
    "forced": "the contingency order differs",
}


def verify(
    session: Session, benchmark: str | None, first: dt.date | None, last: dt.date | None
) -> pd.DataFrame:
    query = sa.select(Publication).where(within(Publication.date, first, last))
    if benchmark is not None:
        query = query.filter_by(benchmark=benchmark)
    publications = session.scalars(query.order_by("benchmark", "date", "revision")).all()
    final = {(each.benchmark, each.date): each.revision for each in publications}
    official = {
        (name, day, tenor): as_written(rate)
        for name in {each.benchmark for each in publications}
        for day, tenor, rate, _ in official_rows(session, name, first, last, LATEST)
    }
    rows = []
    for publication in publications:
        name, day, revision = publication.benchmark, publication.date, publication.revision
        published, recomputed, faults = _recompute(session, publication)
        for tenor in sorted(published | recomputed or [OVERNIGHT], key=tenor_length):
            rate = published.get(tenor)
            theirs = official.get((name, day, tenor)) if revision == final[name, day] else None
            gap = None if rate is None or theirs is None else (rate - theirs) * 100
            status = "failed" if faults else "differs" if gap else "ok"
            detail = "; ".join(faults) or ("differs from the official fixing" if gap else None)
            figures = (rate, recomputed.get(tenor), theirs, gap)
            rows.append((name, day, tenor, revision, *figures, status, detail))
    columns = "benchmark date tenor revision rate recomputed official difference_bp status detail"
    return result(rows, columns, "")


def _recompute(
    session: Session, publication: Publication
) -> tuple[dict[str, Decimal], dict[str, Decimal], list[str]]:
    """The published and recomputed rates by tenor, and what is wrong."""
    rates: dict[str, Decimal] = {}
    try:
        published = published_fixings(session, publication)
        rates = {tenor: fixing.rate for tenor, fixing in published.items()}
        gathered = gather_recorded(session, publication)
        recorded = Inputs.model_validate_json(publication.inputs)
        faults = [
            text
            for key, text in _CHANGES.items()
            if getattr(recorded, key) != getattr(gathered.inputs, key)
        ]
        fixings = {fixing.tenor: fixing for fixing in gathered.determination.fixings()}
        if fixings != published:
            faults.append("the recomputed figures differ from those published")
        elif publication.index_before is not None:
            before = Decimal(publication.index_before)
            if index_after(gathered.terms, before, rates[OVERNIGHT]) != publication.index_value:
                faults.append("the index does not follow from the rate")
    except (ValueError, TypeError, ArithmeticError) as error:
        # An altered record can hold anything.
        return rates, {}, [f"it cannot be recomputed: {str(error).splitlines()[0]}"]
    return rates, {tenor: fixing.rate for tenor, fixing in fixings.items()}, faults
