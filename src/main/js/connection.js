import { Calls, unescapeText } from "./calls.js";
import { CLOSE_NORMAL } from "./close-codes.js";
import { defer, markHandled } from "./deferred.js";
import { Session } from "./session.js";
import { Topics } from "./topics.js";

/**
 * @import { Deferred } from "./deferred.js"
 * @import { DialMemory } from "./dialer.js"
 * @import { CryoError } from "./error.js"
 * @import { Emitter } from "./events.js"
 * @import { Settings } from "./options.js"
 */

/**
 * The session, the calls and the subscriptions of a client, from one `connect()` to its close. It outlasts any number
 * of WebSockets. A closed client that connects again makes a new one.
 */
export class Connection {
  /** @type {CryoError | undefined} */
  closedWith;
  /** @type {Deferred | undefined} what `connect()` has returned, while the link is down */
  #opening;
  #openedAt = 0;

  /**
   * @param {Settings} settings
   * @param {DialMemory} memory
   * @param {Emitter} events
   */
  constructor(settings, memory, events) {
    /** @type {Session} */
    this.session = new Session(settings, memory, events, {
      opened: (resumed) => this.#opened(resumed),
      text: (text) => {
        if (!this.calls.take(text)) events.emit("text", unescapeText(text));
      },
      closed: (error) => this.discard(error),
    });
    /** @type {Calls} */
    this.calls = new Calls(this.session.outbox, settings.callTimeout, {
      notified: (method, params) => this.topics.notified(method, params),
      onlineFor: () => this.#onlineFor(),
    });
    /** @type {Topics} */
    this.topics = new Topics(this.calls, settings, events, () => this.session.state === "open");
  }

  connect() {
    const { state } = this.session;
    if (state === "open") return Promise.resolve();
    this.#opening ??= defer();
    const { promise } = this.#opening;
    // A client that has been open reports its end through the close event, so nobody has to await this.
    if (state === "reconnecting") markHandled(promise);
    this.session.start();
    return promise;
  }

  close() {
    markHandled(this.#opening?.promise);
    this.session.dialer.stop({ code: CLOSE_NORMAL, reason: "" });
  }

  /**
   * Fails all that is pending.
   * @param {CryoError} error
   */
  discard(error) {
    this.closedWith = error;
    this.session.outbox.close(error);
    this.#opening?.reject(error);
    this.topics.close(error);
    this.calls.close(error);
  }

  /** @param {boolean} resumed */
  #opened(resumed) {
    this.#openedAt = performance.now();
    this.#opening?.resolve();
    this.#opening = undefined;
    if (resumed) return;
    this.calls.sessionLost();
    this.topics.renew();
  }

  #onlineFor() {
    const { state } = this.session;
    if (state === "open") return performance.now() - this.#openedAt;
    return state === "new" ? Infinity : 0;
  }
}
