import { isBytes, toUtf8, viewOf } from "./bytes.js";
import { Connection } from "./connection.js";
import { CryoError } from "./error.js";
import { Emitter } from "./events.js";
import { readOptions } from "./options.js";
import { Tokens } from "./tokens.js";
import { encodeData } from "./topic-data.js";

/** @import * as api from "./api.js" */

/** The class that applications use. Its contract is documented in api.d.ts. */
export class CryoClient {
  #events = new Emitter();
  #settings;
  #memory;
  #connection;
  /**
   * Queues what a closed client is asked to do, in case `connect()` follows at once. See `#usable`.
   * @type {Connection | undefined}
   */
  #next;

  /**
   * @param {string | URL} url
   * @param {api.Options} [options]
   */
  constructor(url, options) {
    this.#settings = readOptions(url, options);
    this.#memory = { tokens: new Tokens(this.#settings.token), lastDialAt: -Infinity };
    this.#connection = this.#newConnection();
  }

  /** @returns {api.State} */
  get state() {
    return this.#connection.session.state;
  }

  /**
   * @template {keyof api.Events} Name
   * @param {Name} name
   * @param {(event: api.Events[Name]) => void} listener
   * @returns {() => void}
   */
  on(name, listener) {
    return this.#events.on(name, listener);
  }

  /**
   * @template [T=unknown]
   * @param {(value: T) => void} listener
   * @param {(json: unknown) => T} [check]
   * @returns {() => void}
   */
  onTextAs(listener, check = (json) => /** @type {T} */ (json)) {
    return this.on("text", (text) => {
      let value;
      try {
        value = check(JSON.parse(text));
      } catch (error) {
        return this.#events.emit("error", new CryoError("bad_json", `A text is not the expected JSON: ${error}`));
      }
      listener(value);
    });
  }

  connect() {
    if (this.state === "closed") this.#connection = this.#next ?? this.#newConnection();
    this.#next = undefined;
    return this.#connection.connect();
  }

  /** @param {string | api.Bytes} message */
  async send(message) {
    if (typeof message === "string") return this.#usable().session.outbox.send("text", toUtf8(message));
    // A copy, because the message may have to be sent again after the caller has reused its buffer.
    if (isBytes(message)) return this.#usable().session.outbox.send("binary", viewOf(message).slice());
    throw new TypeError("A message must be a string or bytes; for any other value, use sendJson");
  }

  /** @param {unknown} value */
  async sendJson(value) {
    const json = JSON.stringify(value);
    if (json === undefined) throw new TypeError(`JSON has no ${typeof value}`);
    return this.send(json);
  }

  /**
   * @param {string} name
   * @param {api.StreamSource} source
   * @param {api.StreamOptions} [options]
   */
  async sendStream(name, source, options = {}) {
    return this.#connection.session.requireLink().streams.send(name, source, options);
  }

  async ping() {
    return this.#connection.session.requireLink().heartbeat.ping();
  }

  /**
   * @template [Result=unknown]
   * @param {string} method
   * @param {object} [params]
   * @returns {Promise<Result>}
   */
  call(method, params) {
    return this.#usable().calls.call(method, params);
  }

  /**
   * @param {string} topic
   * @param {api.SubscribeOptions | ((message: api.TopicMessage) => void)} options
   */
  subscribe(topic, options) {
    const handlers = typeof options === "function" ? { onMessage: options } : { ...options };
    return this.#usable().topics.subscribe(topic, handlers);
  }

  /**
   * @param {string} topic
   * @param {unknown} data
   * @param {{ key?: string }} [options]
   * @returns {Promise<api.Position>}
   */
  publish(topic, data, { key } = {}) {
    return this.#usable().calls.call("cryo.publish", { topic, ...encodeData(data), key });
  }

  /**
   * @param {string} [token]
   * @returns {Promise<{ expiresAt?: number }>}
   */
  async refresh(token) {
    const { session, calls } = this.#connection;
    const fresh = token ?? (await this.#memory.tokens.next());
    if (fresh === undefined) throw new TypeError("This client has no token; pass one to refresh");
    return calls.call("cryo.refresh", { token: fresh }, () => session.dialer.tokenRefreshed(fresh));
  }

  close() {
    this.#discardNext();
    this.#connection.close();
  }

  #newConnection() {
    return new Connection(this.#settings, this.#memory, this.#events);
  }

  /**
   * Returns the connection that takes new work. Work that a closed client is given is queued, and fails only if the
   * running script ends without calling `connect()`. The reason is that React runs a child's effects before its
   * parent's, so a child may subscribe just before the parent connects again.
   */
  #usable() {
    if (this.state !== "closed") return this.#connection;
    if (!this.#next) queueMicrotask(() => this.#discardNext());
    this.#next ??= this.#newConnection();
    return this.#next;
  }

  #discardNext() {
    const { closedWith } = this.#connection;
    if (closedWith) this.#next?.discard(closedWith);
    this.#next = undefined;
  }
}
