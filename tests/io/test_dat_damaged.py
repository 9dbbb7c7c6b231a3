"""A `.dat` file is inert data: what is wrong or unsafe in it is refused, with its line."""

import random

import pytest
from support.damage import ROUNDS, damaged

import pyomo_dcndp as dcndp

pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.errors.InputWarning")

START = "set NODES := 1 2 3 ;\n/* Two\nedges */ set EDGES := (1, 2) (2, 3) ;\n"
SAMPLES = [
    "param format_version := 1 ;\nparam B := 2 ;\nparam metric := power ;\nparam L := 4 ;\nparam p := 0.5 ;\n"
    'set NODES := 1 "b" "n" ;\nset EDGES := (1, "b") ("b", "n") ;\nset INFECTED := 1 ;\n'
    'param length := 1 "b" 2\n"b" "n" 1.5 ;\nparam node_cost := 1 3 ;\nparam demand := 1 "n" 4 ;\n'
    'param label := "n" "%280%2C%201%29" ;\n',
    "param metric := path ;\nparam source := a ;\nparam sink := c ;\nparam floor := 3 ;\nparam M := 9 ;\n"
    "param deletes := edges ;\nparam directed := 1 ;\nset EDGES := a b b c ;\n"
    "set PROTECTED_EDGES := (a, b) ;\nparam edge_cost := b c 2 ;\nend ;\n",
]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("include other.dat ;", "line 4: `include` is refused"),
        ("load other.csv : EDGES ;", "line 4: `load` is refused"),
        ("set PROTECTED_NODE := 1 ;", "line 4.*Did you mean 'PROTECTED_NODES'"),
        ("param budget := 1 ;", "line 4: Unknown name 'budget'"),
        ("param format_version := 4 ;\nparam novelty := 1 ;", "line 4.*versions up to 3"),
        ("param INFECTED := 1 ;", "line 4.*is a set"),
        ("param B := 1 ;\nparam B := 2 ;", "line 5.*on line 4 too"),
        ("param B := 1\nparam L := 2 ;", "line 5.*no `;`"),
        ("param B := 1", "line 4.*cut short"),
        ("/* param B := 1 ;", "line 4.*comment has no"),
        ("param B := -1 ;", "line 4.*0 or more"),
        ("param metric := harrary ;", "line 4.*Did you mean 'harary'"),
        ("param directed := 2 ;", "line 4.*0, 1"),
        ("end ;\nparam B := 1 ;", "line 5.*follows `end;`"),
        ("set INFECTED :=\n4 ;", "line 5: 4 is not in NODES"),
        ('set INFECTED := "1" ;', "line 4: '1' is not in NODES"),
        ("set INFECTED := 001 ;", "line 4.*double quotes"),
        ("set PROTECTED_EDGES := (1, *) ;", "line 4.*double quotes"),
        ("param length :=\n1 2 nan\n2 3 1 ;", "line 5.*finite number"),
        ("param length :=\n1 2\n2 3 1 ;", "line 5.*lacks"),
        ("param node_cost :=\n1 2\n1 3 ;", "line 6.*twice"),
        ("param L := 3 ;\nparam length := 1 2 5 ;", r"Edge \(2, 3\) has no length"),
        ("param length := 1 3 5 ;", "not in EDGES"),
        ('param label := 1 "open%28%29" ;', "label of 1 is damaged"),
        ('param label := 1 "2" ;', "same `label`"),
    ],
)
def test_faults_are_named(tmp_path, text, message):
    (tmp_path / "a.dat").write_text(START + text)
    with pytest.raises(dcndp.InputError, match=f"a.dat.*{message}"):
        dcndp.read(tmp_path / "a.dat")


@pytest.mark.parametrize("text", ["include other.dat;\n", "# data\nload other.csv : EDGES;\n"])
def test_a_file_of_nothing_else_is_not_taken_for_an_edge_list(tmp_path, text):
    (tmp_path / "a.dat").write_text(text)
    with pytest.raises(dcndp.InputError, match="is refused"):
        dcndp.read(tmp_path / "a.dat")


@pytest.mark.parametrize(
    ("text", "message"),
    [("set INFECTD := 1 ;", "Did you mean 'INFECTED'"), ("param format_version := 4 ;", "format version 4")],
)
def test_a_model_refuses_what_pyomo_would_ignore(tmp_path, text, message):
    (tmp_path / "a.dat").write_text(f"{START}param B := 1 ;\n{text}\n")
    with pytest.raises(dcndp.InputError, match=message):
        dcndp.abstract_model("pbm").create_instance(str(tmp_path / "a.dat"))


@pytest.mark.parametrize("text", SAMPLES, ids=["nodes", "edges"])
def test_damaged_files_give_clean_errors(tmp_path, text):
    chance, path = random.Random(text), tmp_path / "a.dat"
    path.write_text(text)
    assert len(dcndp.read(path).edges) == 2
    for _ in range(4 * ROUNDS):
        path.write_text(damaged(text, chance), encoding="utf-8")
        try:
            assert dcndp.read(path, format="dat").nodes
        except dcndp.InputError as error:
            assert str(error).startswith(str(path))
