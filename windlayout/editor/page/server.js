/** Talking to the server, which holds the design and does all the physics. */

/** @import {State} from "./types.js" */

const IDLE_MS = 1000;
const LOST =
  "The editor's server does not answer. Your edits are kept: start it again, and open the " +
  "address that it prints.";

const EARLIER =
  "This page is from an earlier start of the editor, and can change nothing. Open the address " +
  "that the editor has printed.";

let session = "";

/** The server refused a request. */
export class Refusal extends Error {
  /** Whether the form shows it beside its field. */
  isInForm = false;
}

/** The server then refuses this page if another tab opens another project. */
export async function join() {
  // The cookie has the key now, and a screenshot or a shared address should not.
  history.replaceState(null, "", new URL("./", import.meta.url));
  const hello = await ask("hello");
  session = hello.session;
  return hello;
}

/**
 * @param {string} name
 * @param {object} [request] JSON, or a Blob.
 */
export async function fetched(name, request) {
  const isBlob = request instanceof Blob;
  const type = isBlob ? "application/octet-stream" : "application/json";
  const post = { method: "POST", headers: { "Content-Type": type, "X-Session": session } };
  const options = request && { ...post, body: isBlob ? request : JSON.stringify(request) };
  const response = await fetch(new URL(`api/${name}`, import.meta.url).href, options).catch(
    () => null,
  );
  if (!response || response.status === 403) throw new Refusal(response ? EARLIER : LOST);
  if (response.ok) return response;
  const refusal = await response
    .json()
    .catch(() => ({ error: "the server failed; see its terminal" }));
  throw Object.assign(new Refusal(refusal.error), { isInForm: Boolean(refusal.is_in_form) });
}

/**
 * The body of an upload.
 * @param {string} key
 * @param {File[]} files
 */
export function packed(key, files) {
  const about = { key, files: files.map(({ name, size }) => ({ name, size })) };
  return new Blob([`${JSON.stringify(about)}\n`, ...files]);
}

/**
 * @param {string} name
 * @param {object} [request]
 */
export const ask = async (name, request) => (await fetched(name, request)).json();

/** Asks one question at a time, and skips those that a newer one has overtaken. */
export class Latest {
  /** @type {(() => Promise<void>) | null} */
  #next = null;
  #isBusy = false;
  #era = 0;

  /**
   * @param {string} name
   * @param {object} request
   * @param {(answer: any) => void} use
   */
  async ask(name, request, use) {
    const era = this.#era;
    this.#next = async () => {
      // A refusal here only means that the design has changed, and a new question follows.
      const answer = await ask(name, request).catch(() => null);
      if (answer && era === this.#era) use(answer);
    };
    if (this.#isBusy) return;
    this.#isBusy = true;
    try {
      for (let task; (task = this.#take());) await task();
    } finally {
      this.#isBusy = false;
    }
  }

  cancel() {
    this.#era += 1;
    this.#next = null;
  }

  #take() {
    const task = this.#next;
    this.#next = null;
    return task;
  }
}

/** Keeps this tab's state the same as the server's. */
export class Link {
  /** @type {State | null} */
  #state = null;
  /** @type {Promise<Refusal | null>} */
  #queue = Promise.resolve(null);
  #pending = 0;
  #wake = () => {};

  /**
   * @param {(state: State) => void} onState
   * @param {(text: string) => void} onConnection Gets why it is lost, or nothing once it is back.
   */
  constructor(onState, onConnection) {
    this.onState = onState;
    this.onConnection = onConnection;
  }

  /** Whether an edit is on its way, so that the state is about to change. */
  get isSending() {
    return this.#pending > 0;
  }

  /**
   * Commands are sent in order. The result is the refusal, if there is one.
   * @param {string} name
   * @param {object} [request]
   */
  command(name, request = {}) {
    this.#pending += 1;
    this.#queue = this.#queue.then(async () => {
      /** @type {Refusal | null} */
      let refusal = null;
      const answer = await ask(name, request).catch((error) => {
        refusal = error;
        return ask("state", { after: null }).catch(() => null);
      });
      this.#pending -= 1;
      this.#take(answer ?? this.#state);
      this.#wake();
      return refusal;
    });
    return this.#queue;
  }

  async follow() {
    document.addEventListener("visibilitychange", () => this.#wake());
    for (;;) {
      const after = this.#state?.revision ?? null;
      const answer = await ask("state", { after }).catch((error) =>
        this.onConnection(error.message),
      );
      if (answer) {
        this.onConnection("");
        this.#take(answer);
      }
      if (answer && this.#state?.is_working) continue;
      await new Promise((resolve) => {
        this.#wake = () => resolve(null);
        setTimeout(resolve, IDLE_MS);
      });
    }
  }

  /** @param {State | null} answer It has only its first fields if the revision is the same. */
  #take(answer) {
    if (answer && answer.revision >= (this.#state?.revision ?? 0)) {
      this.#state = { ...this.#state, ...answer };
    }
    // A state from before an edit would make the turbine jump back for a moment.
    if (this.#state && !this.#pending) this.onState(this.#state);
  }
}

/** An answer that is fetched again when what it shows has changed. The old one stays meanwhile. */
export class Wanted {
  /** @type {any} */
  answer = null;
  isCurrent = true;
  #latest = new Latest();
  #subject = "";
  #version = "";

  /**
   * @param {string} name
   * @param {() => void} onArrival
   */
  constructor(name, onArrival) {
    this.name = name;
    this.onArrival = onArrival;
  }

  /**
   * @param {object | null} request
   * @param {string} version
   */
  want(request, version) {
    const subject = JSON.stringify(request);
    if (subject === this.#subject && version === this.#version) return;
    if (subject !== this.#subject) this.answer = null;
    this.#subject = subject;
    this.#version = version;
    this.#latest.cancel();
    this.isCurrent = !request;
    if (!request) return;
    this.#latest.ask(this.name, request, (answer) => {
      this.answer = answer;
      this.isCurrent = true;
      this.onArrival();
    });
  }
}
