// A window on the track diagram that follows one train. It can be dragged to look further.

import { Diagram } from "./diagram.js";
import { html } from "./dom.js";
import { Zoom } from "./zoom.js";

const LEAD = 60; // the middle of the window is this far ahead of the train's tag, in the drawing's units

export class Nearby {
  element = html("div", { class: "board nearby", role: "group", "aria-label": "Track near the train" });
  #diagram;
  #zoom;
  #place;
  #heading;

  /** The diagram measures itself, so `element` must be in the page by now. */
  draw(railroad, signal) {
    this.#diagram = new Diagram(this.element, railroad);
    this.#zoom = new Zoom(this.element, this.#diagram.root, { close: true });
    const resizing = new ResizeObserver(() => this.#centre());
    resizing.observe(this.element);
    signal.addEventListener("abort", () => resizing.disconnect());
    this.element.onclick = () => this.#centre();
  }

  #centre() {
    const block = this.#diagram.blocks.get(this.#place) ?? this.#diagram.blocks.values().next().value;
    const { y, eastIsRight } = block.beside;
    const lead = !this.#heading ? 0 : (this.#heading === "east") === eastIsRight ? LEAD : -LEAD;
    this.#zoom.showPoint(block.centre.x + lead, y);
  }

  /** It moves only when `place`, a block's name, or `heading` is new; so a drag is not undone at once. */
  update(place, heading) {
    this.#diagram.update();
    if (place === this.#place && heading === this.#heading) return;
    [this.#place, this.#heading] = [place, heading];
    this.#centre();
  }
}
