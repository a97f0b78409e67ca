"""Compiles and runs the functions that optic generates in C, C++, Rust and Python."""

import shutil
import subprocess

import pytest

from optic.formats.code.routines import parameters_of

COMPILERS = {
    "c": ["gcc", "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-x", "c"],
    "c++": ["g++", "-std=c++11", "-pedantic", "-Wall", "-Wextra", "-Werror", "-x", "c++"],
    "rust": ["rustc", "--edition=2021", "-Dwarnings"],
}
LANGUAGES = [
    "python",
    *(
        pytest.param(name, marks=pytest.mark.skipif(not shutil.which(command[0]), reason="no compiler"))
        for name, command in COMPILERS.items()
    ),
]


def arguments_for(variables):
    """A list of literals for each word, and a literal for each bit."""
    return [
        [variables[bit] for bit in own.bits] if own.is_array else variables[own.name]
        for own in parameters_of(variables)
    ]


def c_program(source, calls):
    lines = [
        source,
        "#include <stdio.h>",
        'static void put(void *s, int x) { (void)s; printf("%d ", x); }',
        "int main(void) {",
    ]
    for top, arguments in calls:
        arrays = [
            f"const int p{at}[] = {{{str(own)[1:-1]}}};"
            for at, own in enumerate(arguments)
            if isinstance(own, list)
        ]
        passed = "".join(
            f", p{at}" if isinstance(own, list) else f", {own}" for at, own in enumerate(arguments)
        )
        lines.append(
            f'{{ int top = {top}; {" ".join(arrays)} f(0, put, &top{passed}); printf("%d\\n", top); }}'
        )
    return "\n".join([*lines, "return 0; }\n"])


def rust_program(source, calls):
    lines = [
        source,
        "fn main() {",
        'let mut put = |c: &[i32]| { for x in c { print!("{} ", x); } print!("0 "); };',
    ]
    for top, arguments in calls:
        passed = "".join(f", &{own}" if isinstance(own, list) else f", {own}" for own in arguments)
        lines.append(f'let mut top = {top}; f(&mut put, &mut top{passed}); println!("{{}}", top);')
    return "\n".join([*lines, "}"])


def added(language, result, calls, folder, *spec_text):
    """For each call, which is a highest variable and the arguments: the clauses and the new highest."""
    if language == "python":
        exec(result.to_python("f", *spec_text), names := {})
        return [(clauses := [], names["f"](clauses.append, top, *arguments)) for top, arguments in calls]
    if language == "rust":
        (path := folder / "program.rs").write_text(rust_program(result.to_rust("f", *spec_text), calls))
    else:
        (path := folder / "program.c").write_text(c_program(result.to_c("f", *spec_text), calls))
    built = subprocess.run(
        [*COMPILERS[language], path, "-o", folder / "program"], capture_output=True, text=True
    )
    assert built.returncode == 0, built.stderr
    outputs = []
    for line in subprocess.run(
        [folder / "program"], capture_output=True, text=True, check=True
    ).stdout.splitlines():
        *literals, top = map(int, line.split())
        ends = [at for at, literal in enumerate(literals) if literal == 0]
        outputs.append(
            ([literals[start + 1 : end] for start, end in zip([-1, *ends], ends, strict=False)], top)
        )
    return outputs
