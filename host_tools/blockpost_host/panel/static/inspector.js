// Says why the chosen object is as it is, and offers what can be done to it.

import { button, html, menu, onTouchScreen, rebuild, say, set, words } from "./dom.js";
import { askingButton } from "./question.js";
import { carBlocks, onSightButtons, parkedName, takeTrain, trainButtons, waitingBlocks } from "./trains.js";

const ASK_MS = 2000; // a cause can change while the object itself does not
const ROUTE_FLAGS = { shunt: "Shunt", nosignal: "No signal", alternative: "Alternative" };
const FACTS = {
  cab: ["mode", "blocks", "limit", "throttle", "alarm"],
  block: ["occupied", "stock", "cab", "heading", "locked"],
  turnout: ["position", "locked", "fault"],
  signal: ["aspect", "route"],
  exit: [],
};

/** It speaks only of what this layout has, and this screen can do. */
function hint({ turnouts, signals }) {
  const click = onTouchScreen() ? "Tap" : "Click";
  return [
    turnouts.some((it) => !it.hand) && `${click} a turnout to throw it.`,
    signals.some((it) => it.controlled) && `${click} a boxed signal and then an exit to set a route.`,
    `${click} a cab to find its train, or to drive it.`,
    !onTouchScreen() && "Right-click anything, or press ?, only to see why.",
  ].filter(Boolean).join(" ");
}

export class Inspector {
  #railroad;
  #chosen = null;
  #asking = false;
  #deselect;
  #updateButtons = () => {};
  #flags = new Set(); // for the next route from the chosen signal
  #title = html("h2", {}, "Why");
  #facts = html("p", { class: "facts" });
  #why = html("div", { class: "why", "aria-live": "polite" });
  #actions = html("div", { class: "actions" });
  #notes = html("ul", { class: "notes" });
  // The buttons come first, so that they stay put while the words change.
  element = html("section", { class: "inspector", "aria-label": "Why" },
    this.#title, this.#actions, this.#why, this.#facts, this.#notes);

  /** `deselect` drops the entrance that is selected on the diagram. */
  constructor(railroad, signal, deselect) {
    this.#railroad = railroad;
    this.#deselect = deselect;
    say(this.#why, hint(railroad.layout));
    const timer = setInterval(() => this.#ask(), ASK_MS);
    signal.addEventListener("abort", () => clearInterval(timer));
  }

  choose(kind, name) {
    if (String(this.#chosen) !== String([kind, name])) this.#flags.clear();
    this.#chosen = [kind, name];
    say(this.#title, `${kind} ${name}`);
    say(this.#why, "");
    this.update();
    this.#ask();
  }

  /** With the route-set buttons that are down, which then come up. */
  async setRoute(from, to, shunt) {
    const flags = new Set(this.#flags);
    if (shunt) flags.add("shunt");
    this.#deselect();
    if (await this.#railroad.order(["route", from, to, ...flags])) this.#flags.clear();
    this.update();
  }

  reset() {
    this.#deselect();
    this.#flags.clear();
    this.update();
  }

  #subjects(kind, name) {
    const railroad = this.#railroad;
    if (kind === "exit") return [];
    if (kind === "turnout") return [[kind, name], ...this.#named("turnouts", name).fittings];
    if (kind !== "block") return [[kind, name]];
    const { cab, route = "none" } = railroad.of(kind, name);
    return [["cab", cab], ["signal", route]].filter(([, other]) => other !== "none");
  }

  #named(list, name) {
    return this.#railroad.layout[list].find((it) => it.name === name);
  }

  async #ask() {
    const [railroad, chosen] = [this.#railroad, this.#chosen];
    if (chosen && !railroad.status.control) say(this.#why, "Asking why needs the token.");
    if (!chosen || this.#asking || !railroad.commanding || document.hidden) return;
    this.#asking = true;
    const [kind, name] = chosen;
    const lines = [];
    if (kind !== "exit") await railroad.ask(["show", kind, name]);
    for (const subject of this.#subjects(kind, name)) {
      const reply = await railroad.ask(["why", ...subject]);
      lines.push(...(reply.error ? [reply.error] : reply.lines));
    }
    this.#asking = false;
    if (chosen !== this.#chosen) return this.#ask();
    const parked = kind === "block" && railroad.parkedIn(name);
    if (parked) lines.unshift(`Parked here: ${parkedName(parked)}.`);
    const plain = kind === "exit" ? "Routes can end here." : "No cab holds it, and no route locks it.";
    if (kind === "block" && railroad.of(kind, name).obstructed === "yes") lines.unshift("Obstructed: its bridge or door is open.");
    say(this.#why, lines.join("\n") || plain);
  }

  async #order(command) {
    await this.#railroad.order(command);
    this.#ask();
  }

  /** With a `doubt`, that is put to the dispatcher first. */
  #command(text, command, doubt) {
    const act = () => this.#order(command);
    return doubt ? askingButton(text, () => doubt, act) : button(text, act);
  }

  #signalActions(name, routed) {
    const { signals, exits } = this.#railroad.layout;
    const ends = [...signals.filter((it) => it.controlled), ...exits].map((it) => it.name);
    const exit = menu("Exit", ["", ...new Set(ends)], (end) => end || "Exit…");
    const flags = Object.entries(ROUTE_FLAGS).map(([flag, text]) => button(text, () => {
      if (!this.#flags.delete(flag)) this.#flags.add(flag);
      this.update();
    }, { "data-flag": flag }));
    const route = () => (exit.value ? this.setRoute(name, exit.value) : exit.focus());
    const reset = () => {
      this.reset();
      this.#railroad.order(["button", "reset"]);
    };
    const close = async () => {
      const end = this.#railroad.of("signal", name).route;
      if (await this.#railroad.order(["button", "close"])) this.#railroad.order(["press", end]);
    };
    return [
      ...(routed
        ? [this.#command("Pull", ["pull", name]), button("Close", close), this.#command("Clear again", ["press", name])]
        : [...flags, exit, button("Set route", route)]),
      button("Reset", reset),
      this.#command("Auxiliary", ["button", "auxiliary"]),
      this.#command("Emergency release", ["unlock", name],
        `Release the route from ${name}? Be sure that no train is using it.`),
    ];
  }

  #turnoutActions(name) {
    const legs = ["normal", "reverse"];
    const { hand, feedback } = this.#named("turnouts", name);
    const confirms = feedback ? [] : legs.map((leg) => this.#command(`Confirm ${leg}`, ["confirm", name, leg],
      `Turnout ${name} has no contacts. Can you see that its blades lie ${leg}?`));
    return hand ? confirms : [
      ...legs.map((leg) => this.#command(`Throw ${leg}`, ["throw", name, leg])),
      ...onSightButtons(() => name, (command) => this.#order(command)),
      ...confirms,
    ];
  }

  #blockActions(name, it) {
    const railroad = this.#railroad;
    if (carBlocks(railroad.of("cab", it.cab)).includes(name)) {
      return [this.#command(`Uncouple ${name} and all beyond`, ["uncouple", it.cab, name])];
    }
    const idle = this.#idleCabs();
    if (!idle.length || !waitingBlocks(railroad).some((block) => block.name === name)) return [];
    const parked = railroad.parkedIn(name);
    const front = parked?.front ?? name;
    const cab = menu("Cab", idle, (each) => `cab ${each}`);
    if (idle.includes(parked?.cab)) cab.value = parked.cab;
    const sides = parked || this.#named("blocks", name).start ? ["west", "east"] : [];
    return [cab, ...sides.map((side) => button(`Start ${side}`, () => this.#order(["start", cab.value, front, side]))),
      button("Take train…", () => takeTrain(railroad, cab.value, front, parked?.direction ?? "east"))];
  }

  #cabActions(name, it) {
    const railroad = this.#railroad;
    const { emulator } = railroad.status;
    const manual = emulator?.manual.includes(name);
    const parked = railroad.parkedBy(name);
    const [buttons, update] = trainButtons(railroad, name, (command) => this.#order(command));
    this.#updateButtons = update;
    return [
      html("a", { class: "button", href: `/cab?cab=${encodeURIComponent(name)}` }, "Open cab"),
      ...(it.state === "running"
        ? [...buttons, this.#command("Release", ["release", name])]
        : [parked && this.#command(`Start ${parkedName(parked)}`, ["start", name]),
          button("Take train…", () => takeTrain(railroad, name, parked?.front, parked?.direction ?? it.direction))]),
      emulator?.engineers.includes(name)
        && this.#command(manual ? "Give back to engineer" : "Take from engineer", [manual ? "auto" : "manual", name]),
    ];
  }

  #offer(kind, name, it) {
    if (kind === "signal" && this.#named("signals", name).controlled) {
      return this.#signalActions(name, it.button !== "dark" && it.route !== "none");
    }
    if (kind === "turnout") return this.#turnoutActions(name);
    if (kind === "block") return this.#blockActions(name, it);
    return kind === "cab" ? this.#cabActions(name, it) : [];
  }

  #idleCabs() {
    const names = this.#railroad.layout.cabs.map(({ name }) => name);
    return names.filter((name) => this.#railroad.of("cab", name).state === "idle");
  }

  update() {
    const { notes, parked, emulator } = this.#railroad.status;
    rebuild(this.#notes, notes, () => notes.slice(-3).reverse().map((note) => html("li", {}, note)));
    if (!this.#chosen) return;
    const [kind, name] = this.#chosen;
    const it = this.#railroad.of(kind, name);
    const value = (key) => (key === "aspect" || key === "mode" ? words(it[key] ?? "") : it[key]);
    const { selected = "none", direction, buttons = "none" } = this.#railroad.of("system");
    const desk = kind !== "signal" ? [] : [selected !== "none" && `desk: ${selected} selected, ${direction}`,
      buttons !== "none" && `buttons in force: ${buttons}`];
    say(this.#facts, [...FACTS[kind].map((key) => `${key}: ${value(key)}`), ...desk].filter(Boolean).join(" · "));
    const facts = [kind, name, it.button, it.route, it.state, it.occupied, it.cab, it.parked, parked, emulator?.manual,
      this.#idleCabs(), carBlocks(this.#railroad.of("cab", it.cab)).includes(name)];
    rebuild(this.#actions, facts, () => this.#offer(kind, name, it));
    this.#updateButtons();
    for (const key of this.#actions.querySelectorAll("[data-flag]")) {
      set(key, "aria-pressed", String(this.#flags.has(key.dataset.flag)));
    }
  }
}
