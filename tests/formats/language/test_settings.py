"""`--set` gives a spec's constant another value."""

import pytest
from helpers import run
from hypothesis import given
from hypothesis import strategies as st

import optic


def spec_of(variables, formula):
    return f"n = 8 \n var {variables} \n encode = {formula}"


@given(st.integers(1, 40))
def test_set_replaces_the_first_definition_and_keeps_the_lines(n):
    text = "n = (4 +\n 4) // width\nn = n + 1\nvar a[n]\nencode = a[0]"
    assert len(optic.parse(text, set={"n": n}).variables) == n + 1
    with pytest.raises(optic.InputError, match="<text>:5:"):
        optic.parse(text + " & b", set={"n": n})


@pytest.mark.parametrize(
    ("text", "values", "cause"),
    [
        ("width = 2 \n var a \n encode = a", {"widht": 3}, "no constant 'widht'; did you mean 'width'"),
        ("var a \n b = !a \n encode = b", {"b": 1}, "depends on variables"),
        ("n = 2 \n encode = true", {"n": "3"}, "must be set to an integer"),
        ("p cnf 1 1\n1 0", {"n": 3}, "and this is DIMACS"),
    ],
)
def test_set_refuses_what_is_no_constant(text, values, cause):
    with pytest.raises(optic.InputError, match=cause):
        optic.parse(text, set=values)


@pytest.mark.slow
def test_every_command_takes_set(tmp_path):
    (path := tmp_path / "ones.bool").write_text(spec_of("x[n]", "count(x) == n"))
    assert (
        "p cnf 3 3"
        in run("synth", path, "--set", "n=3", "-o", tmp_path / "x.cnf").stdout
        + (tmp_path / "x.cnf").read_text()
    )
    assert run("check", tmp_path / "x.cnf", "--spec", path, "--set", "n=3").returncode == 0
    assert "p cnf 5 5" in run("compile", path, "--set", "n=5").stdout
    assert "x = 15" in run("solve", path, "--set", "n=4").stdout
    assert "1,inf (pc)  2 " in run("frontier", path, "--set", "n=2").stdout
    for n in (2, 6):  # The second run must not take the first one's result.
        run("batch", path, "--set", f"n={n}", "-o", tmp_path / "out")
        assert f"p cnf {n} {n}" in (tmp_path / "out" / "ones.1_inf.cnf").read_text()
