// A line for each cab, and the buttons that end and begin an evening.

import { button, html, say, set, words } from "./dom.js";
import { showAspect, signalHead } from "./lamp.js";
import { askingButton, question } from "./question.js";
import { condition, trainName } from "./trains.js";

export const badge = (railroad, name) =>
  html("span", { class: "badge", style: `--cab: ${railroad.colour(name)}` }, name);

export const bound = (heading) => (heading === "west" ? "◄ West" : "East ►");

/** With `wary`, as on a phone, even starting asks first. */
export function eveningButtons(railroad, { wary = false } = {}) {
  const park = async () => {
    if (!await question("Bring every train to a stand, and park it there?", "Park them")) return;
    railroad.order(["park", "nowait"], {}, "park"); // waiting would hold up the console, and so every page
  };
  // It starts the trains that it can, and has a line for each of the rest.
  const start = async () => {
    const { lines, error } = await railroad.ask(["start", "all"]);
    railroad.tell([error && `start all: ${error}`, ...lines].filter(Boolean).join("\n"));
  };
  const title = "Give each parked train back to its cab";
  return [wary ? askingButton("Start all", () => `${title}?`, start, { title }) : button("Start all", start, { title }),
    button("Park all…", park, { title: "Do this before switching off" })];
}

export function roster(railroad, choose) {
  const rows = railroad.layout.cabs.map(({ name }) => {
    const [train, place, way, aspect, speed] = ["train", "place", "way", "aspect", "speed"].map(
      (style) => html("span", { class: style }));
    const head = signalHead();
    const row = html("button", { type: "button", class: "cab-row", "data-cab": name, onclick: () => choose(name) },
      badge(railroad, name), train, place, way, head, aspect, speed);
    return [row, () => {
      const cab = railroad.of("cab", name);
      const running = cab.state === "running";
      set(row, "data-running", running);
      const parked = !running && railroad.parkedBy(name);
      const remark = running && cab.alarm !== "off" ? `⚠ ${cab.alarm}` : condition(cab).word;
      say(train, (cab.state && trainName(parked || cab)) || (running || parked ? "unnumbered" : "idle"));
      say(place, running ? cab.front : parked?.front ?? "");
      say(way, running ? bound(railroad.heading(cab)) : parked ? bound(parked.direction) : "");
      showAspect(head, cab.aspect);
      say(aspect, remark || (running ? words(cab.aspect) : ""));
      set(aspect, "data-remark", Boolean(remark));
      say(speed, running ? `${cab.speed} mph` : parked ? "parked" : "");
    }];
  });
  const longest = Math.min(12, Math.max(1, ...railroad.layout.cabs.map(({ name }) => name.length)));
  const element = html("section", { class: "roster", "aria-label": "Cabs", style: `--letters: ${longest}` },
    html("div", { class: "heading" }, html("h2", {}, "Cabs"), html("div", { class: "actions" }, eveningButtons(railroad))),
    rows.map(([row]) => row));
  return [element, () => rows.forEach(([, update]) => update())];
}
