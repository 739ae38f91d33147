"""Every public name's docstring matches its signature, and its example runs."""

import doctest
import inspect
import re

import matplotlib.pyplot
import pytest
from saved_models import ESTIMATORS, fitted

import depthnb as dn

PUBLIC = {
    name: getattr(module, name)
    for module in (dn, dn.metrics, dn.plots)
    for name in module.__all__
    if not inspect.ismodule(getattr(module, name))
}


def entries(item, title):
    """The names that a section of a numpydoc docstring lists, or None without that section."""
    parts = re.split(r"^(\w[\w ]*)\n-{3,}$", inspect.getdoc(item), flags=re.MULTILINE)
    if (section := dict(zip(parts[1::2], parts[2::2], strict=True)).get(title)) is None:
        return None
    heads = [line.partition(" :")[0] for line in section.splitlines() if line[:1].strip()]
    return [name.strip(" *\\") for head in heads for name in head.split(",")]


def is_warning(item):
    return inspect.isclass(item) and issubclass(item, Warning)


@pytest.mark.parametrize("name", [name for name in PUBLIC if not is_warning(PUBLIC[name])])
def test_the_docstring_matches_the_signature(name):
    signature = inspect.signature(item := PUBLIC[name])
    assert entries(item, "Parameters") == list(signature.parameters)
    if name in ESTIMATORS:
        model, listed = fitted(name), entries(item, "Attributes")
        source = inspect.getsource(inspect.getmodule(item))  # some are set only under some settings
        assert listed and all(hasattr(model, key) or f".{key}" in source for key in listed)
    elif signature.return_annotation is not None:
        assert entries(item, "Returns")


@pytest.mark.parametrize("name", PUBLIC)
def test_the_example_runs(name, tmp_path, monkeypatch):
    matplotlib.use("agg")
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), {}, name, None, None)
    result = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE).run(example)
    matplotlib.pyplot.close("all")
    assert not result.failed and (result.attempted or is_warning(PUBLIC[name]))
