// The railroad as the server last told of it, and the way to give it commands.

const SILENCE_MS = 2000; // the server speaks four times a second
const RETRY_MS = 500;
const UNTOLD = Object.freeze({});
const NO_SERVER = "no link to the panel's computer";
// Told apart under the common kinds of colour blindness, and from red for an unknown train.
const CAB_COLOURS = ["#4fc3f7", "#ffb74d", "#c5a3ff", "#6fe3b4", "#fff176", "#ff9ecb", "#9fb4ff", "#c9d98a"];

function stored(token) {
  try {
    if (token) localStorage.setItem("token", token);
    return localStorage.getItem("token");
  } catch {
    return token; // storage is turned off
  }
}

function tokenInAddress() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (token) history.replaceState(null, "", location.pathname + location.search);
  return token;
}

export class Railroad extends EventTarget {
  layout = null;
  state = new Map();
  status = { trouble: "connecting", control: false, notes: [], parked: [], emulator: null };
  connected = false;
  #socket;
  #timer;
  #time = 0;
  #lastId = 0;
  #waiting = new Map();
  #token;
  #path;

  constructor(readOnly) {
    super();
    this.#path = readOnly ? "/live?public" : "/live";
    const given = tokenInAddress();
    this.#token = readOnly ? null : stored(given);
    // An address that differs only in its token does not load the page again.
    addEventListener("hashchange", () => {
      const token = tokenInAddress();
      if (token && !readOnly) this.unlock(token);
    });
    this.#connect();
  }

  get live() {
    return !this.status.trouble;
  }

  get commanding() {
    return this.live && this.status.control;
  }

  of(kind, name) {
    return this.state.get(name === undefined ? kind : `${kind} ${name}`) ?? UNTOLD;
  }

  /** The remembered train that stands in a block, or that a cab parked. */
  parkedIn(block) {
    return this.status.parked.find(({ front }) => front === this.of("block", block).parked);
  }

  parkedBy(cab) {
    return this.status.parked.find((train) => train.cab === cab);
  }

  colour(cab) {
    const place = this.layout.cabs.findIndex(({ name }) => name === cab);
    return CAB_COLOURS[place % CAB_COLOURS.length] ?? "";
  }

  /** The way that a cab's train heads in its front block, which a reversing loop can turn. */
  heading(cab) {
    const heading = this.of("block", cab.front).heading;
    return cab.state === "running" && heading && heading !== "none" ? heading : cab.direction;
  }

  unlock(token) {
    this.#token = stored(token) ?? token;
    if (this.connected) this.#socket.send(JSON.stringify({ token }));
  }

  /** Resolves to {lines, error}. Nothing is kept to be sent later. */
  ask(words, pairs = {}) {
    if (!this.connected) return Promise.resolve({ lines: [], error: NO_SERVER });
    const id = ++this.#lastId;
    this.#socket.send(JSON.stringify({ id, words, pairs, time: this.#time }));
    return new Promise((resolve) => this.#waiting.set(id, resolve));
  }

  /** As `ask`, but a refusal is shown after `lead`. Resolves to whether it was carried out. */
  async order(words, pairs, lead = words.join(" ")) {
    const { error } = await this.ask(words, pairs);
    this.tell(error && `${lead}: ${error}`);
    return !error;
  }

  /** Shows what went wrong; with nothing, takes the last such message away. */
  tell(trouble) {
    this.dispatchEvent(new CustomEvent("outcome", { detail: trouble }));
  }

  #connect() {
    const socket = (this.#socket = new WebSocket(`ws://${location.host}${this.#path}`));
    socket.onopen = () => {
      this.connected = true;
      if (this.#token) this.unlock(this.#token);
    };
    socket.onmessage = ({ data }) => this.#hear(JSON.parse(data));
    socket.onclose = () => this.#lose();
    this.#expect(3 * SILENCE_MS);
  }

  #expect(ms) {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#lose(), ms);
  }

  #lose() {
    const socket = this.#socket;
    socket.onopen = socket.onmessage = socket.onclose = null;
    socket.close();
    this.connected = false;
    this.status = { ...this.status, trouble: NO_SERVER };
    for (const resolve of this.#waiting.values()) resolve({ lines: [], error: NO_SERVER });
    this.#waiting.clear();
    this.dispatchEvent(new Event("change"));
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#connect(), RETRY_MS);
  }

  #hear({ time, layout, state, status, replies = [] }) {
    this.#time = time;
    if (layout) this.state.clear();
    for (const [label, pairs] of Object.entries(state ?? {})) this.state.set(label, pairs);
    this.status = status ?? this.status;
    // After a lost link the same layout comes again, and what is being typed should stay.
    if (layout && JSON.stringify(layout) !== JSON.stringify(this.layout)) {
      this.layout = layout;
      this.dispatchEvent(new Event("layout"));
    }
    for (const reply of replies) {
      this.#waiting.get(reply.id)?.(reply);
      this.#waiting.delete(reply.id);
    }
    if (layout || state || status) this.dispatchEvent(new Event("change"));
    this.#expect(SILENCE_MS); // last, since drawing a large layout takes time
  }
}
