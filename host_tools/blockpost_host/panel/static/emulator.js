// What only an emulated railroad allows. Each control gives a line of a scenario.

import { button, html, menu, offer, rebuild, set } from "./dom.js";

const SPEEDS = ["0.25", "0.5", "1", "2", "4", "10", "30"];
const FAULTS = {
  flicker: "detector flickers", stuck: "detector stuck on", dead: "detector dead", short: "short circuit",
  unseen: "cars not detected", uncouple: "train parts", jam: "turnout jams",
  contacts: "contacts open", silent: "chip silent", reset: "chip resets", hang: "chip hangs its bus",
  noise: "serial noise", power: "power cut",
};

async function save(railroad) {
  const { lines, error } = await railroad.ask(["scenario"]);
  if (error) return railroad.tell(error);
  const href = URL.createObjectURL(new Blob([lines.join("\n") + "\n"]));
  html("a", { href, download: "session.scenario" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

export function emulatorControls(railroad) {
  const names = (list) => railroad.layout[list].map(({ name }) => name);
  const { blocks } = railroad.layout;
  const starts = blocks.filter((it) => it.start).concat(blocks.filter((it) => !it.start));
  const speed = menu("Speed of time");
  const block = menu("Block for a new train", starts.map(({ name }) => name));
  block.style.flexGrow = 8;
  const side = menu("Its direction", ["east", "west"]);
  const train = menu("Train");
  const fault = menu("Fault");
  const target = menu("Where");
  const present = html("div", { class: "present" });
  const row = (label, ...controls) => html("div", { class: "row" }, html("span", {}, label), controls);

  function place() {
    const { trains } = railroad.status.emulator;
    let count = 1;
    while (trains.includes(`X${count}`)) count++;
    const { feet } = blocks.find(({ name }) => name === block.value);
    const length = String(Math.max(15, Math.min(200, Math.floor(0.6 * feet))));
    railroad.order(["place", `X${count}`, block.value, side.value], { length });
  }

  function update() {
    const { emulator } = railroad.status;
    set(element, "hidden", !emulator);
    if (!emulator) return;
    const now = String(emulator.speed);
    offer(speed, [...new Set([...SPEEDS, now])].sort((a, b) => a - b), (times) => `${times} ×`);
    if (speed.dataset.told !== now) speed.value = speed.dataset.told = now;
    offer(train, emulator.trains);
    offer(fault, Object.keys(emulator.fault_kinds), (kind) => FAULTS[kind] ?? kind);
    const targets = { block: names("blocks"), turnout: names("turnouts"), train: emulator.trains, chip: emulator.chips };
    offer(target, targets[emulator.fault_kinds[fault.value]] ?? []);
    set(target, "hidden", !emulator.fault_kinds[fault.value]);
    rebuild(present, emulator.faults, () =>
      emulator.faults.map((it) => button(`Mend ${it.join(" ")}`, () => railroad.order(["mend", ...it]))));
  }

  speed.onchange = () => railroad.order(["speed", speed.value]);
  fault.onchange = update;
  const element = html("section", { class: "emulator", "aria-label": "Emulator", hidden: true },
    html("h2", {}, "Emulator"),
    row("Time", speed, button("Save as scenario", () => save(railroad))),
    row("Trains", block, side, button("Place", place), train, button("Remove", () => railroad.order(["lift", train.value]))),
    row("Faults", fault, target, button("Inject", () => railroad.order(["fault", fault.value, target.value].filter(Boolean)))),
    present);
  let told;
  return [element, () => told !== (told = railroad.status) && update()];
}
