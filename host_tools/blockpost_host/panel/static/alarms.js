// Alarms stay in view while their cause lasts, and sound until they are acknowledged.

import { button, html, rebuild, say, set, words } from "./dom.js";

const REPEAT_MS = 2000;
const MOST_LISTED = 4;
const CAB_ALARMS = {
  entered: "has entered an occupied block",
  overrun: "has overrun its blocks",
  lost: "has lost its train",
  parted: "has parted",
  overload: "has been cut by a short circuit",
};

/** Each is its text, and perhaps the commands that can clear it. */
function alarmsOf(railroad) {
  const alarms = [];
  for (const [label, it] of railroad.state) {
    const [kind, name] = label.split(" ");
    if (kind === "cab" && it.alarm !== "off") {
      const verbs = it.alarm === "parted" ? ["uncouple", "whole", "release"] : ["reset"];
      alarms.push([`Cab ${name} ${CAB_ALARMS[it.alarm] ?? it.alarm}`, verbs.map((verb) => [verb, name])]);
    } else if (kind === "turnout" && it.fault !== "none") {
      alarms.push([`Turnout ${name}: ${words(it.fault)}`]);
    } else if (kind === "block" && it.failed === "yes") {
      alarms.push([`Block ${name}: its wiring has failed`]);
    } else if (kind === "block" && it.flickering === "yes") {
      alarms.push([`Block ${name}: its detector flickers`]);
    } else if (kind === "lock" && it.state === "emergency") {
      alarms.push([`Lock ${name}: emergency release used`, [["restore", name]]]);
    }
  }
  return alarms.concat((railroad.status.emulator?.violations ?? []).map((text) => [text, [], true]));
}

class Horn {
  #audio;

  /** A browser lets a page make sound only once someone has touched it. */
  get ready() {
    return this.#audio?.state === "running";
  }

  prepare() {
    this.#audio ??= new AudioContext();
    return this.#audio.resume();
  }

  sound() {
    if (!this.ready) return;
    const now = this.#audio.currentTime;
    const tone = new OscillatorNode(this.#audio, { type: "square", frequency: 880 });
    tone.frequency.setValueAtTime(660, now + 0.2);
    tone.connect(new GainNode(this.#audio, { gain: 0.08 })).connect(this.#audio.destination);
    tone.start(now);
    tone.stop(now + 0.4);
  }
}

export function watchAlarms(railroad, banner, acknowledge, soundButton) {
  const horn = new Horn();
  const past = new Set(); // things that happened once, and have been acknowledged
  let heard = new Set();
  let alarms = [];
  let muted = false;
  let wasLive = false;
  const unheard = () => alarms.some(([text]) => !heard.has(text));

  function update() {
    const before = new Set(alarms.map(([text]) => text));
    alarms = alarmsOf(railroad).filter(([text]) => !past.has(text));
    heard = new Set(alarms.map(([text]) => text).filter((text) => heard.has(text)));
    const fresh = alarms.some(([text]) => !before.has(text));
    if (!muted && (fresh || (wasLive && !railroad.live))) horn.sound();
    wasLive = railroad.live;
    set(banner, "hidden", !alarms.length);
    set(acknowledge, "hidden", !unheard());
    banner.classList.toggle("unheard", unheard());
    const more = alarms.length - MOST_LISTED;
    rebuild(banner.querySelector("ul"), alarms, () => [
      ...alarms.slice(0, MOST_LISTED).map(([text, cures = []]) =>
        html("li", {}, `⚠ ${text}`, cures.map((cure) => button(cure.join(" "), () => railroad.order(cure))))),
      more > 0 && html("li", {}, `and ${more} more`),
    ]);
    say(soundButton, muted ? "Sound off" : horn.ready ? "♪ Sound on" : "Turn sound on");
  }

  acknowledge.onclick = () => {
    for (const [text, , once] of alarms) (once ? past : heard).add(text);
    update();
  };
  soundButton.onclick = () => {
    muted = horn.ready && !muted;
    update();
  };
  for (const gesture of ["click", "keyup"]) {
    addEventListener(gesture, () => horn.ready || horn.prepare().then(update));
  }
  setInterval(() => unheard() && !muted && horn.sound(), REPEAT_MS);
  railroad.addEventListener("change", update);
  update();
}
