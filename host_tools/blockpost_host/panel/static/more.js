// The phone cab's sheet of commands that are seldom wanted. Each asks first, and none is near the throttle.

import { button, html, menu, offer, say, set } from "./dom.js";
import { askingButton, dropQuestion } from "./question.js";
import { eveningButtons } from "./roster.js";
import { onSightButtons } from "./trains.js";

/** The turnouts that the controller can throw, nearest first, counting in blocks from `front`. */
function turnoutsFrom({ blocks, turnouts }, front) {
  const neighbours = new Map(blocks.map((block) => [block.name, block.neighbours]));
  const reached = new Set([front]);
  for (const name of reached) neighbours.get(name)?.forEach((next) => reached.add(next));
  const order = [...new Set([...reached, ...neighbours.keys()])];
  return turnouts.filter(({ hand }) => !hand)
    .sort((a, b) => order.indexOf(a.block) - order.indexOf(b.block)).map(({ name }) => name);
}

export class MoreSheet {
  opener = button("More…", () => this.#open(), { "aria-haspopup": "dialog" });
  element;
  #railroad;
  #cab;
  #turnout = menu("Turnout");
  #lie = html("span", { class: "lie" });
  #close = button("Close", () => {});
  #train;
  #turnouts;

  /** `cab` has its `name`, its `place()`, its way to `order`, the train's `buttons`, and a `shut` button. */
  constructor(railroad, cab, signal) {
    this.#railroad = railroad;
    this.#cab = cab;
    const row = (...controls) => html("div", { class: "pair" }, ...controls);
    const section = (title, ...rows) => html("section", {}, html("h2", {}, title), ...rows);
    const release = askingButton("Release", () => `Park this train where it stands, and free cab ${cab.name}?`,
      () => railroad.order(["release", cab.name]));
    this.#turnout.onchange = () => this.update();
    this.#train = section("This train", row(cab.buttons, release));
    this.#turnouts = section("Turnout", row(this.#turnout, this.#lie),
      row(onSightButtons(() => this.#turnout.value, cab.order)));
    // It lies over the throttle, so it has a way to shut that.
    this.element = html("div", { class: "sheet", role: "dialog", "aria-label": "More", hidden: true },
      this.#train, this.#turnouts, section("Every train", row(eveningButtons(railroad, { wary: true }))),
      row(cab.shut, this.#close));
    // Ahead of the button's own work, so that its question hands the focus back to the opener.
    // Shut off leaves it open: a second, anxious tap must not land on what lies beneath.
    this.element.addEventListener("click", ({ target }) => target.matches("button") && target !== cab.shut && this.#hide(), true);
    addEventListener("keydown", ({ key }) => key === "Escape" && this.#hide(), { signal });
  }

  /** The menu is filled only now, so that it never changes under a thumb. */
  #open() {
    dropQuestion();
    const names = turnoutsFrom(this.#railroad.layout, this.#cab.place());
    offer(this.#turnout, names).selectedIndex = 0;
    this.#turnouts.hidden = !names.length;
    this.element.hidden = false;
    this.update();
    this.#close.focus();
  }

  #hide() {
    if (this.element.hidden) return;
    this.element.hidden = true;
    this.opener.focus();
  }

  update() {
    const railroad = this.#railroad;
    if (!railroad.commanding) this.#hide();
    this.opener.disabled = !railroad.commanding;
    set(this.opener, "data-wanted", this.#cab.buttons.some((key) => key.matches("[data-wanted]")));
    this.#train.hidden = railroad.of("cab", this.#cab.name).state !== "running";
    say(this.#lie, `is ${railroad.of("turnout", this.#turnout.value).position ?? "unknown"}`);
  }
}
