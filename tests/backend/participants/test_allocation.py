from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import pytest
from django.db import connection
from hypothesis import given
from hypothesis import strategies as st

from backend.participants.allocation import allocate_order
from backend.participants.enrolment import enrol
from backend.participants.withdrawal import erase
from workers.issues import Refusal
from workers.protocols.design import Condition
from workers.protocols.files import load_protocol


def design_of(n):
    conditions = tuple(Condition(id=f"C{i}") for i in range(n))
    return load_protocol("third-arm").model_copy(update={"conditions": conditions})


def order_of(participant):
    return tuple(session.condition for session in participant.sessions.all())


@given(st.integers(2, 7), st.text(max_size=8), st.integers(0, 20))
def test_each_block_balances_places_and_neighbours(n, seed, block):
    size = 4 if n == 2 else n * (1 + n % 2)
    orders = [allocate_order(design_of(n), seed, block * size + i) for i in range(size)]
    places = Counter((place, name) for order in orders for place, name in enumerate(order))
    neighbours = Counter(pair for order in orders for pair in pairwise(order))
    assert (len(places), len(set(places.values()))) == (n * n, 1)
    assert (len(neighbours), len(set(neighbours.values()))) == (n * (n - 1), 1)


def test_blocks_are_shuffled_differently():
    firsts = [allocate_order(design_of(2), "seed", index)[0] for index in range(400)]
    assert len({tuple(firsts[start : start + 4]) for start in range(0, 400, 4)}) == 6


def test_random_orders_vary_and_keep_the_last_condition_last():
    neurow = load_protocol("neurow")
    orders = [allocate_order(neurow, "seed", index) for index in range(60)]
    assert {order[-1] for order in orders} == {"grazME"}
    assert len({order[0] for order in orders}) == 5


def test_an_order_can_be_reproduced_from_the_seed(cast):
    people = [cast.participant, *(enrol(cast.staff, cast.site) for _ in range(7))]
    seed = f"{cast.study.allocation_seed}/NOR"
    expected = [allocate_order(cast.study.protocol, seed, index) for index in range(8)]
    assert [order_of(person) for person in people] == expected


def test_simultaneous_enrolment_stays_balanced(transactional_db, cast):
    def enrol_one(_):
        try:
            return enrol(cast.staff, cast.site)
        finally:
            connection.close()

    with ThreadPoolExecutor(8) as pool:
        people = [cast.participant, *pool.map(enrol_one, range(23))]
    assert Counter(map(order_of, people)) == {("Graz", "Hands"): 12, ("Hands", "Graz"): 12}
    assert {person.code for person in people} == {f"NOR-{n:03}" for n in range(1, 25)}


def test_an_erased_code_is_never_given_again(cast):
    erase(cast.pi, cast.participant)
    assert enrol(cast.staff, cast.site).code == "NOR-002"


def test_a_code_is_taken_in_any_letter_case_but_only_at_its_own_site(cast):
    with pytest.raises(Refusal, match="already has a participant"):
        enrol(cast.staff, cast.site, code="nor-001")
    assert enrol(cast.other_staff, cast.other_site, code="NOR-001").code == "NOR-001"


def test_an_order_allocated_elsewhere_takes_no_place_in_a_block(cast):
    assert order_of(enrol(cast.staff, cast.site, order=["Hands", "Graz"])) == ("Hands", "Graz")
    cast.site.refresh_from_db()
    assert cast.site.orders_given == 1
    with pytest.raises(Refusal, match="Graz, Hands"):
        enrol(cast.staff, cast.site, order=["Hands", "Hands"])
