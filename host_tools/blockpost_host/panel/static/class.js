// The dispatcher's class display: each cab's train, by number and class.

import { html, menu, say, set } from "./dom.js";
import { badge, bound } from "./roster.js";

const CLASSES = { none: "—", passenger: "● Passenger", freight: "■ Freight" };

function line(railroad, name) {
  const number = html("input", { type: "text", maxlength: 8, placeholder: "—", "aria-label": `Train number of cab ${name}` });
  const kind = menu(`Class of cab ${name}`, Object.keys(CLASSES), (value) => CLASSES[value]);
  const where = html("td", { class: "where" });
  const row = html("tr", { "data-cab": name },
    html("th", { scope: "row" }, badge(railroad, name)), html("td", {}, number), html("td", {}, kind), where);
  let editing = 0; // while a change is being typed, or is on its way

  function update() {
    const cab = railroad.of("cab", name);
    if (!editing) {
      const text = cab.number === "none" ? "" : cab.number ?? "";
      if (number.value !== text) number.value = text;
      if (kind.value !== cab.class) kind.value = cab.class;
    }
    number.disabled = kind.disabled = !railroad.commanding;
    set(row, "data-class", cab.class);
    say(where, cab.state === "running" ? `${cab.front} · ${bound(railroad.heading(cab))}` : "idle");
  }

  async function send(pairs) {
    editing = 2;
    await railroad.order(["train", name], pairs);
    await railroad.ask(["show", "cab", name]);
    if (editing === 2) editing = 0;
    update();
  }

  number.oninput = () => (editing = 1);
  number.onchange = () => send({ number: number.value.trim() || "none" });
  number.onblur = () => editing === 1 && (editing = 0);
  kind.onchange = () => send({ class: kind.value });
  return [row, update];
}

export function classView(main, railroad) {
  const lines = railroad.layout.cabs.map(({ name }) => line(railroad, name));
  const titles = ["Cab", "Train", "Class", "Where"].map((title) => html("th", { scope: "col" }, title));
  main.replaceChildren(html("h1", {}, railroad.layout.title), html("table", { class: "classes" },
    html("thead", {}, html("tr", {}, titles)), html("tbody", {}, lines.map(([row]) => row))));
  return () => lines.forEach(([, update]) => update());
}
