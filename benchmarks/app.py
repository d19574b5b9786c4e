"""How quickly the app answers on the two generated sites of 2,000 tasks, in headless Chromium.

python benchmarks/app.py [--plans FOLDER] [SITE ...]      (needs the "test" extra)

Each short time runs in the browser, from the planner's event to the frame that shows its answer.
"""

import argparse
import contextlib
import random
import statistics
import sys
import tempfile
import time
from collections import defaultdict
from datetime import timedelta
from pathlib import Path

from common import DATA, ROOT, row

sys.path.append(str(ROOT))

from grouping import load, load_plan, save, solve
from grouping.app.store import Store
from grouping.calendar.search.warmup import load_kernels
from grouping.solving.solve import warm_up
from tests.app.driving import LAPTOP, Server, chromium

SITES = ("site2000-schedule", "site2000-completion")
AIMS = {
    "view": 1.0,
    "drop": 1.0,
    "drag": 0.2,
    "tick": 0.2,
    "mend": 5.0,
    "replan": 5.0,
    "download": 5.0,
}
"""In seconds, by the first word of what is timed."""
ROUNDS, DRAGS, TICKS = 4, 10, 10
# The timeout runs once the frame that has the answer is painted.
STOPWATCH = """([event, selector]) => {
  window.stopped = new Promise((resolve) => document.addEventListener(event, ({ timeStamp }) => {
    const look = () => document.querySelector(selector)
      ? setTimeout(() => resolve((performance.now() - timeStamp) / 1000))
      : requestAnimationFrame(look);
    requestAnimationFrame(look);
  }, { capture: true, once: true }));
}"""


class Planner:
    def __init__(self, page):
        self.page, self.seconds = page, defaultdict(list)

    def time(self, name, event, action, shown):
        self.page.evaluate(STOPWATCH, [event, shown])
        action()
        self.seconds[name].append(self.page.evaluate("window.stopped"))

    def settle(self):
        self.page.wait_for_selector(".board[data-busy=false]")

    def click(self, name, role, label, shown):
        self.time(name, "click", self.page.get_by_role(role, name=label, exact=True).click, shown)
        self.settle()

    def open_views(self, number):
        """The first round indexes the plan, and loads the components."""
        page, week = self.page, 1 + 11 * number
        step = "view: Schedule, first time" if number == 0 else "view: Schedule"
        self.click(step, "tab", "Schedule", "[data-view=year]")
        self.click("view: load", "button", "Load", "[data-view=load]")
        self.click("view: week", "button", "Week", "[data-view=week]")
        picker = page.get_by_label("Week", exact=True)
        shown = f"[data-week='{week}']"
        self.time("view: week", "change", lambda: picker.select_option(str(week)), shown)
        job = page.locator(".job:not(.stop, .selected)").first
        self.time("view: a job", "click", job.click, ".details:not(.stale)")
        page.keyboard.press("Escape")
        self.click("view: year", "button", "Year", "[data-view=year]")
        search = page.get_by_label("Search tasks")
        self.time("view: search", "input", lambda: search.fill("T1"), ".strip.task")
        page.get_by_role("button", name="Clear filters").click()
        self.settle()
        self.click("view: Issue", "tab", "Issue", ".work")

    def drag(self, kind, dice):
        """Straight from picking it up, over one day to another. The plan keeps each move."""
        page = self.page
        week = dice.randrange(1, 45)
        page.get_by_label("Week", exact=True).select_option(str(week))
        page.wait_for_selector(f"[data-week='{week}']")
        cards = page.locator(".job.stop" if kind == "stop" else ".job:not(.stop)")
        card = cards.nth(dice.randrange(cards.count()))
        own = card.evaluate("card => card.item.day")
        days = page.locator(".head:not(.closed)").evaluate_all(
            "all => all.map(e => +e.dataset.day)"
        )
        targets = dice.sample([day for day in days if day != own], 2)
        boxes = [page.locator(f".head[data-day='{day}']").bounding_box() for day in targets]
        card.hover()
        page.mouse.down()
        for day, box in zip(targets, boxes, strict=True):
            self.time(
                f"drag: a {kind} judged",
                "pointermove",
                lambda box=box: page.mouse.move(box["x"] + 40, box["y"] + 10),
                f"[data-verdict='{day}']",
            )
        self.time(f"drop: a {kind} shown", "pointerup", page.mouse.up, "[data-outcome]")
        self.settle()

    def wait(self, name, button, is_over, progress):
        """By the clock here, for what takes seconds. It fails unless progress is shown."""
        began = time.perf_counter()
        with is_over:
            self.page.get_by_role("button", name=button, exact=True).click()
            self.page.wait_for_selector(progress)
        self.seconds[name].append(time.perf_counter() - began)

    @contextlib.contextmanager
    def saving(self, change):
        yield
        self.page.wait_for_selector(f"[aria-label=Undo][title^='Undo: {change}']")
        self.page.wait_for_selector("[aria-label='What moved']")

    def download(self, what):
        self.wait(
            f"download: {what}", f"Download the {what}", self.page.expect_download(), "progress"
        )
        self.settle()

    def mend(self):
        """After one job is moved by a day or more."""
        self.click("view: Schedule", "tab", "Schedule", "[data-view]")
        self.click("view: week", "button", "Week", "[data-view=week]")
        self.drag("job", random.Random(1))
        self.wait("mend", "Pin and mend", self.saving("Mended"), ".search-bar")

    def follow_up(self, server, start):
        """Four weeks in, with all earlier work in the record."""
        page = self.page
        server.set_today(start.date() + timedelta(days=30))
        self.click("view: This week", "tab", "This week", ".work.ticking")
        page.get_by_role("button", name="All as planned").click()
        page.get_by_text("Nothing is overdue").wait_for()
        for number in range(TICKS):
            done = page.locator(".today .work").nth(number).get_by_text("Done", exact=True)
            shown = f".today > :nth-child({number + 2}) .done[aria-pressed=true]"
            self.time("tick", "click", done.click, shown)
            self.settle()
        self.wait("replan", "Replan from today", self.saving("Replanned"), ".search-bar")


def plan_for(name, instance, folder):
    if not (path := folder / f"{name}.plan.json").exists():
        save(solve(instance, time_limit=20), path)
    return load_plan(path)


def measure(name, plans):
    instance = load(DATA / "sites" / f"{name}.json")
    plan = plan_for(name, instance, plans)
    with tempfile.TemporaryDirectory() as folder:
        store = Store(Path(folder))
        store.save("Planned", store.work.changed(instance=instance, plan=plan))
        (today := Path(folder) / "history" / "today").write_text(str(instance.start.date()))
        with Server(folder, today=today) as server, chromium() as browser:
            planner = Planner(page := browser.new_page(viewport=LAPTOP))
            page.set_default_timeout(300_000)
            page.goto(server.address + "plan")
            page.wait_for_selector("[data-step=plan]")
            for number in range(ROUNDS):
                planner.open_views(number)
            for what in ("workbook", "report", "calendar"):
                planner.download(what)
            planner.mend()
            planner.follow_up(server, instance.start)
            server.set_today(instance.start.date())
            planner.click("view: Schedule", "tab", "Schedule", "[data-view]")
            planner.click("view: week", "button", "Week", "[data-view=week]")
            dice = random.Random(0)
            for kind in ("job", "stop") * DRAGS:
                planner.drag(kind, dice)
            assert not server.faults()
    return sum(1 for _ in plan.executions()), planner.seconds


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("sites", nargs="*", default=SITES, metavar="SITE")
    parser.add_argument("--plans", type=Path, help="a folder that keeps the plans between runs")
    arguments = parser.parse_args()
    warm_up()  # Or the app's worker would compile beside the measuring.
    load_kernels(lambda: None)
    row("site", "jobs", "what", "times", "mean s", "worst s", "aim s")
    with tempfile.TemporaryDirectory() as scratch:
        for name in arguments.sites:
            jobs, seconds = measure(name, arguments.plans or Path(scratch))
            for what, times in sorted(seconds.items()):
                aim = AIMS[what.partition(":")[0]]
                row(name, jobs, what, len(times), statistics.mean(times), max(times), aim)


if __name__ == "__main__":
    main()
