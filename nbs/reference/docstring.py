"""Show a public name's docstring as a page of the reference: `%run docstring.py metrics.dc_score`."""

import inspect
import re
import sys
from operator import attrgetter

from IPython.display import Markdown, display

import depthnb

LISTS = ("Parameters", "Attributes", "Returns", "Raises")


def prose(text):
    """`text` with its quotes, stars and dollars as written, rather than as Markdown reads them."""
    parts = re.split(r"(`[^`]*`)", text)
    parts[::2] = [re.sub(r'([*$<@"]|--)', r"\\\1", part) for part in parts[::2]]
    return "".join(parts)


def listed(section):
    """A list of numpydoc entries: a line with the name and type, and the description indented below."""
    items = []
    for entry in re.split(r"\n(?=\S)", section):
        head, *description = entry.splitlines()
        name, _, kind = head.partition(" : ")
        title = f"**`{name}`**" + (f" ({prose(kind)})" if kind else "")
        text = prose(" ".join(line.strip() for line in description))
        items.append(f"- {title}: {text}" if text else f"- {title}")
    return "\n".join(items)


def sections(item, level):
    """The blocks of Markdown for a numpydoc docstring, with headings of this `level`."""
    summary, *rest = re.split(r"^(\w[\w ]*)\n-{3,}$", inspect.getdoc(item) or "", flags=re.MULTILINE)
    yield prose(summary.strip())
    for title, text in zip(rest[::2], map(str.strip, rest[1::2]), strict=True):
        yield f"{'#' * level} {title}"
        if title == "Examples":
            yield f"```python\n{text}\n```"
        else:
            yield listed(text) if title in LISTS else prose(text)


def call(name, item):
    """How `item` is called, without annotations."""
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(item).parameters.values()
        if parameter.name != "self"
    ]
    return f"```python\n{name}{inspect.Signature(parameters)}\n```"


def methods(kind):
    """The public methods that depthnb defines, as opposed to scikit-learn, with those that fit first."""
    found = [
        (name, method)
        for name, method in inspect.getmembers(kind, inspect.isfunction)
        if not name.startswith("_") and method.__module__.startswith("depthnb.")
    ]
    return sorted(found, key=lambda pair: not pair[0].startswith("fit"))


def page(name):
    item = attrgetter(name)(depthnb)
    if not (inspect.isclass(item) and issubclass(item, Warning)):
        yield call(f"depthnb.{name}", item)
    yield from sections(item, 2)
    if inspect.isclass(item) and methods(item):
        yield "## Methods"
        for method_name, method in methods(item):
            yield from (f"### {method_name}", call(method_name, method), *sections(method, 4))
    result = inspect.get_annotations(item).get("return")
    if inspect.isclass(result) and result.__module__.startswith("depthnb.") and "---" in result.__doc__:
        yield from ("## The result", *sections(result, 3))
    source = "../" * (1 + name.count(".")) + item.__module__.removeprefix("depthnb.").replace(".", "/")
    yield f"The method and its code are under [How it works]({source}.ipynb)."


if __name__ == "__main__":
    display(Markdown("\n\n".join(page(sys.argv[1]))))
