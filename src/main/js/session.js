import { fromUtf8 } from "./bytes.js";
import { CLOSE_CLIENT_FAULT, CLOSE_NORMAL, CLOSE_TOO_LARGE } from "./close-codes.js";
import { NO_ACK } from "./dialects.js";
import { Dialer } from "./dialer.js";
import { CryoError } from "./error.js";
import { Heartbeat } from "./heartbeat.js";
import { Outbox } from "./outbox.js";
import { Streams } from "./streams.js";
import { watchWakeUps } from "./wake-ups.js";

/**
 * @import { CloseReason, FrameType, State } from "./api.js"
 * @import { Frame } from "./dialects.js"
 * @import { DialMemory } from "./dialer.js"
 * @import { Emitter } from "./events.js"
 * @import { Link } from "./link.js"
 * @import { Settings } from "./options.js"
 */

/**
 * @typedef {object} SessionListener
 * @property {(resumed: boolean) => void} opened
 * @property {(text: string) => void} text
 * @property {(error: CryoError) => void} closed
 * @typedef {{ link: Link, heartbeat: Heartbeat, streams: Streams, isSilent: boolean }} Linked the state of one link
 */

const PROTOCOL_VERSION = 1;
const FEATURE_STREAMS = 1;
const SESSION_NOTICE = "session:";
const STREAM_ABORTED = "stream_aborted:";

/** @type {Set<FrameType>} */
const NEVER_ACKNOWLEDGED = new Set(["ack", "error", "ping_pong", "tx_chunk", "client_hello", "handshake_done"]);

/**
 * The Cryo protocol's session: it acts on each frame, and holds the state that carries over from one link to the next.
 */
export class Session {
  /** @type {State} */
  state = "new";
  #settings;
  #events;
  #listener;
  /** @type {Linked | undefined} */
  #linked;
  /** @type {string | undefined} the server's name for the session, if it gives one */
  #name;
  /** @type {ReturnType<typeof setTimeout> | undefined} limits the wait for that name on a new link */
  #noticeTimer;
  /** @type {number | undefined} */
  #lastDelivered;
  #expectsRepeats = false;
  /** @type {(() => void) | undefined} */
  #stopWatching;

  /**
   * @param {Settings} settings
   * @param {DialMemory} memory
   * @param {Emitter} events
   * @param {SessionListener} listener
   */
  constructor(settings, memory, events, listener) {
    this.#settings = settings;
    this.#events = events;
    this.#listener = listener;
    this.outbox = new Outbox(settings);
    this.dialer = new Dialer(settings, memory, events, {
      linked: (link) => this.#attach(link),
      received: (frame) => this.#receive(frame),
      unlinked: (why) => this.#interrupt(why),
      ended: (why) => this.#end(why),
    });
  }

  /** Connects for the first time, or connects again without waiting for the back-off. */
  start() {
    if (this.state !== "new") return this.dialer.dialNow(false);
    this.state = "connecting";
    this.#stopWatching = watchWakeUps((networkChanged) => {
      if (this.#linked) this.#linked.heartbeat.check(networkChanged ? this.#settings.connectTimeout : undefined);
      else this.dialer.dialNow(networkChanged);
    });
    this.dialer.start();
  }

  /** Returns the open link and its helpers, or throws. Streams and pings use this, because they cannot be queued. */
  requireLink() {
    if (this.#linked && this.state === "open") return this.#linked;
    throw new CryoError(this.state === "closed" ? "closed" : "disconnected", `The client is ${this.state}, not open`);
  }

  /** @param {Link} link */
  #attach(link) {
    const heartbeat = new Heartbeat(link, this.outbox, this.#settings);
    const streams = new Streams(link, this.outbox, this.#settings, this.#events);
    this.#linked = { link, heartbeat, streams, isSilent: true };
    // If the server has named its sessions before, wait for the name, which shows whether the session was resumed.
    // Other servers send none.
    if (this.#name) this.#noticeTimer = setTimeout(() => this.#open(false), this.#settings.connectTimeout);
    if (this.#settings.codec.hasStreams) {
      streams.awaitServer();
      link.send({ type: "endpoint_info", ack: 0, version: PROTOCOL_VERSION, features: FEATURE_STREAMS });
    }
    if (!this.#name) this.#open(false);
  }

  /** @param {boolean} resumed */
  #open(resumed) {
    clearTimeout(this.#noticeTimer);
    if (this.state === "open" || !this.#linked) return;
    this.outbox.attach(this.#linked.link, resumed);
    if (!this.#linked) return;
    this.state = "open";
    this.#listener.opened(resumed);
    this.#events.emit("open", { resumed });
  }

  /** @param {Frame} frame */
  #receive(frame) {
    const linked = this.#linked;
    if (!linked) return;
    linked.heartbeat.heard();
    if (linked.isSilent) {
      linked.isSilent = false;
      const wasNotice = this.#identify(frame);
      if (wasNotice || this.#linked !== linked) return;
    }
    if (!NEVER_ACKNOWLEDGED.has(frame.type)) linked.link.send({ type: "ack", ack: frame.ack });
    this.#dispatch(frame, linked);
  }

  /**
   * Learns from a link's first frame whether the session is still the same.
   * @param {Frame} frame
   * @returns {boolean} whether the frame said only that
   */
  #identify({ type, ack, payload }) {
    const text = type === "error" && ack === NO_ACK ? fromUtf8(payload) : "";
    const name = text.startsWith(SESSION_NOTICE) ? text : undefined;
    const resumed = name !== undefined && name === this.#name;
    this.#name = name;
    this.#expectsRepeats = resumed;
    if (!resumed) this.#lastDelivered = undefined;
    // Only Cryo for Jakarta EE names its sessions, and that server accepts stream frames from the start.
    if (name !== undefined) this.#linked?.streams.serverIsReady();
    this.#open(resumed);
    return name !== undefined;
  }

  /**
   * @param {Frame} frame
   * @param {Linked} linked
   */
  #dispatch(frame, { link, heartbeat, streams }) {
    switch (frame.type) {
      case "ack":
        streams.serverIsReady();
        return this.outbox.acknowledged(frame.ack);
      case "text":
      case "binary":
        return this.#deliver(frame);
      case "ping_pong":
        return heartbeat.received(frame);
      case "error":
        return this.#serverError(frame, streams);
      case "bye":
        return link.close(CLOSE_NORMAL, fromUtf8(frame.payload));
      case "endpoint_info":
        streams.peerHasStreams = (frame.features & FEATURE_STREAMS) !== 0;
        if (frame.version === PROTOCOL_VERSION) return;
        return this.dialer.stop({ code: CLOSE_CLIENT_FAULT, reason: `The server speaks version ${frame.version}` });
      default:
        return streams.received(frame);
    }
  }

  /** @param {Frame} frame */
  #deliver({ type, ack, payload }) {
    // After a resume, this skips messages that were already delivered. Ack numbers wrap around, so a number is newer if
    // it is less than half the range ahead.
    if (this.#expectsRepeats && this.#lastDelivered !== undefined && ((ack - this.#lastDelivered) | 0) <= 0) return;
    this.#expectsRepeats = false;
    this.#lastDelivered = ack;
    if (type === "text") this.#listener.text(fromUtf8(payload));
    else this.#events.emit("binary", payload);
  }

  /**
   * @param {Frame} frame
   * @param {Streams} streams
   */
  #serverError({ ack, payload }, streams) {
    const text = fromUtf8(payload);
    if (text.startsWith(STREAM_ABORTED)) return streams.aborted(Number(text.slice(STREAM_ABORTED.length)));
    const error = new CryoError("server_error", text);
    if (!this.outbox.refused(ack, error)) this.#events.emit("error", error);
  }

  /** @param {CloseReason} why */
  #interrupt(why) {
    this.state = "reconnecting";
    this.#detach(why, new CryoError("disconnected", `The link was lost (${describeClose(why)})`));
    this.#events.emit("disconnect", why);
  }

  /** @param {CloseReason} why */
  #end(why) {
    const failedToConnect = this.state === "connecting" && why.code !== CLOSE_NORMAL;
    const error = failedToConnect
      ? new CryoError("connect_failed", `The server is away, or refused the token (${describeClose(why)})`)
      : new CryoError("closed", `The client is closed (${describeClose(why)})`);
    this.state = "closed";
    this.#stopWatching?.();
    this.#detach(why, error);
    this.#listener.closed(error);
    this.#events.emit("close", why);
  }

  /**
   * @param {CloseReason} why
   * @param {CryoError} error
   */
  #detach(why, error) {
    clearTimeout(this.#noticeTimer);
    if (why.code === CLOSE_TOO_LARGE) this.outbox.refuseLargest();
    this.outbox.detach();
    this.#linked?.heartbeat.stop(error);
    this.#linked?.streams.stop(error);
    this.#linked = undefined;
  }
}

/** @param {CloseReason} why */
function describeClose({ code, reason }) {
  return reason ? `${code}: ${reason}` : String(code);
}
