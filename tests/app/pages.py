"""What the browser tests do again and again, and the made-up list that they do it with."""

from playwright.sync_api import expect

from grouping import nominal_plan
from grouping.app.source.drafts import Draft
from grouping.app.work import Case

# In the past, since the schedule opens on today's week if the plan holds it.
TASKS = """\
Id,Line,Task,Frequency,Duration,Next due,Craft
K1,Kiln,Grease rollers,4 weeks,6 h,2021-01-12,Fitter
K2,Kiln,Check seals,4 weeks,6 h,2021-01-13,Fitter
M1,Mill,Change oil,8 weeks,2 h,2021-01-20,Fitter
M2,Mill,Test motor,8 weeks,1 h,2021-01-22,Electrician
"""
RULES = {
    "start": "2021-01-04",
    "horizon": "8 weeks",
    "shifts": ["Mon-Fri 06:00-16:00"],
    "tolerance": "10%",
    "crews": "unlimited",
}


def small_site(tasks=TASKS, **rules):
    """Each line's jobs can share stops: 6 h twice for the kiln, and 2 h once for the mill."""
    return Case().redrafted(Draft("tasks.csv", tasks.encode(), rules=RULES | rules))


def planned_site(tasks=TASKS, **rules):
    """Each job on its due date."""
    case = small_site(tasks, **rules)
    return case.with_plan(nominal_plan(case.instance))


def days_of(work, name):
    """Of its jobs, as in "Jan 12"."""
    starts = sorted(job.start_hours for job in work.plan.executions() if job.activity == name)
    return [f"{work.instance.date_at(start):%b %d}" for start in starts]


def entries(work):
    return [(e.task, f"{e.date:%b %d}", e.event) for e in work.record.entries]


def group(owner, name):
    return owner.get_by_role("group", name=name, exact=True)


def region(owner, name):
    return owner.get_by_role("region", name=name, exact=True)


def settle(page):
    """Until every request is answered and saved."""
    page.wait_for_selector(".board[data-busy=false]")


def tick(page, name, mark="Done"):
    button(group(region(page, "The week's jobs"), name), mark).click()
    settle(page)


def replan(page):
    go(page, "This week")
    page.get_by_role("button", name="Replan from").click()
    expect(region(page, "What moved")).to_be_visible()


def merge(page, name, text):
    """Up to where the changes are shown."""
    drop(page, name, text.encode())
    page.get_by_role("button", name="A newer list").click()
    return region(page, f"What {name} changes")


def correct(page, row, column, text):
    cell(page, row, column).dblclick()
    enter(cell(page, row, column).locator("input"), text)
    saved(page, f"Corrected cell {'ABCDEFGH'[column]}{row}")


def button(owner, name):
    return owner.get_by_role("button", name=name, exact=True)


def go(page, title):
    page.get_by_role("tab", name=title).click()
    page.wait_for_selector(f"[data-step={title.lower().split()[-1]}]")


def drop(page, name, content):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    with page.expect_file_chooser() as chooser:
        page.locator("input[type=file]").click()
    chooser.value.set_files(file)


def cell(page, row, column):
    return page.locator(f".ag-row[row-id='{row}'] .ag-cell[col-id='{column}']")


def pick(page, field, option):
    field.click()
    page.get_by_role("listbox").get_by_role("option", name=option).first.click()
    expect(page.get_by_role("listbox")).to_have_count(0)


def begin_long_search(page):
    """It lasts until it is stopped, however slow the host."""
    pick(page, page.get_by_label("Search for up to"), "10 minutes")
    page.get_by_role("button", name="Make the plan").click()
    expect(page.get_by_text("Best so far:")).to_be_visible()


def enter(field, text):
    field.fill(text)
    field.press("Enter")


def saved(page, change):
    """Waits until this is the last change that can be undone."""
    expect(button(page, "Undo")).to_have_attribute("title", f"Undo: {change}")
