"""A table of scenarios states what a list of them would, or is refused with its line."""

import pytest

import pyomo_dcndp as dcndp
from pyomo_dcndp import Scenario

pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.InputWarning")

ROADS = "id,from,to\nr1,1,2\nr2,2,3\nr3,3,4\nr4,4,1\nr5,1,4\nr6,4,5\n"
TABLE = """scenario,probability,node,source,target,id
storm,0.2,,2,1,
storm,0.2,,,,r5
fire,0.1,3,,,
calm,0.3,,,,
"""
MEANT = [Scenario("storm", 0.2, links=[(1, 2), "r5"]), Scenario("fire", 0.1, [3]), Scenario("calm", 0.3)]


@pytest.fixture
def read(tmp_path):
    def read(scenarios, roads=ROADS, **options):
        (tmp_path / "roads.csv").write_text(roads)
        if isinstance(scenarios, str):
            (tmp_path / "s.csv").write_text(scenarios)
            scenarios = str(tmp_path / "s.csv")
        return dcndp.read(tmp_path / "roads.csv", scenarios=scenarios, **options)

    return read


@pytest.mark.parametrize(
    "text",
    [
        TABLE,
        "Hazards, 2024\n\n" + TABLE.replace("\n", ",\n"),
        TABLE.replace(",", ";").replace(".", ","),
        TABLE.replace("0.2", "20%").replace("0.1", "10 %"),
        TABLE.replace("probability", "probability (%)")
        .replace("0.2", "20")
        .replace("0.1", "10")
        .replace("0.3", "30"),
        TABLE.replace(",id", ",road_id"),
        TABLE.replace("storm,0.2,,,,r5", "storm,,,4,1,r5"),
        TABLE.replace("scenario,probability", "Case,Probability (per year)"),
        "".join(",".join(line.split(",")[::-1]) + "\n" for line in TABLE.splitlines()),
        "storm,0.2,2,1\nstorm,0.2,r5\nfire,0.1,3\ncalm,0.3\n",
        "scenario,probability,failed,remarks\nstorm,0.2,r1,bad\nfire,0.1,3,\nstorm,0.2,r5,\ncalm,0.3,,\n",
    ],
)
def test_however_it_is_saved(read, text):
    assert read(text).options()["scenarios"] == read(MEANT).options()["scenarios"]


def test_problem_takes_a_file_or_a_data_frame(read, tmp_path):
    pandas, expected = pytest.importorskip("pandas"), read(TABLE)
    for table in (tmp_path / "s.csv", pandas.read_csv(tmp_path / "s.csv")):
        found = dcndp.Problem(expected.graph, scenarios=table)
        assert found.options()["scenarios"] == expected.options()["scenarios"]


def test_return_periods_stand_for_probabilities(read):
    found = dcndp.evaluate(read("scenario,return_period,id\na,1,\nc,100,r6\nb,20,r6\n"))
    assert [each.probability for each in found.scenarios] == [0.475, 0.03, 0.495]


def test_a_two_way_link_fails_both_ways_and_a_one_way_link_has_one_direction(read):
    roads = "id,from,to,oneway\nr1,1,2,no\nr2,2,3,yes\n"
    assert dcndp.evaluate(read("scenario,probability,id\na,1,r1\n", roads)).objective == 1
    with pytest.raises(dcndp.InputError, match="line 2: the link runs only from 2 to 3"):
        read("scenario,probability,source,target\na,1,3,2\n", roads)


def test_rows_about_what_the_largest_component_leaves_out_are_no_mistake(read):
    problem = read(TABLE + "fire,0.1,8,8,9,\n", ROADS + "r7,8,9\n", largest_component=True)
    assert problem.options()["scenarios"] == read(MEANT).options()["scenarios"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("fire,0.1", "fire,-0.1", "line 4: the probability is -0.1"),
        ("fire,0.1", "fire,low", "line 4: the probability is 'low'"),
        ("fire,0.1", "fire,", "line 4: the scenario 'fire' has no probability"),
        ("fire,0.1", "fire,0.6", "line 5: .*add up to 1.1"),
        ("fire", "", "line 4: the scenario has no name"),
        ("0.2,,,,r5", "0.25,,,,r5", "line 3: .*both a probability of 0.2 and a probability of 0.25"),
        ("0.1,3", "0.1,9", "line 4: the graph has no node '9'"),
        ("r5", "r9", "line 3: the graph has no link"),
        ("2,1,", "3,1,", "line 2: the graph has no edge from '3' to '1'"),
        ("2,1,", "4,1,", "line 2: 2 links join"),
        ("2,1,", "2,,", "line 2: the link has only one end"),
        ("2,1,", "2,1,r2", "line 2: .*with the key 'r2'"),
        ("target,id", "target,culvert", "line 3: .*column that is not read"),
        ("probability", "return_period", "line 2: the return period is 0.2"),
        ("probability", "size", "cannot tell which columns"),
    ],
)
def test_faults_are_named_with_file_and_line(read, old, new, message):
    with pytest.raises(dcndp.InputError, match=f"s.csv.*{message}"):
        read(TABLE.replace(old, new))


def test_a_return_period_may_be_the_name(read):
    found = dcndp.evaluate(read("return_period,id\n10,r1\n10,r2\n100,r3\n")).scenarios
    assert [(each.name, each.probability, len(each.failed)) for each in found] == [
        ("10", 0.045, 2),
        ("100", 0.055, 1),
        ("intact", 0.9, 0),
    ]


@pytest.mark.parametrize(
    "table", ["id,id\na,0.1,11,12", "node,node2\na,0.1,1,2", "node,street\na,0.1,1,\nb,0.1,,12"]
)
def test_failures_in_a_column_that_is_not_read_are_refused(read, table):
    with pytest.raises(dcndp.InputError, match="line .: .*column that is not read"):
        read("scenario,probability," + table, "id,from,to\n11,1,2\n12,2,3\n")


def test_hazards_are_dropped_as_scenarios(read):
    problem = read(TABLE)
    with pytest.raises(dcndp.InputError, match="scenarios=None"):
        problem.replace(hazard=None)
    assert not dcndp.evaluate(problem.replace(scenarios=None, hazard=None)).scenarios
