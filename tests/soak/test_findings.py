"""Sessions in which the soak found fault with the simulated people, or with the blame."""

from blockpost_host.soak.trial import run_trial


def test_a_train_whose_locomotive_stands_on_dead_rails_is_lifted_and_runs_again():
    assert run_trial(174).findings == []


def test_cars_that_show_again_in_a_block_given_away_are_blamed_on_having_been_unseen():
    outcome = run_trial(215)
    assert (outcome.findings, set(outcome.unpreventable)) == ([], {"unseen_cars"})


def test_a_signal_that_clears_only_between_two_looks_is_not_passed_at_stop():
    assert run_trial(365).findings == []
