/** Talking to the server, which holds the design and does all the physics. */

/** @import {State} from "./types.js" */

const IDLE_MS = 1000;
const LOST =
  "The editor's server does not answer. Your edits are kept: start it again, and open the " +
  "address that it prints.";

let session = "";

/**
 * A server that was started later then refuses this page, which shows another farm than its own.
 * @param {string} id
 */
export function joinSession(id) {
  session = id;
}

/**
 * @param {string} name
 * @param {object} [request]
 */
export async function fetched(name, request) {
  const headers = { "Content-Type": "application/json", "X-Session": session };
  const post = { method: "POST", headers };
  const options = request && { ...post, body: JSON.stringify(request) };
  const response = await fetch(`/api/${name}`, options).catch(() => null);
  if (!response || response.status === 403) throw new Error(LOST);
  if (response.ok) return response;
  const refusal = await response
    .json()
    .catch(() => ({ error: "the server failed; see its terminal" }));
  throw new Error(refusal.error);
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
  #queue = Promise.resolve(true);
  #pending = 0;
  #wake = () => {};

  /**
   * @param {(state: State) => void} onState
   * @param {(text: string) => void} onError
   * @param {(text: string) => void} onConnection Gets why it is lost, or nothing once it is back.
   */
  constructor(onState, onError, onConnection) {
    this.onState = onState;
    this.onError = onError;
    this.onConnection = onConnection;
  }

  /** Whether an edit is on its way, so that the state is about to change. */
  get isSending() {
    return this.#pending > 0;
  }

  /**
   * Commands are sent in order. The result says whether this one was carried out.
   * @param {string} name
   * @param {object} [request]
   */
  command(name, request = {}) {
    this.#pending += 1;
    this.#queue = this.#queue.then(async () => {
      const answer = await ask(name, request).catch((error) => this.onError(error.message));
      this.#pending -= 1;
      this.#take(answer ?? this.#state);
      this.#wake();
      return Boolean(answer);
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
