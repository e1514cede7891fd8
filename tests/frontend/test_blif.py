from pathlib import Path

import pytest
from helpers.logic_files import read, refusal, table_of, tables

from lifesynth.core import limits
from lifesynth.core.errors import LimitError

HEAD = ".model m\n.inputs a b\n.outputs f\n"
AND = ".model and2\n.inputs x y\n.outputs z\n.names x y z\n11 1\n.end\n"


@pytest.mark.parametrize(
    ("body", "column"),
    [
        (".names a b f\n11 0", "1110"),
        (".names a b f\n1- 1\n-1 1\n.end", "0111"),
        (".names f\n1", "1111"),
        (".names f\n0", "0000"),
        (".names f", "0000"),
        (".names a b f", "0000"),
        (".names a \\\n b f # note\n1\\\n0 1", "0010"),
        (".names 1GAT(0) f\n0 1\n.area 3\n.names a 1GAT(0)\n1 1", "1100"),
        (".conn b f\n.cname buffer", "0101"),
        (".names a f\n1 1\n.exdc\n.inputs a b\n.outputs f\n.names a b f\n01 1", "0-11"),
        (".names a t\n1 1\n.conn t f\n.exdc\n.names b t\n1 1\n.conn t f", "0-1-"),
        (f".subckt and2 z=f y=b x=a\n.end\n{AND}", "0001"),
    ],
)
def test_covers_and_commands(body, column):
    circuit = read(".blif", HEAD + body)
    assert (tables(circuit), circuit.warnings) == ({"f": column}, ())


def test_ports_that_are_not_declared_are_inferred():
    circuit = read(".blif", f".names a t\n0 1\n.subckt and2 x=t y=b z=f\n.end\n{AND}")
    assert (circuit.inputs, tables(circuit)) == (("a", "b"), {"f": "0100"})


def test_an_instance_may_feed_itself_without_a_loop():
    pair = ".model two\n.inputs p q\n.outputs r s\n.names p r\n0 1\n.names q s\n1 1\n"
    assert tables(read(".blif", f"{HEAD}.subckt two p=a r=t q=t s=f\n{pair}")) == {"f": "1100"}


def test_nested_instances_keep_their_own_nets():
    three = ".model and3\n.inputs x y w\n.outputs z\n"
    three += ".subckt and2 x=x y=y z=t\n.subckt and2 x=t y=w z=z\n"
    top = ".model m\n.inputs a b c d e\n.outputs f\n"
    top += ".subckt and3 x=a y=b w=c z=t\n.subckt and3 x=t y=d w=e z=f\n"
    column = table_of(lambda a, b, c, d, e: a & b & c & d & e)
    assert tables(read(".blif", AND + three + top)) == {"f": column}
    assert tables(read(".blif", AND + three + top, top="and2")) == {"z": "0001"}
    assert "`and2`, `and3`, `m`" in refusal(".blif", AND + three + top, top="other")


def test_search_reads_each_file_once():
    Path("cells.blif").write_text(f".search t.blif\n{AND}")
    text = f".search cells.blif\n{HEAD}.subckt and2 x=a y=b z=f"
    assert tables(read(".blif", text)) == {"f": "0001"}


def test_faults_that_no_output_needs_are_warnings():
    circuit = read(".blif", f"{HEAD}.conn a f\n.conn nowhere g\n.model spare\n.latch d q")
    assert circuit.warnings == ("t.blif:5: `nowhere` is undefined, but no output depends on it",)


@pytest.mark.parametrize(
    ("body", "line", "words"),
    [
        (".names a b f\n111 1\n11 1\n.end", 5, "3 columns, but .names lists 2 inputs"),
        (".names a \\\n b f\n1 1", 6, "1 column,"),
        (".names a b f\n1x 1", 5, "not a row"),
        (".names a b f\n11 1\n00 0", 6, "mixes"),
        ("11 1", 4, ".names line"),
        (".name a f", 4, "Did you mean `.names`?"),
        (".names a c f\n11 1", 4, "`c` is undefined"),
        (".end", 3, "`f` is undefined"),
        (".conn a f\n.conn b f", 5, "here and at t.blif:4"),
        (".conn g f\n.conn f g", 4, "t.blif:5: `g` uses `f`"),
        (".latch a f ah b 0", 4, "`f` is a latch that no clock opens"),
        (".latch a f as b 0", 4, "a latch of the type `as` is not supported"),
        (".latch a f 4", 4, "`4` is no initial value"),
        (".latch a", 4, "this is no latch"),
        (".subckt $_DFF_P_ C=a Q=f", 4, "`$_DFF_P_` has the ports `C`, `D`, `Q`"),
        (".gate nand2 A=a B=b O=f", 4, "cell library"),
        (f".subckt and x=a y=b z=f\n{AND}", 4, "Did you mean `and2`?"),
        (f".subckt and2 x=a y=b o=f\n{AND}", 4, "no port `o`"),
        (f".subckt and2 x=a z=f\n{AND}", 4, "unconnected inputs: `y`"),
        (".subckt box z=f\n.model box\n.outputs z\n.blackbox", 7, "black box"),
        (".subckt m a=a b=b f=f", 1, "contains itself"),
    ],
)
def test_errors(body, line, words):
    message = refusal(".blif", HEAD + body)
    assert message.startswith(f"t.blif:{line}: ")
    assert words in message


def tower(levels, copies):
    text = ""
    for level in range(levels):
        text += f".model m{level}\n.inputs n0\n.outputs n{copies}\n"
        text += "".join(f".subckt m{level + 1} n0=n{i} n{copies}=n{i + 1}\n" for i in range(copies))
    return f"{text}.model m{levels}\n.inputs n0\n.outputs n{copies}\n.names n0 n{copies}\n0 1\n"


def test_hierarchy_is_measured_before_it_is_flattened():
    assert tables(read(".blif", tower(limits.NESTING, 1))) == {"n1": "10"}
    assert "levels" in refusal(".blif", tower(limits.NESTING + 1, 1), LimitError)
    assert "nodes" in refusal(".blif", tower(60, 2), LimitError)
