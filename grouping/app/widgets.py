"""The few kinds of element that the steps are made of. Each takes users' text as plain text."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal

from nicegui import ui
from nicegui.elements.mixins.text_element import TextElement

from grouping.report import text
from grouping.report.listings import Listing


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
    made = ui.button(label, on_click=on_click, icon=icon)
    return made.props(f"no-caps {'unelevated' if primary else 'outline'}")


def link_button(label: str, on_click: Callable[..., Any]) -> ui.button:
    return ui.button(label, on_click=on_click).props("no-caps flat dense")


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
                    words("td", cell, side)
                if action:
                    with ui.element("td").classes("figures"):
                        action(index)


def sentence(said: str) -> str:
    """The library's words, as they stand by themselves."""
    return said[:1].upper() + said[1:]
