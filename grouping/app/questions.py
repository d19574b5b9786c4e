"""A doubt's choices as buttons. One that needs a value comes with a field for it."""

from __future__ import annotations

from collections.abc import Awaitable, Callable, Sequence
from functools import partial

from nicegui import ui

from grouping.app import widgets
from grouping.app.redrafting import redraft
from grouping.app.tab import Tab
from grouping.app.words import plainly
from grouping.files.task_lists.option_checks import check_choice
from grouping.model.errors import Choice, Doubt, InputError
from grouping.rules.shifts import offer_of_shifts

Pick = Callable[[Choice, Callable[[str], object]], Awaitable[None]]
"""Takes a choice, or says what is wrong with it."""


def show_missing_rules(tab: Tab) -> None:
    """Asks for the rules without which a first plan disappoints, until they are given."""
    draft, instance = tab.work.case.draft, tab.work.instance
    assert draft and instance
    offer = offer_of_shifts(instance, "shifts")
    if offer and draft.outcome.account.is_task_list and "shifts" not in draft.rules:
        why = "No shifts are set yet, so the list counts as one line, worked round the clock."
        with widgets.card("When do your people work?", why):
            show_choices(tab, offer)
    for doubt in draft.open_questions[:1]:
        with widgets.card("Before the plan", widgets.sentence(plainly(doubt))):
            show_choices(tab, doubt.choices)
    may_move = any(any(instance.tolerances(activity)) for activity in instance.activities)
    if not may_move and "tolerance" not in {*draft.rules, *draft.outcome.stated}:
        why = "No tolerance is set yet, so jobs stay on their due dates and few share a stop."
        with widgets.card("How far may a job move?", why):
            needs = "a share of the period"
            show_choices(tab, [Choice("tolerance", settings={"tolerance": "10%"}, needs=needs)])


def show_choices(tab: Tab, choices: Sequence[Choice], pick: Pick | None = None) -> None:
    """Without `pick`, a choice is saved with the task list."""
    pick, complain = pick or partial(choose, tab), partial(tab.notify, bad=True)
    draft = tab.work.case.draft
    if draft and draft.earlier_shifts and any("shifts" in choice.settings for choice in choices):
        earlier = {"shifts": draft.earlier_shifts}
        choices = [Choice("go back to the shifts that you had", settings=earlier), *choices]
    for choice in (choice for choice in choices if choice.likely):
        if choice.needs:
            _show_with_field(tab, choice, pick)
        else:
            action = partial(pick, choice, complain)
            widgets.button(widgets.sentence(choice.label), action).classes("choice")
    if others := {choice.label: choice for choice in choices if not choice.likely}:
        ui.select(
            list(others),
            label="Something else",
            on_change=lambda event: pick(others[event.value], complain),
        ).props("dense outlined").classes("full-width")


def show_doubt(tab: Tab, doubt: str, pick: Pick | None = None) -> None:
    ui.label(widgets.sentence(plainly(doubt)))
    if isinstance(doubt, Doubt):
        widgets.bullets(widgets.sentence(plainly(line)) for line in doubt.details)
        show_choices(tab, doubt.choices, pick)


async def ask(tab: Tab, title: str, doubt: Doubt) -> Choice | None:
    """About a file that is not saved yet."""

    async def pick(choice: Choice, complain: Callable[[str], object]) -> None:
        if _is_sound(choice, complain):
            dialog.submit(choice)

    with tab.client, widgets.dialog(title, is_wide=bool(doubt.details)) as dialog:
        show_doubt(tab, doubt, pick)
    return await dialog


def _is_sound(choice: Choice, complain: Callable[[str], object]) -> bool:
    try:
        check_choice(choice)
    except InputError as error:
        complain(widgets.sentence(plainly(error.causes[0])))
        return False
    return True


async def choose(tab: Tab, choice: Choice, complain: Callable[[str], object]) -> None:
    # The question stays on the page until the next is drawn, and may be answered once more.
    is_repeated = tab.view.get("answered") == (choice, tab.work.revision)
    if is_repeated or not _is_sound(choice, complain):
        return
    change = f"Answered: {choice.label}"
    if fault := await redraft(tab, change, lambda d: d.answered(choice), bool(choice.settings)):
        complain(fault)
    elif fault is None:
        tab.view["answered"] = choice, tab.work.revision
        tab.redraw()


def _show_with_field(tab: Tab, choice: Choice, pick: Pick) -> None:
    @widgets.once_at_a_time
    async def give() -> None:
        if typed := (field.value or "").strip():
            await pick(choice.given(typed), partial(widgets.set_fault, field))
        else:
            widgets.set_fault(field, f"Give {choice.needs}, such as {choice.example}.")

    with widgets.box("with-field"):
        # A setting's example is a fair default, but a crew's or any other's is made up.
        default = (choice.example or "") if choice.settings.keys() - {"crews"} else ""
        field = widgets.text_field(widgets.sentence(choice.label), default)
        widgets.kept(field, tab.view, f"answer {choice!r}")
        field.props["placeholder"] = f"{widgets.sentence(choice.needs)}, such as {choice.example}"
        field.on("keydown.enter", give, [])
        widgets.button("Use", give).props["aria-label"] = f"Use: {choice.label}"
