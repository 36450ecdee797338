// The public display: read-only, with the trains in motion.

import { Diagram } from "./diagram.js";
import { button, html, say, set } from "./dom.js";
import { Train } from "./motion.js";
import { badge, bound } from "./roster.js";
import { trainName } from "./trains.js";

const FRAME_MS = 30;

function card(railroad, name) {
  const [title, place] = [html("strong"), html("span")];
  const element = html("div", { class: "card" }, badge(railroad, name), html("div", {}, title, place));
  return [element, () => {
    const cab = railroad.of("cab", name);
    set(element, "hidden", cab.state !== "running");
    if (cab.state !== "running") return;
    say(title, trainName(cab) || `Cab ${name}`);
    say(place, `${bound(railroad.heading(cab))} · ${cab.front} · ${cab.speed === "0" ? "standing" : `${cab.speed} mph`}`);
  }];
}

export function publicView(main, railroad, signal) {
  const board = html("div", { class: "board" });
  const cards = railroad.layout.cabs.map(({ name }) => card(railroad, name));
  main.replaceChildren(board, html("div", { class: "cards" }, cards.map(([element]) => element)),
    button("Full screen", () => document.documentElement.requestFullscreen(), { class: "full-screen" }));
  const diagram = new Diagram(board, railroad);
  const trains = railroad.layout.cabs.map(({ name }) => new Train(diagram, railroad, name));
  let last = performance.now();
  const timer = setInterval(() => {
    const seconds = (performance.now() - last) / 1000;
    last += seconds * 1000;
    const pace = railroad.live ? railroad.status.emulator?.pace ?? 1 : 0;
    for (const train of trains) train.advance(seconds, pace);
  }, FRAME_MS);
  signal.addEventListener("abort", () => clearInterval(timer));
  return () => {
    diagram.update();
    for (const train of trains) train.update();
    for (const [, update] of cards) update();
  };
}
