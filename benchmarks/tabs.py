"""The time from a click on a tab until it is complete: new, seen before, and after a restart."""

import tempfile
from collections.abc import Iterator, Sequence
from typing import Any

from tests.browser import Visit, chromium, server

from .browser import link_to, opening, typical
from .measure import Result, at_most

TABS = {
    ("markets", "Trade-offs"): 10,
    ("hubs", "Trade-offs"): 8,
    ("lockdown", "Trade-offs"): 8,
    ("relief", "Trade-offs"): 8,
    ("city", "Trade-offs"): 8,
    ("markets", "If things go wrong"): 5,
    ("hubs", "If things go wrong"): 5,
}
# Gives the seconds until the first chart had all its points, and until the whole tab had.
STOPWATCH = """(name) => new Promise((done) => {
    const tab = [...document.querySelectorAll('[role=tab]')].find((each) => each.innerText.trim() === name);
    const panel = () => [...document.querySelectorAll('[role=tabpanel]')].find((each) => each.offsetHeight);
    const start = performance.now(), now = () => (performance.now() - start) / 1000;
    let points, changed = 0;
    const look = () => {
        const chart = panel()?.querySelector('.js-plotly-plot');
        const drawn = chart?.data && JSON.stringify(chart.data.map((series) => series.x));
        if (drawn !== points) [points, changed] = [drawn, now()];
        const charts = [...document.querySelectorAll('[class*=st-key-chart-]')];
        const complete = panel()?.querySelector('.caption')
            && charts.every((each) => each.querySelector('.js-plotly-plot')?.data)
            && !document.querySelector('.st-key-progress-tab .stElementContainer, [data-stale=true]')
            && document.querySelector('[data-testid=stApp]').dataset.testScriptState === 'notRunning'
            && panel().id === tab.getAttribute('aria-controls');
        complete || now() > 60 ? done([changed, now()]) : setTimeout(look, 50);
    };
    tab.click();
    setTimeout(look, 100);
})"""


def run(names: Sequence[str]) -> Iterator[Result]:
    wanted = {tab: limit for tab, limit in TABS.items() if tab[0] in names}
    links = {tab: link_to(tab[0], seed=seed) for seed, tab in enumerate(wanted, 1)}

    def each_tab(visit: Any) -> dict[tuple[str, str], list[float]]:
        return {tab: _fill(visit, link, tab[1]) for tab, link in links.items()}

    with chromium() as browser, tempfile.TemporaryDirectory() as home:
        with server(home=home) as (address, _process):
            visit = Visit(browser, address).open("lockdown?seed=99").settle(finished=True)
            new, again = each_tab(visit), each_tab(visit)
            visit.context.close()
        with server(home=home) as (address, _process):
            restarted = each_tab(Visit(browser, address).open("lockdown?seed=99").settle(finished=True))
    for (name, tab), (first, whole) in new.items():
        if (name, tab) == ("markets", "Trade-offs"):
            yield at_most("markets, the plot of OF1 against OF4", first, 4)
        yield at_most(f"{name}, {tab}", whole, wanted[name, tab])
    for what, times in (("seen before", again), ("after a restart", restarted)):
        yield typical(f"These tabs, {what}", [whole for _first, whole in times.values()], 1)


def _fill(visit: Any, link: str, tab: str) -> list[float]:
    """The tab is clicked as soon as the plan is final, before any work ahead can help."""
    opening(visit, f"{visit.address}/{link}")
    visit.page.wait_for_function("!document.querySelector('.improving')?.textContent")
    visit.page.get_by_role("tab", name=tab).wait_for()
    return list(visit.page.evaluate(STOPWATCH, tab))
