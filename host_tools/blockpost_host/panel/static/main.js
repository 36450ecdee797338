// What every display has: the state of the link, the stop button and the alarms.

import { watchAlarms } from "./alarms.js";
import { cabView } from "./cab.js";
import { classView } from "./class.js";
import { html, say, set } from "./dom.js";
import { publicView } from "./public.js";
import { dropQuestion } from "./question.js";
import { Railroad } from "./railroad.js";
import { routeView } from "./route.js";

const FLASH_MS = 500;
const REFUSAL_MS = 8000;
const PARKING = {
  braking: "Parking every train. Keep the power on…",
  stored: "✓ Every train is parked and stored. The power may go off.",
};
// Each fills `main` for one layout, and returns a function that brings it up to date.
const VIEWS = { route: routeView, class: classView, cab: cabView, public: publicView };

const name = Object.keys(VIEWS).find((view) => location.pathname === `/${view}`) ?? "route";
const railroad = new Railroad(name === "public");
const part = (id) => document.getElementById(id);
const main = document.querySelector("main");
let update = () => {};
let ending = new AbortController();
let refusalTimer;

document.body.dataset.view = name;
document.querySelector(`nav a[href="/${name === "route" ? "" : name}"]`).ariaCurrent = "page";

// One flasher relay keeps every lamp in step. What is stale does not flash.
setInterval(() => document.body.classList.toggle("dim", railroad.live && !document.body.matches(".dim")), FLASH_MS);

railroad.addEventListener("layout", () => {
  ending.abort();
  dropQuestion();
  ending = new AbortController();
  document.title = `${railroad.layout.title} · Blockpost`;
  if (railroad.layout.svg) update = VIEWS[name](main, railroad, ending.signal);
  else {
    update = () => {};
    main.replaceChildren(html("p", { class: "empty" }, "The controller has no layout yet. Give it one with blockpost flash."));
  }
});

railroad.addEventListener("change", () => {
  const { trouble, control, emulator } = railroad.status;
  document.body.classList.toggle("stale", !railroad.live);
  document.body.classList.toggle("read-only", !control);
  set(part("stale"), "hidden", railroad.live);
  say(part("stale"), `⚠ STALE: ${trouble}. Trains may not be as shown. Trying again…`);
  say(part("link"), !railroad.live ? "✕ Stale" : emulator ? "● Live, emulated" : "● Live");
  set(part("token"), "hidden", control || !railroad.connected || name === "public");
  set(part("stopped"), "hidden", railroad.of("system").stopped !== "yes");
  const parking = railroad.live && name !== "public" && PARKING[railroad.of("system").parking];
  set(part("parking"), "hidden", !parking);
  say(part("parking"), parking || "");
  if (!railroad.live) dropQuestion(); // it was asked of a railroad that may have changed
  update();
});

railroad.addEventListener("outcome", ({ detail }) => {
  set(part("refusal"), "hidden", !detail);
  say(part("refusal"), detail ? `✕ ${detail}` : "");
  clearTimeout(refusalTimer);
  refusalTimer = setTimeout(() => set(part("refusal"), "hidden", true), REFUSAL_MS);
});

if (name !== "public") {
  const stop = () => railroad.order(["stop"], {}, "TRAINS NOT STOPPED");
  part("stop").onclick = stop;
  part("resume").onclick = () => railroad.order(["resume"]);
  addEventListener("keydown", (event) => {
    const typing = event.target.matches?.("input[type=text], input[type=password]");
    if (event.shiftKey && event.key.toLowerCase() === "s" && !typing) stop();
    if (event.key === "Escape") dropQuestion();
  });
  part("token").onsubmit = (event) => {
    event.preventDefault();
    railroad.unlock(event.target.token.value.trim());
    event.target.reset();
    railroad.order(["show", "system"], {}, "Not unlocked"); // its refusal tells of a wrong token
  };
  watchAlarms(railroad, part("alarms"), part("acknowledge"), part("sound"));
}
