import doctest
import inspect

import pytest

import anchorcrc_core

PUBLIC = {
    name: each for name in anchorcrc_core.__all__ if callable(each := getattr(anchorcrc_core, name))
}


@pytest.mark.parametrize("name", PUBLIC)
def test_every_public_name_has_an_example_that_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
    for test in doctest.DocTestFinder().find(PUBLIC[name], globs={}):
        runner.run(test)
    assert "Examples\n---" in inspect.getdoc(PUBLIC[name])
    assert (runner.tries > 0, runner.failures) == (True, 0)


@pytest.mark.parametrize("name", [k for k, v in PUBLIC.items() if inspect.isfunction(v)])
def test_every_parameter_is_described(name):
    described = inspect.getdoc(PUBLIC[name]).partition("Parameters\n---")[2]
    assert [
        each for each in inspect.signature(PUBLIC[name]).parameters if each not in described
    ] == []
