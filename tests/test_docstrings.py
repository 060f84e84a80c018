"""Every public name explains itself in help(), and every example in a docstring runs."""

import doctest
import inspect
import re
from contextlib import chdir
from importlib import import_module
from pathlib import Path

import pytest
from conftest import ROOT

import windlayout as wl

WITH_EXAMPLES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted((ROOT / "windlayout").rglob("*.py"))
    if ">>> " in path.read_text("utf-8")
]
PUBLIC = {name: getattr(wl, name) for name in wl.__all__ if name != "__version__"}
PUBLIC |= {
    f"{owner.__name__}.{name}": method
    for owner in (wl.Problem, wl.Evaluation)
    for name, method in vars(owner).items()
    if inspect.isfunction(method) and not name.startswith("_")
}


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_examples_give_what_they_show(module):
    tests = [test for test in doctest.DocTestFinder().find(import_module(module)) if test.examples]
    assert tests
    for test in tests:
        Path(test.name).mkdir()
        with chdir(test.name):
            assert doctest.DocTestRunner().run(test).failed == 0


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_documents_its_arguments_its_result_and_an_example(name):
    value, text = PUBLIC[name], inspect.getdoc(PUBLIC[name])
    assert ">>> " in text
    if value is not wl.InputError:
        signature = inspect.signature(value)
        arguments = {one for one in signature.parameters if not re.match("_|self$", one)}
        assert arguments == set(re.findall(r"^    (?!InputError)(\w+): ", text, re.MULTILINE))
        assert ("Returns:" in text) == (signature.return_annotation is not None)
