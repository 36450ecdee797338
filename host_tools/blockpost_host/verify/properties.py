"""What must hold in every state, judged by where trains and blades are and by what lamps show.

What a moving train runs into is judged as it moves, in `running.py`; relay timing in `field.py`.
"""

from collections.abc import Sequence

from blockpost.layout.table import NONE
from blockpost.logic.rulebook import CREEP, SHUNT
from blockpost_host.verify.field import Field, Unsafe
from blockpost_host.verify.geometry import BUFFERS, OPEN
from blockpost_host.verify.rolling_stock import CARS, Train


class Properties:
    def __init__(self, field: Field) -> None:
        self._field = field
        self._plan = plan = field.plan
        self._geometry = field.geometry
        self._singles = plan.table("single")
        self._section = {
            block: section
            for section, blocks in enumerate(self._singles["blocks"])
            for block in blocks
        }
        self._occupant: dict[int, str] = {}  # by block: what is detected there
        self._unseen: dict[int, str] = {}  # and what may be there though it is not
        self._unlocked: set[int] = set()  # blocks with a hand switch whose padlock is off

    def check_state(self) -> None:
        field = self._field
        trains = list(enumerate(field.trains, 1))
        self._occupant = {
            end >> 1: f"train {number}" for number, train in trains for end in train.path
        }
        if field.cars:
            self._occupant[field.cars.block] = CARS
        self._unseen = {
            end >> 1: f"an unseen car of train {number}"
            for number, train in trains
            for end in train.unseen
        }
        locks = self._plan.table("lock")
        self._unlocked = {
            self._plan.turnouts["end"][locks["turnout"][index]] >> 1
            for kind, index, key in field.worked
            if (kind, key) == ("lock", "padlock")
        }
        self._check_turnouts()
        self._check_power()
        self._check_aspects()
        if field.cars:
            self._check_parting(field.cars.block)
        if self._geometry.entrances:
            self._check_routes()

    def check_step(self, fed_before: Sequence[int]) -> None:
        self._check_connections(fed_before)
        self._check_claims()

    def _check_claims(self) -> None:
        """Rule 5. A train that turns round inside a single track is no fault of the claim's."""
        field = self._field
        if not self._section or field.reversals:
            return
        for number, train in enumerate(field.trains, 1):
            nose = train.path[-1]
            head = field.rails[nose] >> 1
            section = self._section.get(head)
            joins = section is not None and section != self._section.get(nose >> 1)
            if joins and head in field.connected and field.fed[head] == train.cab != NONE:
                assert section is not None
                self._check_claim(number, field.rails[nose] ^ 1, section)

    def _check_claim(self, number: int, heading: int, section: int) -> None:
        field = self._field
        ends = self._singles["ends"][section]
        for end in ends:
            cab = field.fed[end >> 1]
            another = cab not in (NONE, field.fed[heading >> 1])
            if another and field.drives_toward(end) != (heading in ends):
                text = (
                    f"train {number} is let into {self._singles.label(section)} while"
                    f" {self._plan.cabs.label(cab)} holds {field.name(end)} the other way"
                )
                raise Unsafe("opposed_on_single_track", text)

    def _check_turnouts(self) -> None:
        for turnout, position in enumerate(self._field.blades):
            if position == OPEN:
                block = self._plan.turnouts["end"][turnout] >> 1
                if what := self._occupant.get(block) or self._unseen.get(block):
                    text = f"{self._plan.turnouts.label(turnout)} moves under {what}"
                    raise Unsafe("turnout_moved_under_train", text)

    def _check_connections(self, fed_before: Sequence[int]) -> None:
        """T2: only the forestall button connects a parked train, unless the cab's own is there."""
        field = self._field
        for block in field.connected:
            cab = field.fed[block]
            if cab not in (NONE, fed_before[block]) and not field.forestalls(cab):
                cabs = {field.trains[number].cab: number for number in field.trains_in(block)}
                if NONE in cabs and cab not in cabs:
                    raise self._parked_powered(cab, 2 * block, cabs[NONE] + 1)

    def _feeds(self, cab: int, end: int, number: int) -> str:
        return f"{self._plan.cabs.label(cab)} feeds {self._field.name(end)}, under train {number}"

    def _parked_powered(self, cab: int, end: int, number: int) -> Unsafe:
        text = self._feeds(cab, end, number) + ", which is parked there"
        return Unsafe("parked_train_powered", text)

    def _check_power(self) -> None:
        field, label = self._field, self._plan.cabs.label
        for number, train in enumerate(field.trains, 1):
            coupling = NONE
            for end in train.path:
                cab = field.fed[end >> 1]
                if cab == train.cab or (cab == NONE and train.has_crept_into(end >> 1)):
                    continue
                if cab == NONE:
                    text = f"{field.name(end)} is disconnected while train {number} is in it"
                    raise Unsafe("block_given_up", text)
                if train.cab != NONE:
                    text = f"{self._feeds(cab, end, number)}, which {label(train.cab)} drives"
                    raise Unsafe("two_cabs_on_train", text)
                # A block that the cab's own train may have entered stays connected.
                if not (field.forestalls(cab) or field.logic.trains.entered[end >> 1]):
                    raise self._parked_powered(cab, end, number)
                if coupling not in (NONE, cab):
                    text = f"{self._feeds(cab, end, number)}, which {label(coupling)} feeds as well"
                    raise Unsafe("two_cabs_on_train", text)
                coupling = cab
            for end in train.unseen if train.cab != NONE else ():
                if field.fed[end >> 1] != train.cab:
                    text = f"{field.name(end)} is not kept for the unseen cars of train {number}"
                    raise Unsafe("block_given_up", text)

    def _check_parting(self, cars: int) -> None:
        """T3: a cab that still feeds the cars behind its train must not let it run on for ever."""
        field, lengths = self._field, self._plan.blocks["length"]
        for number, train in enumerate(field.trains, 1):
            if train.cab == field.fed[cars] != NONE and field.cabs[train.cab].limit:
                trail = field.held_beyond(train, ahead=False)
                between = trail[: trail.index(cars)] if cars in trail else []
                fading = {end >> 1 for end in field.vacated}
                clear_ft = sum(lengths[block] for block in between if block not in fading)
                if clear_ft > self._plan.options["longest"]:
                    text = f"train {number} may run on, {clear_ft} ft from the cars that it left"
                    raise Unsafe("parted_unnoticed", f"{text} in {field.name(2 * cars)}")

    def _hazard(self, end: int, shunting: bool, next_block: bool, padlocks: bool = True) -> str:
        """What is wrong with a block, given by either end, for a train that is waved into it."""
        field, block = self._field, end >> 1
        if end < 0:
            return "the buffers" if end == BUFFERS else "a turnout that is open or set against it"
        # Further on, only those that the way runs over count, and they end it.
        for turnout in self._geometry.turnouts_in[block] if next_block else ():
            if field.blades[turnout] == OPEN:
                return f"{field.name(end)}, where {self._plan.turnouts.label(turnout)} is open"
        if padlocks and block in self._unlocked:
            return f"{field.name(end)}, where a padlock is off"
        if block in self._occupant and not shunting:
            return f"{field.name(end)}, where {self._occupant[block]} is"
        for other in self._geometry.across[block]:
            if other in self._occupant:
                return f"{field.name(end)}, whose diamond {self._occupant[other]} fouls"
        return ""

    def _check_aspects(self) -> None:
        field, plan = self._field, self._plan
        for number, train in enumerate(field.trains):
            if train.cab != NONE and field.powered(train):
                self._check_own_block(number, train)
                if field.proceeds(field.cabs[train.cab].aspect):
                    self._check_cab(train.cab, train.path[-1])
                    self._check_beyond_cars(number, train)
        for signal, aspect in enumerate(field.aspects):
            if field.proceeds(aspect):
                end = plan.signals["at"][signal]
                controlled = end in self._geometry.entrances
                way = self._geometry.way(end, field.rails) if controlled else (field.rails[end],)
                if len(way) > 1 and way[-1] == end:  # round an oval: the train there is its own
                    way = way[:-1]
                self._check_way(plan.signals.label(signal), way, aspect)

    def _check_own_block(self, number: int, train: Train) -> None:
        """Stock ahead of it in the same block, or across a diamond that it has yet to pass."""
        field, nose = self._field, train.path[-1]
        cab = field.cabs[train.cab]
        if not field.proceeds(cab.aspect) and cab.limit <= CREEP:
            return
        blocks = [nose >> 1] * (nose in train.crept) + self._geometry.across[nose >> 1]
        for block in blocks:
            if stock := field.stock_in(block, number):
                text = f"{self._plan.cabs.label(train.cab)} lets train {number + 1} run on in"
                text += f" {field.name(nose)} toward {stock} in {field.name(2 * block)}"
                raise Unsafe("false_proceed", text)

    def _check_beyond_cars(self, number: int, train: Train) -> None:
        """With unseen cars leading, it is they that are waved on."""
        field, label = self._field, self._plan.cabs.label(train.cab)
        ends = train.unseen if train.pushes else ()
        for entry in (field.rails[train.path[-1]], *(field.rails[end] for end in ends)):
            hazard = ends and self._hazard(entry, False, True, padlocks=False)
            others = self._unseen.get(entry >> 1, "")
            if others and entry >> 1 not in [end >> 1 for end in train.unseen]:
                hazard = f"{field.name(entry)}, where {others} may be"
            if hazard:
                raise Unsafe("false_proceed", f"{label} shows proceed toward {hazard}")

    def _check_cab(self, index: int, nose: int) -> None:
        field, label = self._field, self._plan.cabs.label(index)
        cab, entry = field.cabs[index], field.rails[nose]
        # After a reversal a cab still has the block that its tail had just left, as its own.
        # That holds the switches in it, so a padlock does not count, as it would not under a train.
        retracing = cab.train.front != nose >> 1 and entry >= 0 and field.fed[entry >> 1] == index
        if hazard := self._hazard(entry, False, True, padlocks=not retracing):
            raise Unsafe("false_proceed", f"{label} shows proceed toward {hazard}")
        signal = self._geometry.entrances.get(nose)
        if signal is not None and not field.proceeds(field.aspects[signal]):
            text = f"{label} shows proceed past {self._plan.signals.label(signal)}, at stop"
            raise Unsafe("false_proceed", text)

    def _check_way(self, shower: str, way: tuple[int, ...], aspect: int) -> None:
        for end in way:
            if hazard := self._hazard(end, aspect == SHUNT, end == way[0]):
                raise Unsafe("false_proceed", f"{shower} shows proceed toward {hazard}")

    def _check_routes(self) -> None:
        """The ways that signals offer, and those that they have promised, must not meet."""
        field, geometry = self._field, self._geometry
        ways = {
            end: (self._plan.signals.label(signal), geometry.way(end, field.rails))
            for end, signal in geometry.entrances.items()
            if field.proceeds(field.aspects[signal])
        }
        for number, train in enumerate(field.trains, 1):
            end = train.path[-1]
            for onward in train.way:
                if field.rails[end] != onward ^ 1:
                    text = f"a turnout before {field.name(onward)} moves in train {number}'s route"
                    raise Unsafe("route_not_held", text)
                end = onward
            if train.way:
                ways[train.path[-1]] = (f"train {number}", train.way)
        given: dict[int, str] = {}
        for owner, way in ways.values():
            for end in way:
                for block in (end >> 1, *geometry.across[end >> 1]):
                    if given.get(block, owner) != owner:
                        text = f"the routes of {given[block]} and {owner} meet in {field.name(end)}"
                        raise Unsafe("conflicting_routes", text)
                given[end >> 1] = owner
