// The dispatcher's route display.

import { Diagram } from "./diagram.js";
import { html, onTouchScreen, say, set } from "./dom.js";
import { emulatorControls } from "./emulator.js";
import { Inspector } from "./inspector.js";
import { roster } from "./roster.js";
import { Zoom } from "./zoom.js";

const SELECTION_MS = 10000; // as for the wired buttons
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const LEGEND = [["occupied", "train, in its cab's colour"], ["held", "held ahead"],
  ["stock", "stock"], ["parked", "parked train"], ["route", "route locked"]];

function centre(group) {
  const box = (group.querySelector(".label") ?? group).getBoundingClientRect();
  return [box.x + box.width / 2, box.y + box.height / 2];
}

/** The nearest object that lies this way; to be off the line counts against it. */
function neighbour(groups, from, [dx, dy]) {
  const [x, y] = centre(from);
  let [best, least] = [from, Infinity];
  for (const group of groups) {
    const [gx, gy] = centre(group);
    const along = (gx - x) * dx + (gy - y) * dy;
    const cost = along + 2.5 * Math.abs((gx - x) * dy + (gy - y) * dx);
    if (along > 1 && cost < least) [best, least] = [group, cost];
  }
  return best;
}

export function routeView(main, railroad, signal) {
  const board = html("div", { class: "board" });
  const prompt = html("span", { class: "prompt", role: "status" });
  const inspector = new Inspector(railroad, signal, () => select(null));
  const [cabs, updateCabs] = roster(railroad, findCab);
  const [controls, updateControls] = emulatorControls(railroad);
  const legend = LEGEND.map(([style, text]) => html("span", { class: `key ${style}` }, text));
  const zoomButtons = html("span", { class: "zoom" });
  main.replaceChildren(board, html("div", { class: "legend" }, legend, prompt, zoomButtons),
    html("div", { class: "desk" }, cabs, inspector.element, controls));
  const diagram = new Diagram(board, railroad);
  const zoom = new Zoom(board, diagram.root);
  zoomButtons.append(...zoom.buttons);
  zoom.show(diagram.groups[0]);
  const named = (list, name) => railroad.layout[list].find((it) => it.name === name);
  // The selection is this screen's own, so that two dispatchers cannot finish each other's routes.
  let entrance = null;
  let timer;

  function select(group) {
    entrance = group;
    for (const other of diagram.groups) set(other, "data-selected", other === group);
    const keys = onTouchScreen() ? "" : " (Shift: shunt, Esc: cancel)";
    say(prompt, group ? `From ${group.dataset.name}: choose an exit${keys}` : "");
    clearTimeout(timer);
    if (group) timer = setTimeout(() => select(null), SELECTION_MS);
  }

  function inspect(group, kind = group.dataset.kind, name = group.dataset.name) {
    for (const other of diagram.groups) set(other, "data-chosen", other === group);
    inspector.choose(kind, name);
  }

  function findCab(name) {
    inspect(null, "cab", name);
    const front = diagram.blocks.get(railroad.of("cab", name).front);
    if (front) zoom.show(front.group);
    board.scrollIntoView({ block: "nearest" });
  }

  async function work(group, shunt) {
    const { kind, name } = group.dataset;
    const from = entrance;
    const controlled = kind === "signal" && named("signals", name).controlled;
    select(null);
    if (!railroad.commanding || from === group) return inspect(group);
    if (from && (controlled || kind === "exit")) {
      await inspector.setRoute(from.dataset.name, name, shunt);
      return inspect(from);
    }
    if (controlled && railroad.of(kind, name).button !== "steady") select(group);
    // A click that misses an exit must not throw a turnout.
    if (kind === "turnout" && !from && !named("turnouts", name).hand) {
      const { position, wanted } = railroad.of(kind, name);
      const bound = position === "moving" ? wanted : position;
      await railroad.order(["throw", name, bound === "normal" ? "reverse" : "normal"]);
    }
    inspect(group);
  }

  // The diagram is one stop for Tab, and the arrow keys move about in it.
  function rove(group) {
    for (const other of diagram.groups) set(other, "tabindex", other === group ? 0 : -1);
  }

  for (const group of diagram.groups) {
    set(group, "role", "button");
    group.addEventListener("click", (event) => event.detail < 2 && work(group, event.shiftKey));
    group.addEventListener("focus", () => rove(group));
    group.addEventListener("contextmenu", (event) => {
      event.preventDefault();
      inspect(group);
    });
    group.addEventListener("keydown", (event) => {
      if (Object.hasOwn(ARROWS, event.key)) neighbour(diagram.groups, group, ARROWS[event.key]).focus();
      else if (event.key === "Enter" || event.key === " ") event.repeat || work(group, event.shiftKey);
      else if (event.key === "?") inspect(group);
      else return;
      event.preventDefault();
    });
  }
  board.addEventListener("scroll", () => entrance && select(entrance)); // the exit may be far off
  rove(diagram.groups[0]);
  set(diagram.root, "role", "group");
  addEventListener("keydown", ({ key }) => key === "Escape" && inspector.reset(), { signal });

  return () => {
    if (entrance && !railroad.live) select(null);
    diagram.update();
    updateCabs();
    inspector.update();
    updateControls();
  };
}
