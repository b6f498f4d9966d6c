import { isBytes, viewOf } from "./bytes.js";

/**
 * @import { StreamSource } from "./api.js"
 * @import { Codec } from "./dialects.js"
 */

export const CHUNK_SIZE = 64 * 1024;

/**
 * Returns how many bytes one unit of a chunk's position or of a fetch stands for. CAMP counts in bytes, and Cryo 3 in
 * chunks.
 * @param {Codec} codec
 */
export function bytesPerStep(codec) {
  return codec.name === "camp" ? 1 : CHUNK_SIZE;
}

/** Reads any kind of stream source in chunks that fit into a frame. */
export class ChunkSource {
  /** @type {number | undefined} known for a source that can be read by range */
  size;
  #source;
  /** @type {(() => Promise<unknown> | undefined) | undefined} frees what is being read */
  #stop;

  /** @param {StreamSource} source */
  constructor(source) {
    this.#source = source;
    if (source instanceof Blob) this.size = source.size;
    else if (isBytes(source)) this.size = source.byteLength;
    else if (!(source instanceof ReadableStream) && !source?.[Symbol.asyncIterator]) {
      throw new TypeError("A stream's source must be a Blob, bytes, a ReadableStream or an async iterable");
    }
  }

  /**
   * @param {number} start
   * @param {number} end both ignored if the size is unknown
   */
  async *chunks(start, end) {
    for await (const piece of this.#pieces(start, end)) {
      if (!isBytes(piece)) throw new TypeError("A stream's source must yield bytes");
      const bytes = viewOf(piece);
      for (let at = 0; at < bytes.length; at += CHUNK_SIZE) yield bytes.subarray(at, at + CHUNK_SIZE);
    }
  }

  /** Frees a source that was not read to its end, even while a read is pending. */
  async close() {
    if (this.size !== undefined) return;
    if (!this.#stop) this.#iterate();
    await this.#stop?.();
  }

  /**
   * @param {number} start
   * @param {number} end
   */
  async *#pieces(start, end) {
    const source = this.#source;
    if (source instanceof Blob) {
      const step = 16 * CHUNK_SIZE;
      for (let at = start; at < end; at += step) yield source.slice(at, Math.min(at + step, end)).arrayBuffer();
    } else if (isBytes(source)) {
      yield viewOf(source).subarray(start, end);
    } else {
      const next = this.#iterate();
      for (let read = await next(); !read.done; read = await next()) yield read.value;
    }
  }

  /**
   * Returns a function that reads the next piece. A ReadableStream needs a reader, because not every browser can
   * iterate one.
   */
  #iterate() {
    if (this.#source instanceof ReadableStream) {
      const reader = this.#source.getReader();
      this.#stop = () => reader.cancel();
      return () => reader.read();
    }
    const source = /** @type {AsyncIterable<Uint8Array> & { destroy?(): void }} */ (this.#source);
    const iterator = source[Symbol.asyncIterator]();
    this.#stop = () => {
      source.destroy?.(); // A Node stream's iterator frees nothing before its first read, or during one.
      return iterator.return?.();
    };
    return () => iterator.next();
  }
}
