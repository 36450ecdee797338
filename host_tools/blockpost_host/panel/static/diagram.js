// Lights the track diagram. Its structure is described in diagram/svg.py.

import { say, set, svg, words } from "./dom.js";
import { lampMarks, showAspect } from "./lamp.js";
import { parkedName } from "./trains.js";

const GAP = 20; // in the leg that a turnout is set against
const LETTER = 8.5; // its width in a tag

const number = (element, key) => Number(element.getAttribute(key));

class Block {
  constructor(group) {
    this.group = group;
    this.pieces = [...group.querySelectorAll(".track")].map((path) => {
      const lights = svg("path", { class: "lights", d: path.getAttribute("d") });
      path.after(svg("path", { class: "cars", d: path.getAttribute("d") }), lights);
      const needs = path.dataset.needs.split(" ").filter(Boolean).map((need) => need.split("="));
      const length = path.getTotalLength();
      const gap = Math.min(GAP, length / 2);
      const dashes = path.dataset.part === "east" ? [0, gap, length, 0] : [length - gap, 2 * gap];
      path.style.setProperty("--broken", dashes.join(" "));
      return { path, needs, length };
    });
    this.turnouts = [...new Set(this.pieces.flatMap(({ needs }) => needs.map(([turnout]) => turnout)))];
    const tag = group.querySelector(".tag");
    this.room = number(tag, "width") - 4;
    this.centre = { x: number(tag, "x") + number(tag, "width") / 2, y: number(tag, "y") + number(tag, "height") / 2 };
    this.text = svg("text", { class: "tag-text", x: this.centre.x, y: this.centre.y + 5 });
    tag.after(this.text);
  }

  /** The track beside the tag, and whether east is to the right there: beyond a return curve it is not. */
  get beside() {
    if (!this.found) {
      let nearest = Infinity;
      for (const { path, length } of this.pieces) {
        for (let at = 0; at < length - 1; at += 12) {
          const [a, b] = [path.getPointAtLength(at), path.getPointAtLength(at + 1)];
          const distance = Math.hypot(a.x - this.centre.x, a.y - this.centre.y);
          if (distance < nearest && a.x !== b.x) [nearest, this.found] = [distance, { y: a.y, eastIsRight: b.x > a.x }];
        }
      }
    }
    return this.found ?? this.centre;
  }

  pointing(text, heading) {
    return (heading === "east") === this.beside.eastIsRight ? `${text}►` : `◄${text}`;
  }

  /** A parked train's number is too long for the tag, so it lies on the track, above all else. */
  plate(text) {
    this.plated?.remove();
    if (!text) return;
    const [{ x }, { y }, width] = [this.centre, this.beside, text.length * LETTER + 10];
    this.plated = svg("g", { class: "plate", "data-block": this.group.dataset.name },
      svg("rect", { x: x - width / 2, y: y - 9, width, height: 18, rx: 3 }), svg("text", { x, y: y + 5 }, text));
    this.group.ownerSVGElement.append(this.plated);
  }

  tag(text) {
    say(this.text, text);
    const long = text.length * LETTER > this.room;
    set(this.text, "textLength", long && this.room);
    set(this.text, "lengthAdjust", long && "spacingAndGlyphs");
  }
}

export class Diagram {
  blocks = new Map();
  #railroad;
  #drawn = [];

  constructor(holder, railroad) {
    this.#railroad = railroad;
    const drawing = new DOMParser().parseFromString(railroad.layout.svg, "image/svg+xml");
    this.root = document.importNode(drawing.documentElement, true);
    holder.append(this.root);
    this.groups = [...this.root.querySelectorAll("[data-kind]:not([data-kind=crossing])")];
    for (const group of this.groups) {
      const { kind, name } = group.dataset;
      this.#drawn.push({ group, kind, name, facts: [] });
      if (kind === "block") this.blocks.set(name, new Block(group));
      if (kind === "signal") this.#fitSignal(group, name);
      if (kind === "turnout") this.#fitTurnout(group);
    }
  }

  #fitSignal(group, name) {
    const lamp = group.querySelector(".lamp");
    const [x, y, r] = ["cx", "cy", "r"].map((key) => number(lamp, key));
    lamp.after(lampMarks(x, y, r));
    if (this.#railroad.layout.signals.find((signal) => signal.name === name).controlled) {
      const half = r + 3.5;
      lamp.before(svg("rect", { class: "bezel", x: x - half, y: y - half, width: 2 * half, height: 2 * half, rx: 3 }));
    }
  }

  #fitTurnout(group) {
    const { x, y, width, height } = group.querySelector(".cut").getBBox();
    const [cx, cy] = [x + width / 2, y + height / 2];
    group.append(svg("g", { class: "doubt" }, svg("circle", { cx, cy, r: 11 }), svg("text", { x: cx, y: cy + 5 })));
  }

  #position(turnout) {
    return this.#railroad.of("turnout", turnout).position;
  }

  /** A block's pieces that a train would run over, from west to east. */
  lined(name) {
    const pieces = this.blocks.get(name)?.pieces ?? [];
    return pieces.filter(({ needs }) => needs.every(([turnout, leg]) => this.#position(turnout) === leg));
  }

  /** An object's state is replaced when it changes, so most need only be compared. */
  update() {
    for (const drawn of this.#drawn) {
      const { group, kind, name } = drawn;
      const it = this.#railroad.of(kind, name);
      const block = kind === "block" && this.blocks.get(name);
      const facts = block
        ? [it, this.#railroad.of("cab", it.cab).front === name, JSON.stringify(this.#railroad.parkedIn(name)),
          ...block.turnouts.map((each) => this.#position(each))]
        : [it];
      if (facts.every((fact, place) => fact === drawn.facts[place])) continue;
      drawn.facts = facts;
      if (block) this.#block(block, name, it);
      else if (kind === "signal") this.#signal(group, name, it);
      else if (kind === "turnout") this.#turnout(group, name, it);
      else set(group, "aria-label", `exit ${name}`);
    }
  }

  #block(block, name, { occupied, cab = "none", heading, locked, failed, stock, obstructed }) {
    const { group } = block;
    const held = cab !== "none";
    const parked = this.#railroad.parkedIn(name);
    for (const { path, needs } of block.pieces) {
      // A turnout that is in doubt could lead either way.
      const against = needs.map(([turnout, leg]) => this.#position(turnout) === (leg === "normal" ? "reverse" : "normal"));
      set(path, "data-aside", against.includes(true));
      set(path, "data-broken", against[0]); // the first is the turnout whose leg this is
    }
    set(group, "data-occupied", occupied);
    set(group, "data-stock", stock === "yes");
    set(group, "data-parked", Boolean(parked));
    set(group, "data-locked", locked);
    set(group, "data-cab", held && cab);
    set(group, "data-front", held && this.#railroad.of("cab", cab).front === name);
    set(group, "style", held && `--cab: ${this.#railroad.colour(cab)}`);
    const bound = held && heading !== "none";
    if (failed === "yes") block.tag("FAIL");
    else if (obstructed === "yes") block.tag("OPEN");
    else if (bound) block.tag(block.pointing(cab, heading));
    else block.tag(held ? cab : parked ? "PARK" : stock === "yes" ? "STOCK" : occupied === "yes" ? "OCC" : "");
    block.plate(parked?.front === name && block.pointing(parked.number === "none" ? "" : parked.number, parked.direction));
    const facts = [`block ${name}`, occupied === "yes" ? "occupied" : "clear", held && `cab ${cab}`,
      bound && `${heading}bound`, parked ? `parked: ${parkedName(parked)}` : stock === "yes" && "stock",
      locked === "yes" && "locked by a route", failed === "yes" && "failed", obstructed === "yes" && "obstructed"];
    set(group, "aria-label", facts.filter(Boolean).join(", "));
  }

  #signal(group, name, { aspect = "dark", button }) {
    showAspect(group, aspect);
    set(group, "data-button", button);
    set(group, "aria-label", `signal ${name}, ${words(aspect)}${button === "steady" ? ", route set" : ""}`);
  }

  #turnout(group, name, { position = "unknown", fault = "none" }) {
    const mark = fault !== "none" ? "!" : { moving: "↔", unknown: "?" }[position];
    set(group, "data-position", position);
    set(group, "data-doubt", mark);
    say(group.querySelector(".doubt text"), mark ?? "");
    set(group, "aria-label", `turnout ${name}, ${position}${fault === "none" ? "" : `, ${fault}`}`);
  }
}
