"""Ways to break the logic. Each goes through `monkeypatch`, which fails if its target is gone."""

from importlib import import_module

from blockpost.logic import rulebook
from blockpost.logic.timers import Timers


def around(target, wrapper):
    """Call `wrapper(real, *arguments)` in place of the method `module.Class.name` of the logic."""

    def apply(monkeypatch):
        module, owner, name = target.split(".")
        part = getattr(import_module("blockpost.logic." + module), owner)
        real = getattr(part, name)
        monkeypatch.setattr(part, name, lambda *args, **keys: wrapper(real, *args, **keys))

    return apply


def answers(target, value):
    return around(target, lambda real, *args: value)


def overlooks(reason):
    """The lookout takes this reason for no reason at all."""
    ignored = getattr(rulebook, reason)

    def look(real, *args):
        found = real(*args)
        return rulebook.FREE if found == ignored else found

    return around("lookout.Lookout.look", look)


def no_guard(reason):
    """The rule that gives this reason is silent, and the others stay."""
    ignored = getattr(rulebook, reason)

    def guard(real, lookout, block, rule):
        real(lookout, block, lambda *way: rulebook.FREE if rule(*way) == ignored else rule(*way))

    return around("lookout.Lookout.guard", guard)


def no_wait(group):
    """The timers of this name expire as soon as they are started."""

    def apply(monkeypatch):
        real = Timers.start

        def start(timers, timer, delay_ms):
            real(timers, timer, 0 if timers.describe(timer)[0] == group else delay_ms)

        monkeypatch.setattr(Timers, "start", start)

    return apply


def limit_under(aspect, limit):
    def publish(real, cabs, cab, shown, given, cut):
        real(cabs, cab, shown, limit if shown == aspect else given, cut)

    return around("cabs.Cabs.publish", publish)


def excuses(words):
    """A turnout may move although something whose cause has these words forbids it."""

    def danger(real, *args):
        cause = real(*args)
        return "" if words in cause else cause

    return around("turnouts.Turnouts.danger", danger)


def as_if_standing(turning):
    """While cabs are evaluated, those that are (or are not) reversing seem to be at a stand."""

    def call(real, part, *args):
        moving = [cab for cab in part.all if cab.moving and bool(cab.turning) == turning]
        for cab in moving:
            cab.moving = False
        real(part, *args)
        for cab in moving:
            cab.moving = True

    return around("cabs.Cabs.step", call)


def built_without(target, table, column):
    """The part is built from a plan in which this column, or option, is all zero."""

    def build(real, part, core, *parts):
        plan = core.plan
        settings = plan.table(table).columns if table else plan.options
        true = settings[column]
        settings[column] = [0] * len(true) if table else 0
        real(part, core, *parts)
        settings[column] = true

    return around(target + ".__init__", build)
