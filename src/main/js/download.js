import { concat, ITEM_OVERHEAD, MiB } from "./bytes.js";
import { bytesPerStep, CHUNK_SIZE } from "./chunks.js";
import { CryoError } from "./error.js";

/**
 * @import { ByteRange, IncomingStream } from "./api.js"
 * @import { Frame } from "./dialects.js"
 * @import { Channel } from "./streams.js"
 */

const LARGEST_FETCH = 2 * MiB;

/** Receives one stream from the server, and offers it to the application as a ReadableStream. */
export class Download {
  #channel;
  #size;
  #pulled;
  #step;
  /** The most bytes that one fetch asks for. No more is fetched while this many bytes are unread. */
  #window;
  #readable;
  /** @type {ReadableStreamDefaultController<Uint8Array> | undefined} unset once the stream is over */
  #controller;
  #taken = false;
  /** The range of bytes that the application wants, and the offset of the next byte that will arrive. */
  #start = 0;
  #end;
  #offset = 0;
  /** The position of the next chunk and the end of the last fetch, both in the units of `bytesPerStep`. */
  #position = 0;
  #fetchedTo = 0;
  /** Set when a range's offset was computed from a chunk index, which is right only if chunks have CHUNK_SIZE. */
  #needsWholeChunks = false;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #stallTimer;

  /**
   * @param {Channel} channel
   * @param {number | undefined} size
   * @param {boolean} pulled
   */
  constructor(channel, size, pulled) {
    this.#channel = channel;
    this.#size = size;
    this.#end = size ?? Infinity;
    this.#pulled = pulled;
    this.#step = bytesPerStep(channel.settings.codec);
    this.#window = Math.min(LARGEST_FETCH, channel.settings.maxBufferedBytes / 4);
    this.#readable = new ReadableStream(
      {
        start: (controller) => {
          this.#controller = controller;
        },
        pull: () => this.#takeInMore(),
        cancel: () => this.#leave(true),
      },
      { highWaterMark: this.#window, size: (/** @type {Uint8Array} */ chunk) => chunk.length + ITEM_OVERHEAD },
    );
    this.#progress();
  }

  /**
   * @param {string} name
   * @returns {IncomingStream}
   */
  expose(name) {
    return {
      name,
      size: this.#size,
      pulled: this.#pulled,
      read: (range) => this.#take(range),
      bytes: async (range) => {
        const reader = this.#take(range).getReader();
        const parts = [];
        for (let read = await reader.read(); !read.done; read = await reader.read()) parts.push(read.value);
        return concat(parts);
      },
      cancel: () => this.#giveUp(new CryoError("cancelled", "The stream was cancelled")),
    };
  }

  /** @param {Frame} frame */
  chunk({ position, payload }) {
    const from = this.#offset;
    this.#offset += payload.length;
    // Some CAMP servers give pushed chunks wrong offsets, so only fetched chunks are checked.
    if (this.#pulled && position !== this.#position) return this.#broken("A chunk is out of place");
    if (this.#offset > (this.#size ?? Infinity)) return this.#broken("The stream is longer than announced");
    if (this.#needsWholeChunks && payload.length !== CHUNK_SIZE && this.#offset !== this.#size) {
      return this.#broken("A range needs chunks of 64 KiB");
    }
    this.#position += this.#step === 1 ? payload.length : 1;
    this.#progress();
    const wanted = payload.subarray(Math.max(0, this.#start - from), Math.max(0, this.#end - from));
    if (wanted.length > 0) this.#controller?.enqueue(wanted);
    // The download ends itself at the last wanted byte. A sender that was asked for only a part never sends TX_FINISH,
    // and some do not send it when they are asked for more than there is.
    if (this.#pulled && this.#offset >= this.#end) this.#complete(this.#offset !== this.#size);
    else if (this.#unread() <= this.#channel.settings.maxBufferedBytes) this.#fetchMore();
    else if (!this.#channel.link.hold(this)) {
      this.#giveUp(new CryoError("buffer_full", "The server pushes the stream faster than it is read"));
    }
  }

  finish() {
    if (this.#size !== undefined && this.#offset < this.#size) this.#broken("The stream is shorter than announced");
    else this.#complete(false);
  }

  /** @param {CryoError} error */
  fail(error) {
    this.#controller?.error(error);
    this.#leave(false);
  }

  /** @param {ByteRange} [range] */
  #take({ start = 0, end = Infinity } = {}) {
    if (this.#taken) throw new TypeError("A stream's content can be taken only once");
    if (!Number.isSafeInteger(start) || start < 0 || !(end >= start) || Math.floor(end) !== end) {
      throw new RangeError(`${start} to ${end} is no range of bytes`);
    }
    if (!this.#pulled && (start > 0 || end < this.#end)) {
      throw new CryoError("unsupported", "The server pushes this stream, so it cannot be read by range");
    }
    this.#taken = true;
    if (this.#pulled) this.#beginPull(start, end);
    return this.#readable;
  }

  /**
   * @param {number} start
   * @param {number} end
   */
  #beginPull(start, end) {
    this.#start = start;
    this.#end = Math.min(end, this.#end);
    if (this.#size === 0 && this.#controller) this.#channel.control({ type: "tx_fetch", start: 0, end: 0 });
    if (this.#start >= this.#end) return this.#complete(this.#size !== 0);
    // A source of unknown size can only be read from its beginning.
    if (this.#size !== undefined && this.#offset === 0) {
      this.#position = this.#fetchedTo = Math.floor(start / this.#step);
      this.#offset = this.#position * this.#step;
      this.#needsWholeChunks = this.#step > 1 && this.#position > 0;
    }
    this.#fetchMore();
  }

  #takeInMore() {
    if (!this.#controller) return;
    this.#progress();
    this.#channel.link.release(this);
    this.#fetchMore();
  }

  #fetchMore() {
    const awaitsChunks = this.#position < this.#fetchedTo;
    if (!this.#pulled || !this.#taken || !this.#controller || awaitsChunks || this.#unread() >= this.#window) return;
    this.#fetchedTo = this.#position + Math.ceil(Math.min(this.#window, this.#end - this.#offset) / this.#step);
    this.#channel.control({ type: "tx_fetch", start: this.#position, end: this.#fetchedTo });
  }

  #unread() {
    return this.#window - (this.#controller?.desiredSize ?? this.#window);
  }

  #progress() {
    clearTimeout(this.#stallTimer);
    const stalled = () => this.#giveUp(new CryoError("timeout", "The stream stood still for too long"));
    this.#stallTimer = setTimeout(stalled, this.#channel.settings.streamTimeout);
  }

  /** @param {boolean} cancelRest */
  #complete(cancelRest) {
    this.#controller?.close();
    this.#leave(cancelRest);
  }

  /** @param {string} message */
  #broken(message) {
    this.#giveUp(new CryoError("stream_broken", message));
  }

  /** @param {CryoError} error */
  #giveUp(error) {
    this.#controller?.error(error);
    this.#leave(true);
  }

  /** @param {boolean} cancelRest */
  #leave(cancelRest) {
    if (!this.#controller) return;
    this.#controller = undefined;
    clearTimeout(this.#stallTimer);
    this.#channel.release();
    this.#channel.link.release(this);
    if (cancelRest) this.#channel.control({ type: "tx_cancel" });
  }
}
