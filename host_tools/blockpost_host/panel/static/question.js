// Asks before a command is given. The browser's own `confirm` would freeze the page, STOP and all.

import { button, html } from "./dom.js";

let dismiss = () => {};

/** Drops the question that is open, as if it had been cancelled. */
export const dropQuestion = () => dismiss();

/** Resolves to whether `yes` was pressed. `fields` are controls that the asker will read. */
export function question(text, yes, ...fields) {
  dismiss();
  const opener = document.activeElement;
  return new Promise((resolve) => {
    const answer = (agreed) => {
      dismiss = () => {};
      if (box.contains(document.activeElement)) opener?.focus();
      box.remove();
      resolve(agreed);
    };
    const cancel = button("Cancel", () => answer(false));
    // The second half of a double click is no answer.
    const agree = button(yes, (event) => event.detail < 2 && answer(true), { class: "agree" });
    const box = html("div", { id: "question", role: "alertdialog", "aria-label": text },
      html("p", {}, text), fields, html("div", { class: "pair" }, cancel, agree));
    dismiss = () => answer(false);
    document.body.append(box);
    cancel.focus();
  });
}

/** A button that puts the question `doubt()` first, and calls `act` if it is agreed to. */
export const askingButton = (text, doubt, act, attributes) =>
  button(`${text}…`, async () => await question(doubt(), text) && act(), attributes);
