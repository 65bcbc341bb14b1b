// Requests to the service, and their repetition.

// Longer than an instance waits for another, so that its own word on that arrives.
const PATIENCE_MILLIS = 8000;
// A list of very many series is slow to make, so a tab rests this many times as long as its last answer took.
const REST = 10;
const LONGEST_REST_MILLIS = 10_000;

const polls = [];

/** The error has a `status` if the service answered. */
export async function api(path, parameters = {}, patience = PATIENCE_MILLIS) {
  // A page that was opened with a password in its address may not fetch relative to that address.
  const url = new URL(`api/${path}?${new URLSearchParams(parameters)}`, location.origin + location.pathname);
  const response = await fetch(url, { signal: AbortSignal.timeout(patience) });
  const body = await response.json();
  if (!response.ok) throw Object.assign(new Error(body.error), { status: response.status });
  return body;
}

export const cause = (error) => (error.status ? error.message : "the service does not answer");

/** Repeats a request while the page is visible. Only the newest answer counts. */
export class Poll {
  #turn = 0;
  #timer;
  #active = false;

  /** After a failure it tries again within `retryMillis`. */
  constructor(millis, request, show, fail = () => {}, retryMillis = 2000) {
    Object.assign(this, { millis, request, show, fail, retryMillis });
    polls.push(this);
  }

  async start() {
    this.stop();
    this.#active = true;
    const mine = this.#turn;
    const started = performance.now();
    const [outcome, wait] = await this.request().then(
      (body) => [() => this.show(body), Math.max(this.millis, Math.min(LONGEST_REST_MILLIS, REST * (performance.now() - started)))],
      (error) => [() => this.fail(error), this.retryMillis],
    );
    if (mine !== this.#turn) return;
    this.#timer = setTimeout(() => document.hidden || this.start(), wait);
    outcome();
  }

  stop() {
    this.#active = false;
    this.#turn++;
    clearTimeout(this.#timer);
  }

  /** Repeats every running request now. */
  static refreshAll() {
    polls.filter((poll) => poll.#active).forEach((poll) => poll.start());
  }
}

document.addEventListener("visibilitychange", () => document.hidden || Poll.refreshAll());
