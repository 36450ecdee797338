"""The verifier's short cuts lose nothing."""

import random
from contextlib import suppress

import pytest

from blockpost.errors import Refused
from blockpost.logic import snapshot
from blockpost.logic.rulebook import GREEN
from blockpost.logic.taking import Taking
from blockpost.logic.turnouts import Turnouts
from blockpost_host.verify.field import State, Unsafe
from blockpost_host.verify.model import Model
from blockpost_host.verify.proof import prove
from blockpost_host.verify.scope import scope_of
from blockpost_host.verify.search import Limits, Search
from blockpost_host.verify.step import OutOfScope

FORK = "block M start; block S; turnout T at=OS.east normal=M reverse=S"
EVERYTHING = (
    "cab 1; cab 2; block A start; block B start; track A B OS; track N Q R; block L reversing;"
    f"{FORK}; turnout U at=M.east normal=N feedback;"
    "turnout V at=R.east normal=L.west reverse=L.east;"
    "signal H at=B.east controlled; exit X at=M.east; exit Y at=S.east; single G blocks=N,Q;"
    "autoswitch W turnout=V approach=Q; lock K turnout=U west=OS east=N"
)


def scope(text, *options, **keys):
    return scope_of([line.strip() for line in text.split(";")], *options, **keys)


@pytest.mark.parametrize("seed", range(4))
def test_restored_logic_does_what_undisturbed_logic_does(seed):
    """One copy only ever goes forward. The other strays before each step, and is restored."""
    pick = random.Random(seed)
    steady, straying = (Model(scope(EVERYTHING, 2, 3, True)) for _ in range(2))
    twins = dict(zip(steady.all, straying.all, strict=True))
    for turn in range(250):
        step = steady.placings()[0] if turn < 2 else pick.choice(steady.steps())
        before = State(*straying.field.save())
        with suppress(OutOfScope):
            straying.take(pick.choice(straying.steps()))
        straying.field.restore(before)
        try:
            steady.take(step)
        except OutOfScope:
            break
        straying.take(twins[step])
        steady.properties.check_state()
        ours, theirs = (_plain(model) for model in (steady, straying))
        assert ours == theirs, step.text
    assert not straying.field.leak()


def _plain(model):
    model.field.hold_timers()
    timers, values = snapshot.save(model.field.logic)
    cabs = model.field.cabs
    lists = [value for value in values if isinstance(value, tuple)]
    return (
        timers,
        [[cabs.index(v) if v in cabs else v for v in value] for value in lists],
        [value for value in values if not isinstance(value, tuple)],
    )


def test_state_that_the_logic_does_not_list_spoils_the_proof(monkeypatch):
    real = Taking.start

    def start(taking, *args):
        taking.starts = getattr(taking, "starts", 0) + 1
        real(taking, *args)

    monkeypatch.setattr(Taking, "start", start)
    verdict = prove(scope("track A B", 1))
    assert verdict.result == "incomplete" and "Taking.starts" in verdict.reasons[0]


def test_what_a_refused_order_has_done_is_judged(monkeypatch):
    real = Turnouts.throw

    def throw(turnouts, *args):
        real(turnouts, *args)
        raise Refused("too late")

    monkeypatch.setattr(Turnouts, "danger", lambda *_: "")
    monkeypatch.setattr(Turnouts, "throw", throw)
    assert prove(scope(f"block OS; {FORK}", 1)).violation.kind == "turnout_moved_under_train"


def test_cars_are_not_put_down_on_blades_that_are_moving():
    model = replayed(
        f"cab 1; block A start; track A OS; {FORK}", "is put in A; starts east from A on cab 1"
    )
    by_text = {step.text: step for step in model.all}
    putting = by_text["train 1 has cars put ahead in OS"]
    assert putting in model.steps()
    model.take(by_text["throw T reverse"])
    assert putting not in model.steps()


def test_every_route_that_the_logic_can_find_is_tried():
    model = Model(scope(EVERYTHING + "; signal J at=N.west controlled; exit Z at=A.west"))
    paths = model.field.routes.paths
    routes = {
        f"route {paths.name(signal)} {paths.name(button)}"
        for signal in model.field.geometry.entrances.values()
        for button in paths.stops.values()
        if any(paths.ranked(signal, button))
    }
    assert len(routes) > 2 and routes <= {step.text for step in model.all}


def test_a_limit_is_heeded_among_the_steps_of_one_state():
    line = "track " + " ".join(f"B{number}" for number in range(100))
    verdict = prove(scope(line), Limits(megabytes=0.001))
    assert verdict.result == "incomplete" and verdict.states < 20


def _meetings(text, trains, thorough):
    """Each place and motion of a driven train, with the track ahead and what stands on it."""
    search = Search(Model(scope(text, trains, thorough=thorough, moves=0)), Limits())
    search.run()
    assert not (search.violation or search.stopped)
    rails = search.model.field.geometry.rails
    found = set()
    for state in search.states:
        covered = {end >> 1 for train in state.trains for end in train.path}
        for train in state.trains:
            if train.cab >= 0:
                ahead = rails(state.blades)[train.path[-1]]
                found.add((train.path, train.motion, ahead, ahead >> 1 in covered))
    return found, len(search.states)


@pytest.mark.parametrize(
    ("text", "trains"),
    [
        ("cab 1; block A start; track A B C", 2),
        ("cab 1; block OS start; block M; block S; turnout T at=OS.east normal=M reverse=S", 1),
    ],
)
def test_the_reduced_search_meets_all_that_the_thorough_one_does(text, trains):
    (reduced, fewer), (thorough, more) = (_meetings(text, trains, t) for t in (False, True))
    assert reduced == thorough and fewer < more


LINE = "cab 1; block C start; track A B C D; signal S at=B.east controlled; exit E at=D.east"


def replayed(text, steps, trains=1):
    model = Model(scope(text, trains))
    by_text = {step.text.removeprefix("train 1 "): step for step in model.all}
    for step in steps.split("; "):
        model.take(by_text[step])
        model.properties.check_state()
    return model


def test_a_kept_block_is_no_leave_to_pass_a_signal():
    steps = "is put in C; starts west from C on cab 1; goes; enters B; leaves C; stands"
    model = replayed(LINE + "; option keep=1", steps + "; timer clear_delay C expires")
    model.take(next(step for step in model.all if step.text == "train 1 is reversed"))
    model.field.cabs[0].aspect = GREEN
    with pytest.raises(Unsafe, match="past signal S, at stop"):
        model.properties.check_state()


def test_a_shunt_route_may_call_a_train_back_into_the_block_that_it_has_just_left():
    steps = "is put in C; starts west from C on cab 1; goes; enters B; leaves C; stands"
    layout = LINE.replace("at=D.east", "at=C.east")
    field = replayed(layout, steps + "; is reversed; route S E shunt").field
    assert field.proceeds(field.cabs[0].aspect) and field.proceeds(field.aspects[0])


def test_a_signal_that_is_its_own_exit_may_clear_for_the_train_behind_it():
    oval = "cab 1; block A start; track A B C A; signal S at=A.east controlled"
    field = replayed(oval, "is put in A; route S S").field
    assert field.proceeds(field.aspects[0])
