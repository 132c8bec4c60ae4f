"""Compiling knows the lexicons, so it can find traps that `sumo check` cannot."""

import pytest

import sumo
from sumo.running.loading import shipped_names


@pytest.mark.parametrize("name", [*shipped_names(), "arabic/function_words"])
def test_a_shipped_analyzer_compiles_without_a_warning(name):
    try:
        analyzer = sumo.load(name)
    except sumo.SumoError as error:
        if "is not installed" not in str(error):
            raise
        pytest.skip(f"{name} needs an extra")
    assert analyzer.program.warnings == []
