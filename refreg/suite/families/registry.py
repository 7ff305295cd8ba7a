"""The list of families. A recipe yields a name and an input for each of its cases."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from refreg.suite.families.draw import Draw
from refreg.tolerances.formats import COMPLEX_FORMATS, FORMATS, Format

Inputs = Iterator[tuple[str, dict[str, Any]]]
Recipe = Callable[[Format, Callable[[str], Draw]], Inputs]


@dataclass(frozen=True)
class Family:
    operation: str
    name: str
    catches: str
    recipe: Recipe
    large: bool = False  # it yields recipes in place of inputs
    is_complex: bool = False

    @property
    def path(self) -> str:
        return f"{self.operation}/{self.name}"

    @property
    def file(self) -> str:
        return f"{self.folder}{self.path}.json"

    @property
    def folder(self) -> str:
        """Each has a manifest of its own."""
        return ("complex/" if self.is_complex else "") + ("large/" if self.large else "")

    @property
    def formats(self) -> Iterable[Format]:
        return (COMPLEX_FORMATS if self.is_complex else FORMATS).values()

    def inputs(self, number_format: Format) -> Inputs:
        """Each case's id, and its input rounded to the format."""
        suffix = number_format.suffix
        # Each draw is seeded by a label, so a new case leaves the others as they were.
        for name, given in self.recipe(
            number_format, lambda label: Draw(f"{self.path}/{label}{suffix}")
        ):
            yield (
                f"{self.path}/{name}{suffix}",
                given if self.large else number_format.rounded(given),
            )


FAMILIES: list[Family] = []
LARGE_FAMILIES: list[Family] = []


def family(
    path: str, catches: str, large: bool = False, is_complex: bool = False
) -> Callable[[Recipe], Recipe]:
    def register(recipe: Recipe) -> Recipe:
        operation, name = path.split("/")
        (LARGE_FAMILIES if large else FAMILIES).append(
            Family(operation, name, catches, recipe, large, is_complex)
        )
        return recipe

    return register
