"""Questions about linked tasks or lines. NetworkX is slow to import, so this is loaded lazily."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import TypeVar

import networkx as nx

Node = TypeVar("Node", bound=Hashable)


def cycle_in(links: Iterable[tuple[Node, Node]]) -> list[Node]:
    """The nodes along some cycle, and its first again. Empty if there is none."""
    graph = nx.DiGraph(list(links))
    if nx.is_directed_acyclic_graph(graph):
        return []
    cycle = nx.find_cycle(graph)
    return [cycle[0][0], *(head for _, head in cycle)]


def ancestors(links: Iterable[tuple[Node, Node]]) -> dict[Node, Sequence[Node]]:
    """For each node that has any, its parents and then theirs. Parents come before children."""
    graph = nx.DiGraph()
    graph.add_edges_from(links)
    found: dict[Node, Sequence[Node]] = {}
    for node in nx.topological_sort(graph):
        if parents := list(graph.predecessors(node)):
            higher = (other for parent in parents for other in found.get(parent, ()))
            found[node] = list(dict.fromkeys([*parents, *higher]))
    return found


def depths(links: Iterable[tuple[Node, Node]]) -> dict[Node, int]:
    """The most links that lead to each node. Parents come before children."""
    generations = nx.topological_generations(nx.DiGraph(list(links)))
    return {node: depth for depth, nodes in enumerate(generations) for node in nodes}


def groups(nodes: Iterable[Node], links: Iterable[Iterable[Node]]) -> list[list[Node]]:
    """The nodes that are tied together, in their given order. A link ties all that it names."""
    graph = nx.Graph()
    places = {node: place for place, node in enumerate(nodes)}
    graph.add_nodes_from(places)
    for link in links:
        nx.add_path(graph, [node for node in link if node in places])
    return [sorted(group, key=places.__getitem__) for group in nx.connected_components(graph)]
