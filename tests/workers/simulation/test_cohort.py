import pytest

from workers.protocols.files import builtin_protocols, load_protocol
from workers.simulation.cohort import GAIN, SITES, draw_person, plan_run

PEOPLE = [draw_person(number) for number in range(12)]


def alpha_in(protocol, person, level):
    by_run = protocol.compare == "run"
    condition = next(each for each in protocol.conditions if by_run or each.id == level)
    scenario = plan_run(protocol, person, SITES[0], condition, int(level) if by_run else 1)
    return next(e.percent for e in scenario.effects if (e.task, e.band) == ("RH", "alpha"))


@pytest.mark.parametrize("name", builtin_protocols())
def test_the_effect_is_stronger_where_the_primary_outcome_looks_for_it(name):
    protocol = load_protocol(name)
    outcome = protocol.primary_outcome
    level, reference = (
        sum(alpha_in(protocol, person, each) for person in PEOPLE)
        for each in (outcome.level, outcome.reference)
    )
    assert level / reference == pytest.approx(GAIN, rel=0.1)


def test_people_differ_and_two_of_twelve_have_no_effect():
    sizes = [alpha_in(load_protocol("third-arm"), person, "Hands") for person in PEOPLE]
    assert sizes.count(0) == 2
    assert len(set(sizes)) == 11


def test_no_two_runs_of_a_cohort_share_their_noise():
    protocol = load_protocol("third-arm")
    seeds = {
        plan_run(protocol, person, SITES[0], condition, run).seed
        for person in PEOPLE
        for condition in protocol.conditions
        for run in (1, 2)
    }
    assert len(seeds) == 48
