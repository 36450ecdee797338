// What the dispatcher's desk and the phone cab both say about a train, and can do with it.

import { button, html, menu, offer, set } from "./dom.js";
import { askingButton, question } from "./question.js";

// What holds a train back or changes how it is driven: the first that applies is shown.
const CONDITIONS = [
  [(cab) => cab.alarm === "overload", "overload", "Short circuit. Put the train back on the rails, and reset the cab."],
  [(cab) => cab.alarm === "parted", "parted", "Parted. Uncouple if cars were left; Whole if the train is complete."],
  [(cab) => cab.mode === "parking", "parking", "Every train is being parked."],
  [(cab) => cab.latched === "yes", "shut throttle", "Shut the throttle first."],
  [(cab) => cab.mode === "doubtful", "doubtful", "Doubtful. Uncouple if cars were left; Whole if the train is complete."],
  [(cab) => cab.switching === "on", "switching", "Switching: tap Forestall for each occupied block."],
  [(cab) => cab.mode === "on_sight", "on sight", "On sight: stock is in this block. Hold Forestall, or turn Switching on."],
];

/** In a word, and as advice to the engineer. Both are empty for a train that simply runs. */
export function condition(cab) {
  const [, word = "", advice = ""] = (cab.state === "running" && CONDITIONS.find(([applies]) => applies(cab))) || [];
  return { word, advice };
}

export const trainName = (train) =>
  [train.number !== "none" && `No. ${train.number}`, train.class !== "none" && train.class].filter(Boolean).join(" ");

export const parkedName = (train) => `${trainName(train) || "the train"} at ${train.front}, ${train.direction}bound`;

/** The blocks that a train could leave, nearest its engine first. In a doubtful reversal the cars lead. */
export function carBlocks({ blocks = "", front, mode }) {
  const held = blocks.split(",");
  const train = held.slice(0, held.indexOf(front) + 1);
  return (mode === "doubtful" ? train : train.reverse()).slice(1);
}

/**
 * The buttons for a running train, Switching first, and a function that brings them up to date.
 * `order` gives a command. With `wary`, as on a phone, all that take the user's word ask first.
 */
export function trainButtons(railroad, name, order, { wary = false } = {}) {
  const now = () => railroad.of("cab", name);
  const onTrust = (text, verb, title, doubt) => (wary
    ? askingButton(text, () => doubt, () => order([verb, name]), { title })
    : button(text, () => order([verb, name]), { title }));
  async function uncouple() {
    const from = menu("Cars to leave", ["", ...carBlocks(now())],
      (block) => (block ? `${block} and all beyond it` : "Beyond the gap, or the last block"));
    if (await question(`Which cars does cab ${name} leave?`, "Leave them", from)) {
      order(["uncouple", name, from.value].filter(Boolean));
    }
  }
  const switching = button("Switching", () => order(["switching", name, now().switching === "on" ? "off" : "on"]),
    { title: "The engineer keeps the lookout, at slow speed" });
  const settling = [
    button("Uncouple…", uncouple, { title: "Leave cars behind" }),
    onTrust("Whole", "whole", "No cars were left: it is all one train",
      "Can you see that the train is in one piece, with no cars left?"),
  ];
  const advance = onTrust("Advance", "advance", "What stands in the block ahead is this train, pushed by hand",
    "Is it this train that stands in the block ahead, pushed there by hand?");
  return [[switching, ...settling, advance], () => {
    set(switching, "aria-pressed", String(now().switching === "on"));
    for (const key of settling) set(key, "data-wanted", now().alarm === "parted" || now().mode === "doubtful");
  }];
}

/** A button for each leg of the turnout that `chosen()` names when it is pressed. */
export function onSightButtons(chosen, order) {
  return [["normal", "Normal on sight"], ["reverse", "Reverse on sight"]].map(([leg, text]) => button(`${text}…`, async () => {
    const name = chosen();
    const doubt = `The controller cannot see where in the block the cars stand. Can you see that nothing is on turnout ${name}?`;
    if (await question(doubt, text)) order(["throw", name, leg, "onsight"]);
  }));
}

/** The blocks where a train could be waiting for a cab. Without detector bias it may be unseen. */
export function waitingBlocks(railroad) {
  return railroad.layout.blocks.filter(({ name }) => {
    const { cab, occupied } = railroad.of("block", name);
    return cab === "none" && (occupied === "yes" || !railroad.layout.bias);
  });
}

/** Asks which blocks a train stands in, front first, and gives them to the cab. */
export async function takeTrain(railroad, cab, front, direction) {
  const fronts = waitingBlocks(railroad).map(({ name }) => name);
  const menus = [menu("Front block", fronts.length ? fronts : railroad.layout.blocks.map(({ name }) => name),
    (name) => `Front in ${name}`)];
  const side = menu("Heading", ["west", "east"], (way) => `heading ${way}`);
  const fields = html("div", { class: "fields" }, menus, side);
  const picked = () => menus.map(({ value }) => value).filter(Boolean);

  // Each choice opens one more menu, of the blocks that adjoin it.
  function extend(chosen) {
    for (const later of menus.splice(menus.indexOf(chosen) + 1)) later.remove();
    if (!chosen.value) return;
    const { neighbours } = railroad.layout.blocks.find(({ name }) => name === chosen.value);
    const further = neighbours.filter((name) => !picked().includes(name));
    if (!further.length) return;
    const next = menu(`Block ${menus.length + 1}`);
    menus.push(offer(next, ["", ...further], (name) => (name ? `then ${name}` : "no more blocks")));
    side.before(next);
  }

  if (fronts.includes(front)) menus[0].value = front;
  side.value = direction;
  fields.onchange = ({ target }) => target !== side && extend(target);
  extend(menus[0]);
  if (await question(`Which blocks does the train for cab ${cab} stand in? Name each, front first.`, "Take train", fields)) {
    await railroad.order(["take", cab, picked().join(","), side.value]);
  }
}
