import doctest

import pytest

import napari_impulse as impulse

FUNCTIONS = [name for name in impulse.__all__ if ">>>" in (getattr(impulse, name).__doc__ or "")]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_docstring_example_runs(name):
    runner = doctest.DocTestRunner()
    for example in doctest.DocTestFinder().find(getattr(impulse, name), extraglobs=vars(impulse)):
        runner.run(example)
    assert runner.tries
    assert not runner.failures
