import { ITEM_OVERHEAD } from "./bytes.js";
import { NO_ACK } from "./dialects.js";
import { CryoError } from "./error.js";

/**
 * @import { OutgoingFrame } from "./dialects.js"
 * @import { Link } from "./link.js"
 * @import { Settings } from "./options.js"
 * @typedef {{ type: "text" | "binary", payload: Uint8Array, resolve(): void, reject(error: CryoError): void }} Pending
 */

/** Numbers frames, and holds each message from its send until its ACK. */
export class Outbox {
  #settings;
  /** @type {Link | undefined} set while the session is open */
  #link;
  #lastAck = 0;
  /** @type {Pending[]} messages that were never written, and so may be sent in a new session too */
  #waiting = [];
  /** @type {Map<number, Pending>} by ack number, oldest first */
  #written = new Map();
  /** @type {Map<number, () => void>} callbacks for the ACKs of control frames, which are never resent */
  #controls = new Map();
  #bytes = 0;
  /** @type {CryoError | undefined} */
  #closedWith;

  /** @param {Settings} settings */
  constructor(settings) {
    this.#settings = settings;
  }

  /** Returns the next ack number. It skips 0, which the opening frame of every link uses. */
  nextAck() {
    this.#lastAck = (this.#lastAck % (NO_ACK - 1)) + 1;
    return this.#lastAck;
  }

  /**
   * @param {"text" | "binary"} type
   * @param {Uint8Array} payload
   * @returns {Promise<void>}
   */
  send(type, payload) {
    return new Promise((resolve, reject) => {
      const { codec, maxBufferedBytes } = this.#settings;
      if (this.#closedWith) throw this.#closedWith;
      if (payload.length > codec.maxPayload) {
        throw new CryoError("too_large", `A ${codec.name} message holds ${codec.maxPayload} bytes; send a stream`);
      }
      if (this.#bytes > 0 && this.#bytes + payload.length + ITEM_OVERHEAD > maxBufferedBytes) {
        throw new CryoError("buffer_full", "Too many messages are unacknowledged; await earlier sends");
      }
      this.#bytes += payload.length + ITEM_OVERHEAD;
      const pending = { type, payload, resolve, reject };
      if (this.#link) this.#write(this.#link, pending);
      else this.#waiting.push(pending);
    });
  }

  /**
   * Takes a message back, unless it has been written.
   * @param {Uint8Array} payload
   * @param {CryoError} error
   */
  withdraw(payload, error) {
    const index = this.#waiting.findIndex((pending) => pending.payload === payload);
    if (index < 0) return;
    this.#bytes -= payload.length + ITEM_OVERHEAD;
    this.#waiting.splice(index, 1)[0].reject(error);
  }

  /**
   * Sends a numbered frame that is never sent again.
   * @param {Link} link
   * @param {OutgoingFrame} frame
   * @param {() => void} [onAck]
   */
  sendControl(link, frame, onAck) {
    const ack = this.nextAck();
    if (onAck) this.#controls.set(ack, onAck);
    link.send({ ...frame, ack });
  }

  /** @param {number} ack */
  acknowledged(ack) {
    this.#take(ack)?.resolve();
    this.#controls.get(ack)?.();
    this.#controls.delete(ack);
  }

  /**
   * @param {number} ack
   * @param {CryoError} error
   * @returns {boolean} whether that was the number of a pending message
   */
  refused(ack, error) {
    const pending = this.#take(ack);
    pending?.reject(error);
    return pending !== undefined;
  }

  /**
   * Fails the largest unacknowledged message after a close for a message that was too large. The server does not say
   * which one it was, but if any was too large, the largest was.
   */
  refuseLargest() {
    let largest = { ack: NO_ACK, length: -1 };
    for (const [ack, { payload }] of this.#written) {
      if (payload.length > largest.length) largest = { ack, length: payload.length };
    }
    this.refused(largest.ack, new CryoError("too_large", "The message is larger than the server allows"));
  }

  /**
   * @param {Link} link
   * @param {boolean} resumed whether the server still knows which numbers it has seen
   */
  attach(link, resumed) {
    if (!resumed) {
      this.#refuseWritten(new CryoError("session_lost", "The session ended; the message may or may not have arrived"));
    }
    this.#link = undefined;
    for (const [ack, { type, payload }] of this.#written) link.send({ type, ack, payload });
    // A `frame` listener may send more messages during this loop. They join the end of the list, because #link is still
    // unset.
    for (const pending of this.#waiting) this.#write(link, pending);
    this.#waiting = [];
    this.#link = link;
  }

  detach() {
    this.#link = undefined;
    this.#controls.clear();
  }

  /** @param {CryoError} error */
  close(error) {
    this.#closedWith = error;
    this.detach();
    this.#refuseWritten(error);
    for (const pending of this.#waiting.splice(0)) pending.reject(error);
  }

  /**
   * @param {Link} link
   * @param {Pending} pending
   */
  #write(link, pending) {
    const ack = this.nextAck();
    this.#written.set(ack, pending);
    link.send({ type: pending.type, ack, payload: pending.payload });
  }

  /** @param {CryoError} error */
  #refuseWritten(error) {
    for (const ack of this.#written.keys()) this.refused(ack, error);
  }

  /** @param {number} ack */
  #take(ack) {
    const pending = this.#written.get(ack);
    if (pending) this.#bytes -= pending.payload.length + ITEM_OVERHEAD;
    this.#written.delete(ack);
    return pending;
  }
}
