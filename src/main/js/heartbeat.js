import { fromUtf8, toUtf8 } from "./bytes.js";
import { NO_ACK } from "./dialects.js";
import { CryoError } from "./error.js";

/**
 * @import { Frame } from "./dialects.js"
 * @import { Link } from "./link.js"
 * @import { Settings } from "./options.js"
 * @import { Outbox } from "./outbox.js"
 */

/** Sends and answers pings on one link, and drops the link when the server has been silent for too long. */
export class Heartbeat {
  #link;
  #outbox;
  #timeout;
  #ticker;
  #silentTicks = 0;
  /** @type {ReturnType<typeof setTimeout> | undefined} ends a link that does not answer a check */
  #checkTimer;
  /** @type {Map<number, (error?: CryoError) => void>} by ack number, oldest first */
  #pings = new Map();

  /**
   * @param {Link} link
   * @param {Outbox} outbox
   * @param {Settings} settings
   */
  constructor(link, outbox, { keepAlive, callTimeout }) {
    this.#link = link;
    this.#outbox = outbox;
    this.#timeout = callTimeout;
    this.#ticker = keepAlive ? setInterval(() => this.#tick(), keepAlive) : undefined;
  }

  heard() {
    this.#silentTicks = 0;
    clearTimeout(this.#checkTimer);
    this.#checkTimer = undefined;
  }

  /**
   * Pings now, because the link may have died while the page slept.
   * @param {number} [deadline] milliseconds in which something must come, in place of the usual silence
   */
  check(deadline) {
    if (this.#ticker === undefined || this.#link.isHeld) return;
    if (deadline) this.#checkTimer ??= setTimeout(() => this.#link.abandon("The network changed"), deadline);
    this.ping().catch(() => {}); // Any frame will do as the answer.
  }

  /** @returns {Promise<number>} */
  ping() {
    return new Promise((resolve, reject) => {
      const ack = this.#outbox.nextAck();
      const sentAt = performance.now();
      /** @param {CryoError} [error] */
      const settle = (error) => {
        clearTimeout(timer);
        this.#pings.delete(ack);
        if (error) reject(error);
        else resolve(performance.now() - sentAt);
      };
      const timer = setTimeout(() => settle(new CryoError("timeout", "The ping got no answer")), this.#timeout);
      this.#pings.set(ack, settle);
      this.#link.send({ type: "ping_pong", ack, payload: toUtf8("ping") });
    });
  }

  /** @param {Frame} frame */
  received({ ack, payload }) {
    const word = fromUtf8(payload);
    if (word === "ping") this.#link.send({ type: "ping_pong", ack, payload: toUtf8("pong") });
    // CAMP does not number pongs, so there each answers the oldest ping.
    if (word === "pong") (ack === NO_ACK ? this.#pings.values().next().value : this.#pings.get(ack))?.();
  }

  /** @param {CryoError} error */
  stop(error) {
    clearInterval(this.#ticker);
    clearTimeout(this.#checkTimer);
    for (const settle of this.#pings.values()) settle(error);
  }

  #tick() {
    if (this.#link.isHeld) this.heard();
    this.#silentTicks++;
    if (this.#silentTicks === 2) this.ping().catch(() => {}); // Any frame will do as the answer.
    if (this.#silentTicks === 3) this.#link.abandon("The server fell silent");
  }
}
