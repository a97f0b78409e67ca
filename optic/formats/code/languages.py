"""The syntax of C, Rust and Python for each step of `Outline`."""

from collections.abc import Mapping, Sequence

from optic.base.names import unused_name
from optic.formats.code import identifiers
from optic.formats.code.outline import Outline, Text, indented


class _C(Outline):
    reserved = identifiers.C_WORDS
    library = identifiers.C_BUILT_INS
    too_narrow = "the function aborts the program"
    calling = (
        "{add}({solver}, literal) gets each clause's literals and then 0, as ipasir_add does. "
        "*{top} is the highest variable in use, and rises with each auxiliary."
    )

    @property
    def _macro(self) -> str:
        return unused_name("CLAUSE", {*self.names.values(), self.function})

    def remark(self, line: str) -> str:
        """Add a period after a final backslash or its trigraph, which would continue the comment's line."""
        return f"{line}." if line.rstrip().endswith(("\\", "??/")) else line

    def test(self, condition: str) -> str:
        return f"({condition})"

    def definition(self, body: Text) -> Text:
        parameters = [f"void *{self.solver}", f"void (*{self.add})(void *, int)", f"int *{self.top}"]
        parameters += self.declared("int {}", "int {}", "const int *{}")
        literals, k = self.local("literals"), self.k
        return [
            f"void {self.function}({', '.join(parameters)})",
            "{",
            f"#define {self._macro}(...) do {{ \\",
            f"    const int {literals}[] = {{__VA_ARGS__, 0}}; \\",
            f"    for (unsigned {k} = 0; {k} < sizeof {literals} / sizeof(int); {k}++) \\",
            f"        {self.add}({self.solver}, {literals}[{k}]); \\",
            "} while (0)",
            *indented([*(f"(void){name};" for name in self._unused()), *body]),
            f"#undef {self._macro}",
            "}",
        ]

    def _unused(self) -> list[str]:
        """Return the parameters that the function never uses, of which a compiler would warn."""
        clauses = [clause for section in self.routine.sections for clause in section.clauses]
        used = {reference.parameter for clause in clauses for reference in clause}
        unused = [self.names[at] for at in range(len(self.routine.parameters)) if at not in used]
        if not any(section.auxiliaries for section in self.routine.sections):
            unused.append(self.top)
        return unused if clauses else [*unused, self.solver, self.add]

    def guard(self, least: int) -> Text:
        """Abort without including a header, whose names could collide with those of the spec."""
        lines = [
            "#ifdef __GNUC__",
            "__builtin_abort();",
            "#else",
            "extern void abort(void);",
            "abort();",
            "#endif",
        ]
        return self.choice({f"{self.n} < {least}": lines})

    def counters(self, start: int | None, has_end: bool) -> Text:
        origin = f"int {self.i};" if start is None else f"int {self.i} = {start};"
        return [origin, f"int {self.end};"] if has_end else [origin]

    def array(self, name: str, values: Sequence[str]) -> str:
        return f"const int {name}[] = {{{', '.join(values)}}};"

    def _counting(self, end: object) -> str:
        return f"for (int {self.k} = 0; {self.k} < {end}; {self.k}++)"

    def fresh(self, count: int) -> Text:
        return [f"int {self.aux}[{count}];", f"{self._counting(count)} {self.aux}[{self.k}] = ++*{self.top};"]

    def clause(self, literals: str) -> str:
        return f"{self._macro}({literals});" if literals else f"{self.add}({self.solver}, 0);"

    def long_clause(self, spread: Sequence[str], skipped: str, others: str) -> Text:
        loop = self._counting(self.columns) + (f" if ({self.k} != {skipped})" if skipped else "")
        return [*(f"{loop} {self.add}({self.solver}, {literal});" for literal in spread), self.clause(others)]


class _Rust(Outline):
    reserved = identifiers.RUST_WORDS
    too_narrow = "the function panics"
    calling = "{add} gets each clause. *{top} is the highest variable in use, and rises with each auxiliary."

    def definition(self, body: Text) -> Text:
        parameters = [f"{self.add}: &mut dyn FnMut(&[i32])", f"{self.top}: &mut i32"]
        parameters += self.declared("{}: usize", "{}: i32", "{}: &[i32]")
        return [
            "#[allow(non_snake_case, unused_variables, clippy::too_many_arguments)]",
            f"pub fn {self.function}({', '.join(parameters)}) {{",
            *indented(body),
            "}",
        ]

    def guard(self, least: int) -> Text:
        return [f"assert!({self.n} >= {least});"]

    def counters(self, start: int | None, has_end: bool) -> Text:
        origin = f"let mut {self.i}: usize;" if start is None else f"let mut {self.i}: usize = {start};"
        return [origin, f"let {self.end}: usize;"] if has_end else [origin]

    def array(self, name: str, values: Sequence[str]) -> str:
        return f"let {name} = [{', '.join(values)}];"

    def fresh(self, count: int) -> Text:
        each = f"|{self.k}| *{self.top} + 1 + {self.k} as i32"
        return [f"let {self.aux}: [i32; {count}] = std::array::from_fn({each});", f"*{self.top} += {count};"]

    def clause(self, literals: str) -> str:
        return f"{self.add}(&[{literals}]);"

    def long_clause(self, spread: Sequence[str], skipped: str, others: str) -> Text:
        bits = f"(0..{self.columns})" + (f".filter(|&{self.k}| {self.k} != {skipped})" if skipped else "")
        first, *more = (f"{bits}.map(|{self.k}| {literal})" for literal in spread)
        chained = "".join(f".chain({part})" for part in ([*more, f"[{others}]"] if others else more))
        return [f"{self.add}(&{first}{chained}.collect::<Vec<i32>>());"]


class _Python(Outline):
    reserved = identifiers.PYTHON_WORDS
    comment_sign, semicolon, either = "#", "", " or "
    too_narrow = "the function raises ValueError"
    calling = (
        "{add} gets each clause as a list, as a PySAT solver's add_clause does. {top} is the highest "
        "variable in use. The auxiliaries follow it, and the new highest is returned."
    )

    @property
    def highest(self) -> str:
        return self.top

    def leave(self) -> str:
        return f"return {self.top}"

    def block(self, lines: Text) -> Text:
        return lines

    def loop(self, condition: str, body: Text) -> Text:
        return [f"while {condition}:", *indented(body)]

    def choice(self, cases: Mapping[str, Text]) -> Text:
        lines: Text = []
        for condition, body in cases.items():
            opening = f"{'elif' if lines else 'if'} {condition}:" if condition else "else:"
            lines += [opening, *indented(body or ["pass"])]
        return lines

    def definition(self, body: Text) -> Text:
        parameters = [self.add, self.top, *self.declared("{}", "{}", "{}")]
        return [f"def {self.function}({', '.join(parameters)}):", *indented([*body, self.leave()])]

    def guard(self, least: int) -> Text:
        return self.choice(
            {f"{self.n} < {least}": [f'raise ValueError("{self.n} must be at least {least}")']}
        )

    def counters(self, start: int | None, has_end: bool) -> Text:
        return [] if start is None else [f"{self.i} = {start}"]

    def array(self, name: str, values: Sequence[str]) -> str:
        return f"{name} = [{', '.join(values)}]"

    def fresh(self, count: int) -> Text:
        return [f"{self.aux} = range({self.top} + 1, {self.top} + {count + 1})", f"{self.top} += {count}"]

    def clause(self, literals: str) -> str:
        return f"{self.add}([{literals}])"

    def long_clause(self, spread: Sequence[str], skipped: str, others: str) -> Text:
        bits = f"for {self.k} in range({self.columns})" + (f" if {self.k} != {skipped}" if skipped else "")
        starred = [f"*({literal} {bits})" for literal in spread]
        return [self.clause(", ".join([*starred, others] if others else starred))]


LANGUAGES: dict[str, type[Outline]] = {"c": _C, "rust": _Rust, "python": _Python}
