"""HTML, with all text escaped."""

from html import escape


class Html(str):
    """Markup. Any other text that goes into a `tag` is escaped."""


def tag(name: str, *children: str, **attributes: object) -> Html:
    """
    >>> tag("td", "a < b", tag("b", "!"), class_='"')
    '<td class="&quot;">a &lt; b<b>!</b></td>'
    """
    given = {key.rstrip("_").replace("_", "-"): value for key, value in attributes.items()}
    listed = "".join(
        f' {key}="{escape(str(value))}"' for key, value in given.items() if value != ""
    )
    inner = "".join(part if isinstance(part, Html) else escape(part) for part in children)
    return Html(f"<{name}{listed}>{inner}</{name}>")
