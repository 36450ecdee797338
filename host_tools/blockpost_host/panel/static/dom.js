// Elements are built from nodes and text alone, so that no name is ever read as markup.

function fill(element, attributes, children) {
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) element.addEventListener(key.slice(2), value);
    else set(element, key, value);
  }
  element.append(...children.flat().filter(Boolean));
  return element;
}

export const html = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** These two leave alone what has not changed, which spares layout and screen readers. */
export function set(element, key, value) {
  if (value === false || value === undefined || value === null) element.removeAttribute(key);
  else if (element.getAttribute(key) !== (value = value === true ? "" : String(value))) {
    element.setAttribute(key, value);
  }
}

export function say(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

const built = new WeakMap();

/** Refills an element only when `facts` differ, so that focus and open menus survive. */
export function rebuild(element, facts, make) {
  const key = JSON.stringify(facts);
  if (built.get(element) === key) return;
  built.set(element, key);
  const focused = element.contains(document.activeElement) && document.activeElement.textContent;
  element.replaceChildren(...make().filter(Boolean));
  if (focused) [...element.querySelectorAll("button")].find((b) => b.textContent === focused)?.focus();
}

export const button = (text, onclick, attributes = {}) =>
  html("button", { type: "button", onclick, ...attributes }, text);

export const onTouchScreen = () => matchMedia("(pointer: coarse)").matches;

export const words = (value) => value.replaceAll("_", " ");

export function offer(select, values, describe = (value) => value) {
  const chosen = select.value;
  rebuild(select, values, () => values.map((value) => html("option", { value }, describe(value))));
  if (select.value !== chosen && values.includes(chosen)) select.value = chosen;
  return select;
}

export const menu = (label, values = [], describe) =>
  offer(html("select", { "aria-label": label }), values, describe);
