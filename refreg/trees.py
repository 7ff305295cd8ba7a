"""Numbers in nested lists, as every output is."""

from collections.abc import Callable, Iterator
from typing import Any


def leaves(tree: Any) -> Iterator[Any]:
    if isinstance(tree, list | tuple):
        for branch in tree:
            yield from leaves(branch)
    else:
        yield tree


def map_leaves(function: Callable[..., Any], *trees: Any) -> Any:
    if isinstance(trees[0], list | tuple):
        return [map_leaves(function, *branches) for branches in zip(*trees, strict=True)]
    return None if any(tree is None for tree in trees) else function(*trees)
