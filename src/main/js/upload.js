import { MiB, toUtf8 } from "./bytes.js";
import { bytesPerStep, ChunkSource } from "./chunks.js";
import { PULL, PUSH } from "./dialects.js";
import { CryoError } from "./error.js";

/**
 * @import { StreamSource } from "./api.js"
 * @import { Frame, OutgoingFrame } from "./dialects.js"
 * @import { Channel } from "./streams.js"
 */

/** The most bytes of a stream that may wait in the socket, where they delay ordinary messages. */
const UPLOAD_WINDOW = MiB;
/** How often to check whether the socket has drained. A WebSocket has no event for that. */
const DRAIN_POLL_MS = 2;
const MAX_FETCHES = 1024;
const LARGEST_CRYO3_SIZE = 2 ** 31 - 1;

/** Sends one stream to the server, either pushed or in the ranges that the server fetches. */
export class Upload {
  wasCancelled = false;
  #channel;
  #source;
  #pulled;
  #step;
  /** @type {{ start: number, end: number }[]} in bytes */
  #fetches = [];
  /** @type {(() => void) | undefined} */
  #onFetch;
  /** @type {{ error: unknown } | undefined} */
  #failure;
  /** @type {((error: unknown) => void) | undefined} ends the present wait */
  #interrupt;
  #bytesSincePause = 0;

  /**
   * @param {Channel} channel
   * @param {StreamSource} source
   * @param {boolean} pulled
   */
  constructor(channel, source, pulled) {
    this.#channel = channel;
    this.#source = new ChunkSource(source);
    this.#pulled = pulled;
    this.#step = bytesPerStep(channel.settings.codec);
    if (pulled && this.#source.size === undefined) {
      throw new CryoError("unsupported", "Only a Blob or bytes can be pulled by range");
    }
  }

  /** @param {string} name */
  async run(name) {
    const { size = Infinity } = this.#source;
    const announced = this.#step === 1 ? size < Infinity : this.#pulled && size <= LARGEST_CRYO3_SIZE;
    const mode = this.#pulled ? PULL : PUSH;
    try {
      await this.#confirm({ type: "tx_start", size: announced ? size : -1, mode, payload: toUtf8(name) });
      for (let finished = false; !finished; ) {
        const { start, end } = this.#pulled ? await this.#nextFetch() : { start: 0, end: size };
        await this.#sendRange(start, Math.min(end, size));
        finished = end >= size;
      }
      await this.#confirm({ type: "tx_finish" });
    } catch (error) {
      this.#source.close().catch(() => {}); // The first fault is the one to report.
      throw error;
    } finally {
      this.#channel.release();
    }
  }

  /** @param {Frame} frame */
  fetch({ start, end }) {
    if (!this.#pulled) return;
    if (this.#fetches.length >= MAX_FETCHES) return this.fail(new CryoError("buffer_full", "Too many fetches wait"));
    this.#fetches.push({ start: start * this.#step, end: end * this.#step });
    this.#onFetch?.();
  }

  cancel() {
    this.wasCancelled = true;
    this.fail(new CryoError("cancelled", "The server cancelled the stream"));
  }

  /** @param {unknown} error */
  fail(error) {
    this.#failure ??= { error };
    this.#interrupt?.(this.#failure.error);
  }

  async #nextFetch() {
    if (this.#fetches.length === 0) {
      await this.#awaitServer(new Promise((resolve) => (this.#onFetch = () => resolve(undefined))));
    }
    return this.#fetches.splice(0, 1)[0];
  }

  /**
   * @param {number} start
   * @param {number} end
   */
  async #sendRange(start, end) {
    const { link, txid } = this.#channel;
    const chunks = this.#source.chunks(start, end);
    let position = start / this.#step;
    for (;;) {
      const { value: payload } = await this.#unlessFailed(chunks.next());
      if (!payload) return;
      link.send({ type: "tx_chunk", txid, position, payload });
      position += this.#step === 1 ? payload.length : 1;
      this.#bytesSincePause += payload.length;
      // Even on a fast link, pause now and then so that incoming frames get their turn.
      if (this.#bytesSincePause >= UPLOAD_WINDOW || link.backlog > UPLOAD_WINDOW)
        await this.#awaitServer(this.#drain());
    }
  }

  async #drain() {
    this.#bytesSincePause = 0;
    do await new Promise((resolve) => setTimeout(resolve, DRAIN_POLL_MS));
    while (this.#channel.link.backlog > UPLOAD_WINDOW && !this.#failure);
  }

  /** @param {OutgoingFrame} frame */
  #confirm(frame) {
    if (this.#failure) throw this.#failure.error;
    return this.#awaitServer(new Promise((resolve) => this.#channel.control(frame, () => resolve(undefined))));
  }

  /** @param {Promise<unknown>} progress */
  async #awaitServer(progress) {
    const stalled = () => this.fail(new CryoError("timeout", "The server does not take the stream"));
    const timer = setTimeout(stalled, this.#channel.settings.streamTimeout);
    await this.#unlessFailed(progress).finally(() => clearTimeout(timer));
  }

  /**
   * @template T
   * @param {Promise<T>} promise
   * @returns {Promise<T>}
   */
  #unlessFailed(promise) {
    return new Promise((resolve, reject) => {
      this.#interrupt = reject;
      promise.then(resolve, reject);
      if (this.#failure) reject(this.#failure.error);
    });
  }
}
