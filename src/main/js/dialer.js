import { randomBytes, toHex } from "./bytes.js";
import {
  CLOSE_ABNORMAL,
  CLOSE_CALE_MISMATCH,
  CLOSE_FORBIDDEN,
  CLOSE_NORMAL,
  CLOSE_PROTOCOL_ERROR,
  CLOSE_TOO_LARGE,
  CLOSE_UNAUTHORIZED,
} from "./close-codes.js";
import { CryoError } from "./error.js";
import { Link } from "./link.js";
import { backoff } from "./options.js";
import { bearerSubprotocol, withoutToken } from "./tokens.js";

/**
 * @import { CloseReason } from "./api.js"
 * @import { Frame } from "./dialects.js"
 * @import { Emitter } from "./events.js"
 * @import { Settings } from "./options.js"
 * @import { Tokens } from "./tokens.js"
 */

/**
 * @typedef {object} DialerListener
 * @property {(link: Link) => void} linked
 * @property {(frame: Frame) => void} received
 * @property {(why: CloseReason) => void} unlinked another link will be tried
 * @property {(why: CloseReason) => void} ended called once, and last
 * @typedef {{ sid: Uint8Array, token: string | undefined }} Ticket identifies a session to the server
 * @typedef {{ tokens: Tokens, lastDialAt: number }} DialMemory what a client keeps when it is closed
 */

/**
 * A link that ends sooner than this does not reset the back-off. Otherwise the client would hammer a server that
 * accepts connections and closes them at once.
 */
const STABLE_AFTER_MS = 5000;
/** The least time between two attempts, however often the application asks for one. */
const LEAST_INTERVAL_MS = 250;

/**
 * Keeps the client connected. It opens each link, and after a loss decides whether and when to connect again, and
 * whether to return to the old session or start a new one.
 */
export class Dialer {
  #settings;
  #events;
  #listener;
  #clientId = toHex(randomBytes(16));
  #memory;
  /** @type {Ticket | undefined} the sid and token of the session to return to */
  #ticket;
  /** @type {Link | undefined} */
  #link;
  /** @type {ReturnType<typeof setTimeout> | undefined} times out the running attempt, or starts the next one */
  #timer;
  /** @type {object | undefined} identifies the attempt that is waiting for the token function */
  #awaitingToken;
  /** @type {"pausing" | "dialing" | "linked"} */
  #phase = "pausing";
  #everLinked = false;
  #toldOfExpiry = false;
  #failures = 0;
  #triesSinceStable = 0;
  #ended = false;

  /**
   * @param {Settings} settings
   * @param {DialMemory} memory
   * @param {Emitter} events
   * @param {DialerListener} listener
   */
  constructor(settings, memory, events, listener) {
    this.#settings = settings;
    this.#events = events;
    this.#listener = listener;
    this.#memory = memory;
  }

  start() {
    this.dialNow(false);
  }

  /**
   * Connects without waiting for the rest of the back-off.
   * @param {boolean} networkChanged whether an attempt that is under way is likely to hang, and is given up
   */
  dialNow(networkChanged) {
    if (this.#ended || this.#phase === "linked" || (this.#phase === "dialing" && !networkChanged)) return;
    const link = this.#link;
    this.#link = undefined;
    link?.abandon("The network changed");
    this.#awaitingToken = undefined;
    this.#triesSinceStable = 0;
    const interval = Math.min(LEAST_INTERVAL_MS, this.#settings.minDelay);
    const wait = this.#memory.lastDialAt + interval - performance.now();
    if (wait > 0) this.#dialAfter(wait);
    else this.#dial(this.#ticket);
  }

  /** @param {CloseReason} why */
  stop(why) {
    if (this.#ended) return;
    this.#ended = true;
    this.#awaitingToken = undefined;
    clearTimeout(this.#timer);
    this.#link?.close(why.code, why.reason);
    this.#listener.ended(why);
  }

  /** @param {string} token the token that the server has accepted in place of the previous one */
  tokenRefreshed(token) {
    if (this.#ticket) this.#ticket.token = token;
    this.#memory.tokens.refreshed(token);
  }

  /** @param {Ticket | undefined} known the session to return to, or undefined to start a new one */
  async #dial(known) {
    const attempt = {};
    clearTimeout(this.#timer);
    this.#phase = "dialing";
    this.#awaitingToken = attempt;
    this.#timer = setTimeout(() => {
      const reason = `No connection within ${this.#settings.connectTimeout} ms`;
      this.#timer = undefined;
      if (this.#link) this.#link.abandon(reason);
      else this.#attemptFailed({ code: CLOSE_ABNORMAL, reason }, false);
    }, this.#settings.connectTimeout);
    try {
      const { sidLength } = this.#settings.codec;
      const ticket = known ?? { sid: randomBytes(sidLength), token: await this.#memory.tokens.next() };
      if (this.#awaitingToken === attempt) this.#open(ticket);
    } catch (error) {
      const reason = withoutToken(error);
      if (this.#awaitingToken === attempt) this.#attemptFailed({ code: CLOSE_ABNORMAL, reason }, false);
    }
  }

  /** @param {Ticket} ticket */
  #open(ticket) {
    /** @type {number | undefined} */
    let linkedAt;
    this.#memory.lastDialAt = performance.now();
    const link = new Link(this.#upgradeFor(ticket), this.#settings, this.#events, {
      ready: () => {
        clearTimeout(this.#timer);
        linkedAt = performance.now();
        this.#phase = "linked";
        this.#everLinked = true;
        this.#toldOfExpiry = false;
        this.#failures = 0;
        // A server never accepts the sid of an encrypted session a second time.
        this.#ticket = this.#settings.cale ? undefined : ticket;
        this.#listener.linked(link);
      },
      received: (frame) => this.#listener.received(frame),
      ended: (why) => {
        if (this.#ended || this.#link !== link) return;
        this.#link = undefined;
        const timedOut = this.#timer === undefined;
        if (linkedAt === undefined) this.#attemptFailed(why, ticket === this.#ticket && !timedOut);
        else this.#linkLost(why, performance.now() - linkedAt);
      },
    });
    this.#link = link;
  }

  /** @param {Ticket} ticket */
  #upgradeFor({ sid, token }) {
    const { codec, cale, tokenIn, isWs } = this.#settings;
    const url = new URL(this.#settings.url);
    const subprotocols = [];
    if (token !== undefined && tokenIn === "url") url.searchParams.set("authorization", `Bearer ${token}`);
    else if (token !== undefined) subprotocols.push(codec.name === "camp" ? "camp" : "cryo", bearerSubprotocol(token));
    url.searchParams.set(...codec.sidParameter(sid));
    url.searchParams.set("x-cryo-client", this.#clientId);
    if (cale) url.searchParams.set("cale", "true");
    // A browser cannot see the HTTP status of a failed upgrade. So after a failure, the client asks the server to
    // accept the upgrade and give its refusal in a close frame.
    const mayCloseToRefuse = !isWs && this.#failures > 0;
    if (mayCloseToRefuse) url.searchParams.set("x-cryo-refusal", "close");
    return { url, subprotocols, sid, mayCloseToRefuse };
  }

  /**
   * @param {CloseReason} why
   * @param {boolean} ticketSuspect whether the server may have refused the old session's sid or token
   */
  #attemptFailed(why, ticketSuspect) {
    clearTimeout(this.#timer);
    this.#awaitingToken = undefined;
    this.#failures++;
    this.#memory.lastDialAt = performance.now();
    const mayRetry = this.#everLinked || this.#settings.retryFirstAttempt;
    if (!mayRetry || this.#isFinal(why) || this.#failures >= this.#settings.attempts) return this.stop(why);
    if (why.code === CLOSE_UNAUTHORIZED || why.code === CLOSE_FORBIDDEN) return this.#refused(why, ticketSuspect);
    // Not every server says why it refuses. So every third failure is followed at once by an attempt with a new sid and
    // token. If only the old session was refused, that attempt succeeds. In an outage it fails too, and the old ticket
    // is kept.
    if (ticketSuspect && this.#failures % 3 === 2) return void this.#dial(undefined);
    this.#retryLater(why);
    if (!this.#ended && !this.#toldOfExpiry && this.#memory.tokens.haveExpired) {
      this.#toldOfExpiry = true;
      this.#events.emit("error", new CryoError("token_expired", "The token has expired; give a token function"));
    }
  }

  /**
   * @param {CloseReason} why
   * @param {boolean} ticketSuspect
   */
  #refused(why, ticketSuspect) {
    const unauthorized = why.code === CLOSE_UNAUTHORIZED;
    if (unauthorized && ticketSuspect) {
      this.#ticket = undefined;
      this.#dial(undefined);
      return;
    }
    this.#phase = "pausing";
    this.#events.emit("error", new CryoError("refused", `The server refused to connect: ${why.reason}`));
    if (this.#ended) return;
    if (unauthorized && this.#memory.tokens.areRenewable) this.#retryLater(why);
    else this.stop(why);
  }

  /** @param {CloseReason} why */
  #retryLater(why) {
    const delay = this.#dialLater();
    this.#events.emit("retry", { ...why, attempts: this.#failures, delay });
  }

  /**
   * @param {CloseReason} why
   * @param {number} lasted milliseconds
   */
  #linkLost(why, lasted) {
    if (this.#isFinal(why) || this.#settings.attempts === 0) return this.stop(why);
    if (lasted >= STABLE_AFTER_MS) this.#triesSinceStable = 0;
    const sessionEnded = why.code === CLOSE_TOO_LARGE || ["token_expired", "server_restart"].includes(why.reason);
    if (sessionEnded) this.#ticket = undefined;
    this.#dialLater();
    this.#listener.unlinked(why);
  }

  /** @param {CloseReason} why */
  #isFinal({ code, reason }) {
    if (reason === "token_expired") return !this.#memory.tokens.areRenewable && !this.#memory.tokens.isAbsent;
    if (code === CLOSE_NORMAL) return reason !== "server_restart";
    return code === CLOSE_CALE_MISMATCH || code === CLOSE_PROTOCOL_ERROR;
  }

  #dialLater() {
    const delay = backoff(this.#settings, this.#triesSinceStable++);
    this.#dialAfter(delay);
    return delay;
  }

  /** @param {number} delay */
  #dialAfter(delay) {
    clearTimeout(this.#timer);
    this.#phase = "pausing";
    this.#timer = setTimeout(() => this.#dial(this.#ticket), delay);
  }
}
