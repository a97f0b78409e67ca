"""Designs go through the real Yosys and ABC, by the very commands that optic's errors give."""

import re
import shlex
import shutil
import subprocess

import pytest
from helpers import ROOT, run

ABC = shutil.which("berkeley-abc") or shutil.which("abc")
needs_yosys = pytest.mark.skipif(not shutil.which("yosys"), reason="Yosys is not installed")
needs_abc = pytest.mark.skipif(not ABC, reason="ABC is not installed")
pytestmark = pytest.mark.slow

PRODUCT = """
module times(input [2:0] x, input [2:0] y, output [5:0] p); assign p = x * y; endmodule
module top(input [2:0] a, input [2:0] b);
  wire [5:0] p;
  times own(a, b, p);
  always @* begin assume(a < b); assert(p != {}); end
endmodule
"""
COUNTER = """
module top(input clk, input en, input [1:0] step, output [2:0] shown);
  reg [2:0] count = 1;
  assign shown = count;
  always @(posedge clk) if (en) count <= count + step;
  always @* begin assume(step == 2); assert(count != {}); end
endmodule
"""
NETLISTS = {
    "BLIF": ".model m\n.inputs a b\n.outputs y\n.names a b y\n10 1\n.end\n",
    "BENCH": "INPUT(a)\nINPUT(b)\nOUTPUT(y)\nn = NOT(b)\ny = AND(a, n)\n",
}


def follow_yosys(folder, design, extra=""):
    (folder / "IN.v").write_text(design)
    command = re.search("yosys -p '.*'", run("solve", "IN.v", cwd=folder).stderr)[0]
    words = shlex.split(command.replace("dffunmap", extra + "dffunmap"))
    subprocess.run(words, cwd=folder, check=True, capture_output=True)


def follow_manual(folder, words):
    """Run the manual's block of commands that contains `words`, and return the last one's outcome."""
    blocks = re.findall("```sh\n(.*?)```", (ROOT / "docs" / "how-to" / "hardware.md").read_text(), re.DOTALL)
    (block,) = (text for text in blocks if words in text)
    yosys, _, optic = block.rpartition("\noptic ")
    subprocess.run(shlex.split(yosys), cwd=folder, check=True, capture_output=True)
    return run(*optic.split(), cwd=folder)


def abc(folder, commands):
    subprocess.run([ABC, "-q", commands], cwd=folder, check=True, capture_output=True)


def follow_abc(folder, name):
    abc(folder, re.search("ABC's '(.*?)'", run("solve", name, cwd=folder).stderr)[1])
    return run("solve", "OUT.aig", "--outputs", "any", cwd=folder)


@needs_yosys
def test_a_verilog_assertion_fails_or_holds(tmp_path):
    follow_yosys(tmp_path, PRODUCT.format(35))
    done = run("solve", "OUT.aig", cwd=tmp_path)
    bits = dict(re.findall(r"(\S+) = ([01])", done.stdout))
    assert [sum(int(bits[f"{word}[{i}]"]) << i for i in range(3)) for word in "ab"] == [5, 7]
    assert done.stderr == "optic: assertion b0 fails\n"
    follow_yosys(tmp_path, PRODUCT.format(25))  # Only the assumption rules out 5 * 5.
    done = run("solve", "OUT.aig", cwd=tmp_path)
    assert (done.stdout, done.stderr) == ("unsatisfiable\n", "")


@needs_yosys
@pytest.mark.parametrize(
    "body",
    [
        "reg y; always @* begin if (a != 3) y = 1; else y = 1'bx; assert(y); end",
        "reg r[0:2]; initial begin r[0] = 1; r[1] = 1; r[2] = 1; end always @* assert(r[a]);",
        "wire [2:0] v = {1'b1, a | ~a}; always @* assert(v[a]);",
        "wire undriven; always @* assert(!undriven);",
        "always @* begin cover(a == 3); assert(a != 2); end",
    ],
)
@pytest.mark.slow
def test_undefined_values_and_covers_hide_no_failure(body, tmp_path):
    follow_yosys(tmp_path, f"module top(input [1:0] a);\n{body}\nendmodule\n")
    assert run("solve", "OUT.aig", cwd=tmp_path).stderr == "optic: assertion b0 fails\n"


@needs_yosys
@needs_abc
@pytest.mark.parametrize(("banned", "answer"), [(7, "satisfiable"), (4, "unsatisfiable")])
@pytest.mark.slow
def test_a_design_with_registers_is_unrolled(banned, answer, tmp_path):
    follow_yosys(tmp_path, COUNTER.format(banned))
    assert "'delete -output'" in run("solve", "OUT.aig", cwd=tmp_path).stderr
    follow_yosys(tmp_path, COUNTER.format(banned), "delete -output; ")
    (tmp_path / "OUT.aig").rename(tmp_path / "IN.aig")
    assert follow_abc(tmp_path, "IN.aig").stdout.split()[0] == answer


@needs_abc
@pytest.mark.parametrize("format", NETLISTS)
@pytest.mark.slow
def test_a_netlist_is_converted(format, tmp_path):
    (tmp_path / "IN").write_text(NETLISTS[format])
    assert f"this is {format}" in run("solve", "IN", cwd=tmp_path).stderr
    assert follow_abc(tmp_path, "IN").stdout == "satisfiable\na = 1\nb = 0\n"


@needs_abc
def test_the_sections_that_abc_appends_are_skipped(tmp_path):
    (tmp_path / "m.blif").write_text(NETLISTS["BLIF"])
    abc(tmp_path, "read m.blif; strash; &get -n; &if -K 4; &w m.aig")
    assert run("solve", "m.aig", "--outputs", "any", cwd=tmp_path).stdout == "satisfiable\na = 1\nb = 0\n"


@needs_yosys
@pytest.mark.parametrize("options", ["", "-stbv"])
def test_smtlib_from_yosys_gets_the_advice_to_write_aiger(options, tmp_path):
    (tmp_path / "d.v").write_text(PRODUCT.format(35))
    script = f"read_verilog -formal d.v; prep -flatten -top top; write_smt2 {options} d.smt2"
    subprocess.run(["yosys", "-p", script], cwd=tmp_path, check=True, capture_output=True)
    assert "write_aiger" in run("solve", "d.smt2", cwd=tmp_path).stderr


@needs_yosys
def test_the_label_of_a_failing_assertion_is_found_as_the_manual_says(tmp_path):
    design = """module top(input [3:0] a);
      always @* begin zeta: assert(a * a != 16'd7); alpha: assert(a != 9); mid: assert(a + a != 5'd7); end
    endmodule"""
    (tmp_path / "design.v").write_text(design)
    done = follow_manual(tmp_path, "labels.txt")
    number = int(re.search("assertion b([0-9]) fails", done.stderr)[1])
    assert (tmp_path / "labels.txt").read_text().split()[number] == "top/alpha"
    assert "select -list t:$assert" in done.stderr and done.stdout == "satisfiable\na = 9\n"


@needs_yosys
@pytest.mark.parametrize(("second", "answer"), [("b + a", "unsatisfiable"), ("a | b", "satisfiable")])
def test_the_manuals_miter_finds_only_inputs_on_which_the_circuits_differ(second, answer, tmp_path):
    module = "module {}(input [3:0] a, input [3:0] b, output [3:0] y); assign y = {}; endmodule\n"
    (tmp_path / "both.v").write_text(module.format("gold", "a + b") + module.format("gate", second))
    verdict, *lines = follow_manual(tmp_path, "miter -equiv").stdout.splitlines()
    inputs = {name: int(value) for name, _, value in map(str.split, lines)}
    assert verdict == answer and (not inputs or inputs["in_a"] & inputs["in_b"])
    assert (
        "a miter needs --outputs trigger"
        in run("solve", "miter.aig", "--outputs", "any", cwd=tmp_path).stderr
    )
