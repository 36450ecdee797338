// Zooms the diagram about the middle of its board. A small screen starts where names can be read.

import { button } from "./dom.js";

const LEGIBLE = 0.8; // pixels to a unit of the drawing
const LARGEST = 3;
const STEP = 1.5;
const SMALL_SCREEN = "(max-width: 1100px)";

export class Zoom {
  #board;
  #drawing;
  #scale = 0; // no smaller than what fits, in any case
  buttons = [
    button("−", () => this.#step(1 / STEP), { "aria-label": "Zoom out" }),
    button("+", () => this.#step(STEP), { "aria-label": "Zoom in" }),
    button("All", () => this.#set(0), { "aria-label": "Show all" }),
  ];

  /** With `close`, it starts as on a small screen. */
  constructor(board, drawing, { close = false } = {}) {
    this.#board = board;
    this.#drawing = drawing;
    if (close || matchMedia(SMALL_SCREEN).matches) this.#set(LEGIBLE);
  }

  #set(scale) {
    const { width, height } = this.#drawing.viewBox.baseVal;
    this.#scale = scale;
    this.#board.style.setProperty("--wide", `${width * scale}px`);
    this.#board.style.setProperty("--high", `${height * scale}px`);
  }

  #step(factor) {
    const { width, height } = this.#drawing.viewBox.baseVal;
    const fit = Math.min(this.#board.offsetWidth / width, this.#board.offsetHeight / height);
    const scale = Math.min(Math.max(LARGEST, fit), Math.max(this.#scale, fit) * factor);
    const middle = this.#middle().matrixTransform(this.#drawing.getScreenCTM().inverse());
    this.#set(scale > 1.01 * fit ? scale : 0);
    this.#bring(middle.matrixTransform(this.#drawing.getScreenCTM()));
  }

  #middle(element = this.#board) {
    const { x, y, width, height } = element.getBoundingClientRect();
    return new DOMPoint(x + width / 2, y + height / 2);
  }

  #bring({ x, y }) {
    const middle = this.#middle();
    this.#board.scrollBy(x - middle.x, y - middle.y);
  }

  /** Scrolls a part of the diagram to the middle. */
  show(group) {
    this.#bring(this.#middle(group.querySelector(".label") ?? group));
  }

  /** The same for a point, in the drawing's units. */
  showPoint(x, y) {
    this.#bring(new DOMPoint(x, y).matrixTransform(this.#drawing.getScreenCTM()));
  }
}
