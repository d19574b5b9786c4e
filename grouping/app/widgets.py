"""The few kinds of element that the steps are made of. Each takes users' text as plain text."""

from __future__ import annotations

import base64
import contextlib
import inspect
from collections.abc import Awaitable, Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, Literal, TypeVar

from nicegui import ui
from nicegui.elements.mixins.text_element import TextElement
from nicegui.elements.mixins.value_element import ValueElement

from grouping.app.words import plainly
from grouping.report import text
from grouping.report.listings import Listing
from grouping.report.style import BLUE

_FIELD = "dense outlined stack-label hide-bottom-space no-error-icon"
_MOST_UNSEARCHED = 12
_SHORT_CELL = len("Mon 2027-01-04 06:00")
_GONE = (
    "The app is not running, so nothing more can be saved. Start pmgroup app again and open the "
    "address that it prints. All that was saved is safe."
)
Field = TypeVar("Field", bound=ValueElement[Any])


@contextlib.contextmanager
def frame() -> Iterator[None]:
    """Around a whole page. The browser itself shows the notice, once the app is out of reach."""
    ui.colors(primary=BLUE)
    with box("frame"):
        ui.label(_GONE).classes("notice bad gone").props("role=alert")
        yield


def toast(said: str, bad: bool = False) -> None:
    lasting: Any = {"timeout": 15_000, "close_button": "Close"} if bad else {}
    ui.notify(plainly(said) if bad else said, classes="toast bad" if bad else "toast", **lasting)


def once_at_a_time(action: Callable[[], Any]) -> Callable[[], Awaitable[None]]:
    """A press while the last is still being answered does nothing."""
    is_busy = False

    async def guarded() -> None:
        nonlocal is_busy
        if is_busy:
            return
        is_busy = True
        try:
            with ui.context.client:  # The button may be gone before the action ends.
                if inspect.iscoroutine(answer := action()):
                    await answer
        finally:
            is_busy = False

    return guarded


def box(classes: str) -> ui.element:
    return ui.element("div").classes(classes)


def words(tag: str, content: str, classes: str = "") -> ui.element:
    return TextElement(tag=tag, text=content).classes(classes)


def set_prop(element: ui.element, name: str, value: object) -> None:
    """Unlike `props`, this never parses the value. An unchanged one is not sent again."""
    if element.props.get(name) != value:
        element.props[name] = value


def heading(title: str, hint: str = "") -> ui.element:
    """Use it as a context to put buttons at its right."""
    with box("heading") as row, box("grow"):
        words("h1", title)
        if hint:
            ui.label(hint).classes("muted")
    return row


def card(title: str | None = None, hint: str = "") -> ui.element:
    with ui.element("section").classes("card") as section:
        if title:
            set_prop(section, "aria-label", title)
            with box(""):
                words("h2", title)
                if hint:
                    ui.label(hint).classes("muted")
    return section


def notice(sentence: str, kind: Literal["info", "good", "warn", "bad"] = "info") -> ui.element:
    with box(f"notice {kind}") as element:
        ui.label(sentence)
    return element


def button(
    label: str, on_click: Callable[..., Any], primary: bool = False, icon: str | None = None
) -> ui.button:
    made = ui.button(label, on_click=once_at_a_time(on_click), icon=icon)
    return made.props(f"no-caps {'unelevated' if primary else 'outline'}")


def link_button(label: str, on_click: Callable[..., Any], repeats: bool = False) -> ui.button:
    """It `repeats` if a further press means a further change, even while the last is saved."""
    action = on_click if repeats else once_at_a_time(on_click)
    return ui.button(label, on_click=action).props("no-caps flat dense")


def icon_button(icon: str, label: str, on_click: Callable[..., Any]) -> ui.button:
    made = ui.button(icon=icon, on_click=on_click, color="grey-8").props("flat round dense")
    made.props["aria-label"] = made.props["title"] = label
    return made


def figure(label: str, value: str, note: str = "") -> None:
    with box("figure"):
        ui.label(label).classes("muted")
        ui.label(value).classes("value")
        ui.label(note).classes("muted")


def bullets(sentences: Iterable[str]) -> None:
    with ui.element("ul"):
        for sentence in sentences:
            words("li", sentence)


def table(listing: Listing, action: Callable[[int], object] | None = None) -> None:
    """For a short table. `action` fills a last cell, given the row's index."""
    columns: Sequence[Sequence[str]] = list(zip(*listing.rows, strict=True))
    sides = ["figures" if all(map(text.is_figure, column)) else "" for column in columns]
    with box("listing"), ui.element("table") as element:
        set_prop(element, "aria-label", listing.title)
        with ui.element("tr"):
            for header, side in zip(listing.headers, sides, strict=False):
                words("th", header, side)
        for index, row in enumerate(listing.rows):
            with ui.element("tr"):
                for cell, side in zip(row, sides, strict=True):
                    words("td", cell, side or ("short" if len(cell) <= _SHORT_CELL else ""))
                if action:
                    with ui.element("td").classes("figures"):
                        action(index)


def sentence(said: str) -> str:
    """The library's words, as they stand by themselves."""
    return said[:1].upper() + said[1:]


def text_field(label: str, value: str = "", example: str = "", kind: str = "text") -> ui.input:
    field = ui.input(label, value=value, placeholder=example).props(_FIELD)
    field.props["type"] = kind
    return field


def choice_field(
    label: str, choices: Mapping[Any, str], value: object, multiple: bool = False
) -> ui.select:
    """A long list can be searched by typing."""
    is_long = len(choices) > _MOST_UNSEARCHED
    field = ui.select(
        dict(choices), label=label, value=value, multiple=multiple, with_input=is_long
    )
    if multiple:
        field.props("use-chips")
    return field.props(f"{_FIELD} options-dense")


def kept(field: Field, view: dict[str, Any], key: str) -> Field:
    """Its value outlasts a redraw, as after another step or a change in another tab."""
    if key in view and (not isinstance(field, ui.select) or view[key] in (None, *field.options)):
        field.value = view[key]
    return field.on_value_change(lambda event: view.update({key: event.value}))


def on_leaving(
    field: ui.input, changed: Callable[[str], Awaitable[object]]
) -> Callable[[], Awaitable[None]]:
    """Call `changed` with a new text, once the planner has left the field or pressed Enter.

    Returns what does that, for a text that is set otherwise.
    """
    told = field.value

    async def leave() -> None:
        nonlocal told
        if field.value != told:
            told = field.value
            await changed((told or "").strip())

    # Quasar's own blur comes late, after the click that may end the step.
    field.on("focusout", leave, []).on("keydown.enter", leave, []).props("data-on-leaving")
    return leave


def fault() -> ui.label:
    return ui.label().classes("fault").props("role=alert")


def set_fault(field: ui.input | ui.select, said: str | None) -> None:
    if not field.is_deleted:
        field.props.update({"error": bool(said), "error-message": said or ""})


@contextlib.contextmanager
def dialog(title: str, is_wide: bool = False) -> Iterator[ui.dialog]:
    """Await it for what is submitted, or None."""
    # NiceGUI would delete it with the element that it was made in.
    with (
        ui.context.client,
        ui.dialog() as made,
        card(title).classes("dialog wide" if is_wide else "dialog"),
    ):
        yield made
        link_button("Cancel", made.close)
    made.on("hide", made.delete, [])


async def ask_for_name(title: str, name: str, action: str) -> str | None:
    with dialog(title) as asking:
        field = text_field("Name", name).props("autofocus")
        field.on("keydown.enter", lambda: asking.submit(field.value))
        button(action, lambda: asking.submit(field.value), primary=True)
    return None if (given := await asking) is None else given.strip() or name


@contextlib.contextmanager
def while_waiting(sentence: str) -> Iterator[None]:
    """Shows while something is awaited, unless that is over in a moment."""
    label = ui.label(sentence).classes("muted meanwhile")
    yield
    label.visible = False


def facts(pairs: Iterable[tuple[str, str]]) -> None:
    with ui.element("dl").classes("facts"):
        for label, value in pairs:
            words("dt", label)
            words("dd", value)


def page(html: str, title: str) -> None:
    """In a frame, in which nothing can run."""
    ui.element("iframe").classes("page").props.update(
        {"sandbox": "", "srcdoc": html, "title": title}
    )


def picture(svg: str, about: str) -> None:
    """As an image, in which nothing can run."""
    image = ui.element("img").classes("picture")
    source = f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"
    image.props.update({"src": source, "alt": about})
