import ast
import re
import subprocess
import sys
from pathlib import Path

LAYERS = [
    "core",
    "datasets",
    "columns",
    "files",
    "logs",
    "chunks",
    "stats",
    "views",
    "neighbours",
    "depths",
    "similarity",
    "metrics",
    "cluster/settings",
    "cluster/standing",
    "cluster/fitted",
    "cluster/local_centres",
    "cluster/auto",
    "cluster/routes",
    "export",
    "monitoring",
    "cluster/dlcc",
    "cluster",
    "explanations",
    "plots",
    "storage",
    "search",
    "report",
    "cli",
]
PACKAGE = Path(__file__).parent.parent / "depthnb"


def imported_modules(path):
    package = ["depthnb", *path.relative_to(PACKAGE).parts[:-1]]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else []
            modules = [[*base, *(node.module.split(".") if node.module else []), a.name] for a in node.names]
        elif isinstance(node, ast.Import):
            modules = [alias.name.split(".") for alias in node.names]
        else:
            continue
        yield from (module[1:] for module in modules if module[0] == "depthnb")


def layer_of(parts):
    return next((layer for layer in ("/".join(parts[:2]), *parts[:1]) if layer in LAYERS), None)


def test_imports_point_only_down():
    paths = {
        path: layer_of(path.relative_to(PACKAGE).with_suffix("").parts) for path in PACKAGE.glob("*/**/*.py")
    }
    assert all(paths.values()), "a folder is not in LAYERS"
    pairs = {
        (layer, used, path.name)
        for path, layer in paths.items()
        for used in map(layer_of, imported_modules(path))
        if used
    }
    assert any(layer != used for layer, used, _ in pairs)
    assert not [pair for pair in pairs if LAYERS.index(pair[1]) > LAYERS.index(pair[0])]


def test_importing_loads_neither_matplotlib_nor_distributed():
    code = "import sys, depthnb; depthnb.DLCC; print({'matplotlib', 'distributed'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def private_names(path):
    """The private names that a module defines, and those that it imports or takes from an object not its own."""
    defined, imported, taken = set(), set(), set()
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        match node:
            case ast.FunctionDef(name=name) | ast.ClassDef(name=name) | ast.Name(name, ast.Store()):
                defined.add(name)
            case ast.Attribute(value=ast.Name("self" | "cls"), attr=name, ctx=ast.Store()):
                defined.add(name)
            case ast.Attribute(value=owner, attr=name) if ast.unparse(owner) not in (
                "self",
                "cls",
                "super()",
            ):
                taken.add(name)
            case ast.ImportFrom(module, names, level) if level or module.startswith("depthnb"):
                imported.update(alias.name for alias in names)
    return [{name for name in found if re.match("_[a-zA-Z]", name)} for found in (defined, imported, taken)]


def test_no_module_uses_another_s_private_names():
    modules = {str(path.relative_to(PACKAGE)): private_names(path) for path in PACKAGE.rglob("*.py")}
    ours = set().union(*(defined for defined, _, _ in modules.values()))
    reached = {
        path: imported | (taken - defined) & ours for path, (defined, imported, taken) in modules.items()
    }
    assert ours and not {path: names for path, names in reached.items() if names}


def test_setting_another_s_private_attribute_counts_as_using_it(tmp_path):
    (tmp_path / "module.py").write_text("def fit(model):\n    model._state = 1\n")
    assert private_names(tmp_path / "module.py") == [set(), set(), {"_state"}]
