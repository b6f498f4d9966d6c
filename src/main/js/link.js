import { ITEM_OVERHEAD, MiB, toUtf8 } from "./bytes.js";
import { Cipher, newCaleKeys } from "./cale.js";
import { CLOSE_ABNORMAL, CLOSE_CALE_FAILED, CLOSE_CALE_MISMATCH, CLOSE_SERVER_FAULT } from "./close-codes.js";
import { NO_ACK } from "./dialects.js";

/**
 * @import { CloseReason } from "./api.js"
 * @import { Frame, OutgoingFrame } from "./dialects.js"
 * @import { Emitter } from "./events.js"
 * @import { Settings } from "./options.js"
 */

/**
 * @typedef {object} LinkListener
 * @property {() => void} ready the socket is open and, with CALE, secured
 * @property {(frame: Frame) => void} received
 * @property {(why: CloseReason) => void} ended called once, and last
 * @typedef {object} Upgrade
 * @property {URL} url
 * @property {string[]} subprotocols
 * @property {Uint8Array} sid
 * @property {boolean} mayCloseToRefuse whether the server was asked to refuse by a close frame, which a page can read
 * @typedef {(request: unknown, response: { statusCode: number }) => void} ResponseListener
 * @typedef {(event: "unexpected-response", listener: ResponseListener) => void} OnResponse
 */

/** How many bytes may be waiting in a link beyond `maxBufferedBytes` before the link is dropped. */
const BACKLOG_ALLOWANCE = 64 * MiB;

/**
 * A server that was asked to refuse by a close frame may say nothing to a client that it accepts. So a socket counts as
 * accepted once it has stayed open for this long.
 */
const REFUSAL_WAIT_MS = 2000;

/**
 * A link is one WebSocket connection. It encodes and decodes frames, keeps their order, and encrypts them if CALE is
 * on.
 */
export class Link {
  #settings;
  #sid;
  #events;
  #listener;
  /** @type {WebSocket & { pause?(): void, resume?(): void, terminate?(): void, on?: OnResponse }} */
  #socket;
  /** @type {"hello" | "done" | "secured"} which part of CALE is awaited */
  #caleStep = "hello";
  /** @type {Cipher | undefined} */
  #cipher;
  /** WebCrypto is asynchronous; these two chains keep each direction in order. */
  #sending = Promise.resolve();
  #receiving = Promise.resolve();
  #bytesInChains = 0;
  /** @type {Set<object>} the downloads that have paused the reading */
  #holders = new Set();
  /** @type {ReturnType<typeof setTimeout> | undefined} runs while an open socket may still be a refusal */
  #refusalWait;
  #ended = false;

  /**
   * @param {Upgrade} upgrade
   * @param {Settings} settings
   * @param {Emitter} events
   * @param {LinkListener} listener
   */
  constructor({ url, subprotocols, sid, mayCloseToRefuse }, settings, events, listener) {
    this.#settings = settings;
    this.#sid = sid;
    this.#events = events;
    this.#listener = listener;
    let failure = "";
    const { socketClass, headers } = settings;
    const more = headers ? [subprotocols, { headers }] : subprotocols.length > 0 ? [subprotocols] : [];
    this.#socket = Reflect.construct(socketClass, [url.href, ...more]);
    this.#socket.binaryType = "arraybuffer";
    if (settings.isWs) this.#socket.on?.("unexpected-response", (_, { statusCode }) => this.#refused(statusCode));
    this.#socket.onopen = () => {
      if (settings.cale || this.#ended) return;
      const wait = Math.min(REFUSAL_WAIT_MS, settings.connectTimeout / 2);
      if (mayCloseToRefuse) this.#refusalWait = setTimeout(() => this.#admitted(), wait);
      else listener.ready();
    };
    this.#socket.onmessage = ({ data }) => {
      if (this.#refusalWait !== undefined) this.#admitted();
      if (typeof data !== "string" && !this.#ended) this.#read(new Uint8Array(data));
    };
    this.#socket.onerror = (event) => {
      if ("message" in event) failure = String(event.message);
    };
    this.#socket.onclose = ({ code, reason }) => {
      this.#receiving.then(() => this.#end({ code, reason: reason || failure }));
    };
  }

  /** Bytes that the network has not taken yet. */
  get backlog() {
    return this.#socket.bufferedAmount + this.#bytesInChains;
  }

  get isHeld() {
    return this.#holders.size > 0;
  }

  /** @param {OutgoingFrame} frame */
  send(frame) {
    if (this.#ended) return;
    const bytes = this.#settings.codec.encode(this.#sid, frame);
    const cipher = this.#caleStep === "secured" ? this.#cipher : undefined;
    // The backlog is checked before this message is added, so that one very large message does not drop the link.
    if (this.#giveUpIfBehind()) return;
    if (cipher) {
      this.#sending = this.#chain(this.#sending, bytes, async () => this.#write(await cipher.encrypt(bytes)));
    } else {
      this.#write(bytes);
    }
    if (this.#events.isHeard("frame")) this.#trace("out", this.#settings.codec.decode(bytes));
  }

  /**
   * Pauses reading until `release` is called, and returns whether the socket can pause. A socket of the package `ws`
   * can, and a browser's cannot.
   * @param {object} holder
   */
  hold(holder) {
    if (!this.#socket.pause) return false;
    this.#holders.add(holder);
    this.#socket.pause();
    return true;
  }

  /** @param {object} holder */
  release(holder) {
    if (this.#holders.delete(holder) && !this.isHeld) this.#socket.resume?.();
  }

  /**
   * Closes the socket after the frames that were already sent. The reason is for the application, and is not sent to
   * the server.
   * @param {number} code
   * @param {string} reason
   */
  close(code, reason) {
    if (this.#ended) return;
    if (this.#cipher) this.#sending.then(() => this.#socket.close(code));
    else this.#socket.close(code);
    this.#end({ code, reason });
  }

  /**
   * Drops a link that no longer works, in a way that lets the server keep the session for a resume.
   * @param {string} reason
   */
  abandon(reason) {
    if (this.#socket.terminate) this.#socket.terminate();
    else this.#socket.close(CLOSE_SERVER_FAULT);
    this.#end({ code: CLOSE_ABNORMAL, reason });
  }

  #admitted() {
    clearTimeout(this.#refusalWait);
    this.#refusalWait = undefined;
    if (!this.#ended) this.#listener.ready();
  }

  /** @param {number} status */
  #refused(status) {
    this.#socket.terminate?.();
    const code = status === 401 || status === 403 ? 4000 + status : CLOSE_ABNORMAL;
    this.#end({ code, reason: `Unexpected server response: ${status}` });
  }

  /** @param {Uint8Array<ArrayBuffer>} bytes */
  #write(bytes) {
    if (this.#socket.readyState === this.#socket.OPEN) this.#socket.send(bytes);
  }

  /** @param {Uint8Array<ArrayBuffer>} bytes */
  #read(bytes) {
    if (!this.#settings.cale) {
      const frame = this.#decode(bytes);
      if (frame?.type === "server_hello") this.close(CLOSE_CALE_MISMATCH, "The server requires CALE");
      else this.#deliver(frame);
    } else if (!this.#giveUpIfBehind()) {
      this.#receiving = this.#chain(this.#receiving, bytes, async () => {
        if (this.#ended) return;
        if (this.#cipher && this.#caleStep === "secured")
          this.#deliver(this.#decode(await this.#cipher.decrypt(bytes)));
        else await this.#shakeHands(this.#decode(bytes));
      });
    }
  }

  /** @param {Frame | undefined} frame */
  async #shakeHands(frame) {
    if (this.#caleStep === "hello") {
      if (frame?.type !== "server_hello") return this.close(CLOSE_CALE_MISMATCH, "The server does not offer CALE");
      const keys = await newCaleKeys();
      this.#cipher = await Cipher.agree(keys.privateKey, frame.payload);
      const point = await crypto.subtle.exportKey("raw", keys.publicKey);
      this.send({ type: "client_hello", ack: 0, payload: new Uint8Array(point) });
      this.#caleStep = "done";
    } else {
      if (frame?.type !== "handshake_done") throw new Error("A frame came out of turn");
      this.send({ type: "handshake_done", ack: frame.ack, payload: toUtf8("null") });
      this.#caleStep = "secured";
      if (!this.#ended) this.#listener.ready();
    }
  }

  /**
   * @param {Promise<void>} chain
   * @param {Uint8Array} bytes
   * @param {() => Promise<void>} step
   */
  #chain(chain, bytes, step) {
    const cost = bytes.length + ITEM_OVERHEAD;
    this.#bytesInChains += cost;
    return chain
      .then(step)
      .catch((error) => this.close(CLOSE_CALE_FAILED, `CALE failed: ${error.message || error.name}`))
      .finally(() => {
        this.#bytesInChains -= cost;
      });
  }

  #giveUpIfBehind() {
    const behind = this.backlog > this.#settings.maxBufferedBytes + BACKLOG_ALLOWANCE;
    if (behind) this.abandon("The link fell too far behind");
    return behind;
  }

  /** @param {Uint8Array} bytes */
  #decode(bytes) {
    const frame = this.#settings.codec.decode(bytes);
    if (this.#events.isHeard("frame")) this.#trace("in", frame);
    return frame;
  }

  /** @param {Frame | undefined} frame */
  #deliver(frame) {
    if (frame && !this.#ended) this.#listener.received(frame);
  }

  /**
   * @param {"in" | "out"} direction
   * @param {Frame | undefined} frame
   */
  #trace(direction, frame) {
    if (!frame) return;
    const { type, ack, payload } = frame;
    this.#events.emit("frame", { direction, type, ack: ack === NO_ACK ? undefined : ack, payload });
  }

  /** @param {CloseReason} why */
  #end(why) {
    if (this.#ended) return;
    this.#ended = true;
    clearTimeout(this.#refusalWait);
    this.#listener.ended(why);
  }
}
