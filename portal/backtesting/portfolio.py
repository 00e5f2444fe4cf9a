"""Backtest a portfolio folder into one CSV file."""

import statistics
from collections.abc import Callable
from pathlib import Path

from buildings.errors import InputError
from buildings.metering.formats.folder import Site, read_sites
from buildings.portfolio.validators import PORTFOLIO_SITE
from forecasting.load.backtest import Plan, SiteBacktest
from forecasting.load.metrics import Accuracy
from forecasting.load.pooling import Pool
from forecasting.series.calendars import check_region
from portal.backtesting.output import HEADER, accuracy_table, whole_file, write_rows
from portal.backtesting.sites import Scope, Skipped, backtest_sites, calendar_of

Report = Callable[[str], None]


def backtest_portfolio(folder: Path, out: Path, scope: Scope, plan: Plan, jobs: int, report: Report) -> str:
    """Write the forecasts to `out`, and return the table of accuracy."""
    sites = read_sites(folder)
    check_sites(sites, folder, out, report)
    pool, skipped = Pool(), []
    accuracies: dict[str, Accuracy] = {}
    with whole_file(out) as file:
        file.write(HEADER)
        results = backtest_sites(sites, scope, plan, jobs)
        for number, (site, result) in enumerate(zip(sites, results, strict=True), start=1):
            report(f"[{number}/{len(sites)}] {site.site}{_remark(result)}")
            if isinstance(result, Skipped):
                skipped.append(result)
                continue
            write_rows(file, site.site, result.rows, site.timezone)
            pool.add(result.rows, result.past_errors_kw)
            accuracies[site.site] = result.accuracy
        if not accuracies:
            raise InputError(f"No site can be backtested. {skipped[0].why}")
        timezone = statistics.mode(site.timezone for site in sites)
        calendar = statistics.mode(calendar_of(site) for site in sites if site.timezone == timezone)
        write_rows(file, PORTFOLIO_SITE, pool.rows(calendar, plan.minutes), timezone)
    return accuracy_table(accuracies)


def check_sites(sites: list[Site], folder: Path, out: Path, report: Report) -> None:
    if not sites:
        raise InputError(f"{folder / 'sites.csv'} lists no sites. Add a row for each.")
    if out.resolve() in {(folder / "sites.csv").resolve(), *(site.path.resolve() for site in sites)}:
        raise InputError(f"{out} is one of the portfolio's own files. Choose another --out.")
    for country, subdivision in sorted({(site.country, site.subdivision) for site in sites}):
        try:
            check_region(country, subdivision)
        except ValueError as error:
            report(f"Warning: {error}")


def _remark(result: SiteBacktest | Skipped) -> str:
    if isinstance(result, Skipped):
        return f": skipped. {result.why}"
    if not result.fallbacks:
        return ""
    reasons = ", ".join(f"{count} for {reason}" for reason, count in result.fallbacks.most_common())
    return f": forecasts that fell back: {reasons}"
