"""Tables of text."""

from collections.abc import Iterable, Sequence
from html import escape

from .pointer import Clickable


class Table(Clickable):
    def __init__(self) -> None:
        super().__init__("kjma-table")

    def show(
        self,
        columns: dict[str, str],
        rows: Iterable[Sequence[str]],
        selected: int | None = None,
        keys: Sequence[str] | None = None,
        order: tuple[str, bool] = ("", False),
    ) -> None:
        """`columns` gives each heading its tooltip. A row's first cell is its name.

        With `keys`, a click tells `on_click` a row's key, or a heading. `order` is the heading by which the rows are
        sorted, and whether they descend.
        """

        def name(text: str) -> str:
            return escape(text) if keys is None else f"<button>{escape(text)}</button>"

        def pick(value: str) -> str:
            return f' data-pick="{escape(value)}"' * (keys is not None)

        sorting = {order[0]: f' aria-sort="{"descending" if order[1] else "ascending"}"'}
        head = "".join(
            f'<th title="{escape(about)}"{pick(title)}{sorting.get(title, "") if title else ""}>{name(title)}</th>'
            for title, about in columns.items()
        )
        body = "".join(
            ('<tr class="kjma-chosen"' if n == selected else "<tr")
            + f'{pick(keys[n]) if keys else ""}><th scope="row">{name(row[0])}</th>'
            + "".join(f"<td>{escape(cell)}</td>" for cell in row[1:])
            + "</tr>"
            for n, row in enumerate(rows)
        )
        self.write(f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>")
