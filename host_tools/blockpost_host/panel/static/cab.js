// An engineer's cab, for a phone. The throttle is a lease: it is renewed, or the firmware shuts it.

import { button, html, menu, offer, say, set, words } from "./dom.js";
import { showAspect, signalHead } from "./lamp.js";
import { MoreSheet } from "./more.js";
import { Nearby } from "./nearby.js";
import { badge } from "./roster.js";
import { condition, parkedName, takeTrain, trainButtons, trainName, waitingBlocks } from "./trains.js";

const RENEW_MS = 400;
const LEASE_MS = 1500;
const WHY_MS = 2000;
const HOW_TO_START = "Choose the train's direction and block, and press Start. Elsewhere, use Take train.";

/** Whatever interrupts it leaves it shut, and only a hand opens it again. */
class Throttle {
  mph = 0;
  forestall = false;
  held = false;
  #renewedAt = 0;
  #sending = false;
  #again = false;

  constructor(railroad, cab, changed) {
    Object.assign(this, { railroad, cab, changed });
  }

  take() {
    [this.held, this.mph, this.#renewedAt] = [true, 0, performance.now()];
    this.set(0);
  }

  set(mph) {
    this.mph = mph;
    this.renew();
    this.changed();
  }

  /** Goes out at once, so that it is ahead of the next command. */
  shut() {
    if (!this.held || !this.mph) return;
    this.mph = 0;
    this.railroad.ask(["throttle", this.cab, "0"]);
    this.changed();
  }

  hold(on) {
    if (!this.held || on === this.forestall) return;
    this.forestall = on;
    this.railroad.order(["forestall", this.cab, on ? "on" : "off"]);
    this.changed();
  }

  drop() {
    if (!this.held) return;
    this.railroad.ask(["throttle", this.cab, "off"]);
    [this.held, this.mph, this.forestall] = [false, 0, false];
    this.changed();
  }

  /** One at a time, so that a dragged slider cannot flood a slow console. */
  async renew() {
    if (!this.held) return;
    if (performance.now() - this.#renewedAt > LEASE_MS) return this.#fail("the link was too slow");
    if ((this.#again = this.#sending)) return;
    this.#sending = true;
    const sentAt = performance.now();
    if (this.forestall) this.railroad.ask(["forestall", this.cab, "on"]);
    const { error } = await this.railroad.ask(["throttle", this.cab, String(this.mph)]);
    this.#sending = false;
    if (error) return this.#fail(error);
    this.#renewedAt = Math.max(this.#renewedAt, sentAt);
    if (this.#again) this.renew();
  }

  #fail(cause) {
    this.drop();
    this.railroad.tell(`The throttle is shut: ${cause}`);
  }
}

function holdButton(hold) {
  const isPress = ({ key }) => key === " " || key === "Enter";
  return html("button", {
    type: "button", class: "forestall",
    onpointerdown: () => hold(true), onkeydown: (event) => isPress(event) && hold(true),
    onpointerup: () => hold(false), onpointerleave: () => hold(false), onpointercancel: () => hold(false),
    onkeyup: () => hold(false), onblur: () => hold(false), oncontextmenu: (event) => event.preventDefault(),
  });
}

function chooser(main, railroad) {
  const links = railroad.layout.cabs.map(({ name }) => [name, html("span")]);
  main.replaceChildren(html("h1", {}, links.length ? "Choose a cab" : "This layout has no cabs"),
    ...links.map(([name, text]) => html("a", { class: "button choice", href: `/cab?cab=${encodeURIComponent(name)}` },
      badge(railroad, name), text)));
  return () => links.forEach(([name, text]) => {
    const cab = railroad.of("cab", name);
    const parked = railroad.parkedBy(name);
    const idle = parked ? `parked: ${parkedName(parked)}` : "idle";
    say(text, cab.state === "running" ? `${trainName(cab) || "A train"} at ${cab.front}` : idle);
  });
}

export function cabView(main, railroad, signal) {
  const wanted = new URLSearchParams(location.search).get("cab")?.toLowerCase();
  const fixed = railroad.layout.cabs.find((cab) => cab.name.toLowerCase() === wanted);
  if (!fixed) return chooser(main, railroad);
  const { name, top, drivable } = fixed;
  const now = () => railroad.of("cab", name);
  const throttle = new Throttle(railroad, name, update);
  const head = signalHead();
  const [title, aspect, advice, why, speed, limit, setting] = [
    "title", "aspect", "advice", "why", "speed", "limit", "setting"].map((style) => html("div", { class: style }));
  set(advice, "role", "status");
  const slider = html("input", { type: "range", min: 0, max: top, value: 0, "aria-label": "Throttle",
    oninput: () => throttle.set(slider.valueAsNumber) });
  const take = button("", async () => {
    if (!throttle.held) return throttle.take();
    throttle.drop();
    if (railroad.status.emulator?.engineers.includes(name)) await railroad.order(["auto", name]);
  }, { class: "take" });
  const [shut, shutInSheet] = [0, 1].map(() => button("Shut off", () => throttle.shut()));
  const forestall = holdButton((on) => throttle.hold(on));
  const sides = [["west", "◄ West"], ["east", "East ►"]].map(([side, text]) => button(text, () => {
    // The direction relay may be against the heading, once a loop has turned the train.
    const other = now().direction === "east" ? "west" : "east";
    if (side !== railroad.heading(now())) railroad.order(["direction", name, other]);
  }, { "data-side": side }));
  const block = menu("Start block");
  const start = button("Start", () => railroad.order(["start", name, block.value, now().direction]));
  const restart = button("", () => railroad.order(["start", name]));
  const takeUp = button("Take train…", () => takeTrain(railroad, name, railroad.parkedBy(name)?.front, now().direction));
  // Each of these can lift what holds a standing train.
  const order = (command) => {
    if (now().speed === "0") throttle.shut();
    railroad.order(command);
  };
  const [[switching, ...buttons], updateButtons] = trainButtons(railroad, name, order, { wary: true });
  // An idle cab looks at the block that was picked for starting, or else at the train that it parked.
  let picked = false;
  block.onchange = () => {
    picked = true;
    update();
  };
  const place = () => (now().state === "running" ? now().front : (!picked && railroad.parkedBy(name)?.front) || block.value);
  const more = new MoreSheet(railroad, { name, place, order, buttons, shut: shutInSheet }, signal);
  const nearby = new Nearby();
  const gauge = (value, label) => html("div", { class: "gauge" }, value, html("small", {}, label));
  const row = (...controls) => html("div", { class: "pair" }, ...controls);
  const gauges = row(gauge(speed, "speed, mph"), gauge(limit, "limit"), gauge(setting, "throttle"));
  const whenRunning = row(shut, forestall);
  const [restartRow, startRow] = [row(restart), row(block, start)];
  main.replaceChildren(html("div", { class: "cab" },
    html("h1", {}, badge(railroad, name), title), nearby.element,
    html("div", { class: "cab-signal" }, head, html("div", {}, aspect, advice, why)),
    gauges, slider, restartRow, row(sides), whenRunning, startRow, row(takeUp, switching, more.opener, take)), more.element);
  nearby.draw(railroad, signal);
  let explained;

  async function explain() {
    if (!railroad.commanding || document.hidden) return;
    const { lines } = await railroad.ask(["why", "cab", name]);
    say(why, now().state === "idle" ? HOW_TO_START : lines.join("\n"));
  }

  function update() {
    const cab = now();
    if (!cab.state) return;
    if (throttle.held && !railroad.commanding) return throttle.drop();
    const running = cab.state === "running";
    // Shut and dead while only a command can free the train, or it would leap away on that command.
    const waiting = !running || cab.alarm === "parted" || cab.mode === "parking";
    if (waiting) throttle.shut();
    say(title, running ? `${trainName(cab) || "Train"} at ${cab.front}` : "No train");
    showAspect(head, railroad.live ? cab.aspect : "dark");
    say(aspect, railroad.live ? words(cab.aspect) : "unknown");
    say(advice, condition(cab).advice);
    say(speed, cab.speed);
    say(limit, cab.limit);
    say(setting, throttle.held ? String(throttle.mph) : cab.throttle);
    slider.value = throttle.held ? throttle.mph : 0;
    shut.disabled = shutInSheet.disabled = forestall.disabled = !throttle.held;
    slider.disabled = !throttle.held || waiting;
    set(shut, "data-wanted", cab.latched === "yes");
    say(forestall, cab.switching === "on" ? "Forestall (tap)" : "Forestall (hold)");
    updateButtons();
    take.disabled = !drivable || !railroad.commanding;
    say(take, !drivable ? "Has its own pack" : throttle.held ? "Give up throttle" : "Take throttle");
    set(take, "data-held", throttle.held);
    set(forestall, "aria-pressed", String(cab.forestall === "on"));
    for (const side of sides) set(side, "aria-pressed", String(side.dataset.side === railroad.heading(cab)));
    const startable = (it) => it.start || railroad.of("block", it.name).parked === it.name;
    const ready = waitingBlocks(railroad).filter(startable);
    offer(block, (ready.length ? ready : railroad.layout.blocks.filter(startable)).map((it) => it.name));
    const parked = railroad.parkedBy(name);
    say(restart, parked ? `Start ${parkedName(parked)}` : "");
    restartRow.hidden = running || !parked;
    startRow.hidden = takeUp.hidden = running;
    for (const part of [gauges, slider, switching, whenRunning, shutInSheet]) part.hidden = !running;
    picked &&= !running;
    more.update();
    nearby.update(place(), running && railroad.heading(cab));
    if (explained !== (explained = [cab.aspect, cab.limit, cab.front, cab.mode, cab.latched, railroad.commanding].join())) explain();
  }

  const timers = [setInterval(() => throttle.renew(), RENEW_MS), setInterval(explain, WHY_MS)];
  document.addEventListener("visibilitychange", () => document.hidden && throttle.drop(), { signal });
  signal.addEventListener("abort", () => {
    timers.forEach(clearInterval);
    throttle.drop();
  });
  return update;
}
