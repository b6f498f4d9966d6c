import { fromUtf8, toUtf8 } from "./bytes.js";
import { defer } from "./deferred.js";
import { PULL } from "./dialects.js";
import { Download } from "./download.js";
import { CryoError } from "./error.js";
import { Upload } from "./upload.js";

/**
 * @import { StreamOptions, StreamSource } from "./api.js"
 * @import { Frame, OutgoingFrame } from "./dialects.js"
 * @import { Emitter } from "./events.js"
 * @import { Link } from "./link.js"
 * @import { Settings } from "./options.js"
 * @import { Outbox } from "./outbox.js"
 */

/**
 * @typedef {object} Channel what one stream may do on its link
 * @property {Link} link
 * @property {Settings} settings
 * @property {number} txid
 * @property {(frame: OutgoingFrame, onAck?: () => void) => void} control sends a numbered frame about this stream
 * @property {() => void} release forgets this stream
 */

const MAX_DOWNLOADS = 64;
/**
 * If the server has not acknowledged ENDPOINT_INFO after this time, the client assumes that it never will and goes on.
 */
const OPENING_DEADLINE_MS = 5000;

/** The streams of one link, in both directions. */
export class Streams {
  peerHasStreams = true;
  #link;
  #outbox;
  #settings;
  #events;
  /** @type {Map<number, Download>} */
  #downloads = new Map();
  /** @type {Map<number, Upload>} */
  #uploads = new Map();
  #nextTxid = 0;
  /** In Cryo 3 each receiver chooses the mode of all streams towards it. */
  #wePull;
  #peerPulls = false;
  /** @type {import("./deferred.js").Deferred | undefined} what uploads wait for, until the server is ready */
  #opening;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #openingTimer;
  /** @type {CryoError | undefined} */
  #stoppedWith;

  /**
   * @param {Link} link
   * @param {Outbox} outbox
   * @param {Settings} settings
   * @param {Emitter} events
   */
  constructor(link, outbox, settings, events) {
    this.#link = link;
    this.#outbox = outbox;
    this.#settings = settings;
    this.#events = events;
    this.#wePull = settings.codec.name === "cryo3" && settings.pull;
  }

  /**
   * Holds stream frames back until the server is ready. Cryo's original server drops those that arrive before it has
   * handled ENDPOINT_INFO.
   */
  awaitServer() {
    this.#opening = defer();
    this.#openingTimer = setTimeout(() => this.serverIsReady(), OPENING_DEADLINE_MS);
  }

  serverIsReady() {
    if (this.#endOpening() && this.#wePull) this.#outbox.sendControl(this.#link, { type: "tx_flow", mode: PULL });
  }

  #endOpening() {
    const opening = this.#opening;
    if (!opening) return false;
    clearTimeout(this.#openingTimer);
    this.#opening = undefined;
    opening.resolve();
    return true;
  }

  /**
   * @param {string} name
   * @param {StreamSource} source
   * @param {StreamOptions} options
   */
  async send(name, source, { pull = false, signal }) {
    const { codec } = this.#settings;
    if (!codec.hasStreams) throw new CryoError("unsupported", "Cryo 2 has no streams; use the dialect cryo3 or camp");
    signal?.throwIfAborted();
    if (this.#opening) await this.#opening.promise;
    if (this.#stoppedWith) throw this.#stoppedWith;
    if (!this.peerHasStreams) throw new CryoError("unsupported", "The server takes no streams");
    signal?.throwIfAborted();
    const txid = this.#nextTxid++ >>> 0;
    const pulled = codec.name === "camp" ? pull : this.#peerPulls;
    const upload = new Upload(this.#channel(txid, this.#uploads), source, pulled);
    const abort = () => upload.fail(signal?.reason);
    this.#uploads.set(txid, upload);
    signal?.addEventListener("abort", abort);
    try {
      await upload.run(name);
    } catch (error) {
      // The protocol has no frame with which a sender aborts a stream, so this project uses an error frame with this
      // text.
      if (!upload.wasCancelled) this.#link.send({ type: "error", payload: toUtf8(`stream_aborted:${txid}`) });
      throw error;
    } finally {
      signal?.removeEventListener("abort", abort);
    }
  }

  /** @param {Frame} frame */
  received(frame) {
    switch (frame.type) {
      case "tx_start":
        return this.#startDownload(frame);
      case "tx_chunk":
        return this.#downloads.get(frame.txid)?.chunk(frame);
      case "tx_finish":
        return this.#downloads.get(frame.txid)?.finish();
      case "tx_fetch":
        return this.#uploads.get(frame.txid)?.fetch(frame);
      case "tx_cancel":
        return this.#uploads.get(frame.txid)?.cancel();
      case "tx_flow":
        this.#peerPulls = frame.mode === PULL;
    }
  }

  /** @param {number} txid */
  aborted(txid) {
    this.#downloads.get(txid)?.fail(new CryoError("stream_broken", "The sender gave up"));
  }

  /** @param {CryoError} error */
  stop(error) {
    this.#stoppedWith = error;
    this.#endOpening();
    for (const stream of [...this.#downloads.values(), ...this.#uploads.values()]) stream.fail(error);
  }

  /** @param {Frame} frame */
  #startDownload({ txid, size, mode, payload }) {
    this.aborted(txid);
    const channel = this.#channel(txid, this.#downloads);
    if (!this.#events.isHeard("stream")) return channel.control({ type: "tx_cancel" });
    if (this.#downloads.size >= MAX_DOWNLOADS) {
      channel.control({ type: "tx_cancel" });
      return this.#events.emit("error", new CryoError("buffer_full", `Refused a stream: ${MAX_DOWNLOADS} are open`));
    }
    // Cryo 3 has no mode field: a sender that waits to be asked says so by giving a size.
    const pulled = mode === PULL || (this.#wePull && size >= 0);
    const download = new Download(channel, size < 0 ? undefined : size, pulled);
    this.#downloads.set(txid, download);
    this.#events.emit("stream", download.expose(fromUtf8(payload)));
  }

  /**
   * @param {number} txid
   * @param {Map<number, unknown>} streams
   * @returns {Channel}
   */
  #channel(txid, streams) {
    return {
      link: this.#link,
      settings: this.#settings,
      txid,
      control: (frame, onAck) => this.#outbox.sendControl(this.#link, { ...frame, txid }, onAck),
      release: () => void streams.delete(txid),
    };
  }
}
