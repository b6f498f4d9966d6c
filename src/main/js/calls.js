import { randomBytes, toHex, toUtf8 } from "./bytes.js";
import { CryoError } from "./error.js";

/**
 * @import { Outbox } from "./outbox.js"
 * @typedef {{ code: number, message: string, data?: unknown }} RpcError
 * @typedef {{ jsonrpc?: unknown, id?: unknown, method?: unknown, params?: unknown, result?: unknown, error?: RpcError }} RpcMessage
 * @typedef {{ arrived: boolean, resolve(result: unknown): void, reject(error: CryoError): void }} OpenCall
 * @typedef {object} CallsHost
 * @property {(method: string, params: unknown) => void} notified for the `cryo.*` methods
 * @property {() => number} onlineFor milliseconds since the link came up; 0 while the client waits for one
 */

const RPC_START = '{"jsonrpc":';
/**
 * The server puts this prefix before an application's text that looks like the server's own JSON-RPC. Such a text may
 * come from another user, and must not be taken for a response.
 */
const LITERAL_MARK = "cryo.text:";

/**
 * Removes the LITERAL_MARK prefix from a text that `Calls.take` has left to the application.
 * @param {string} text
 */
export function unescapeText(text) {
  return text.startsWith(LITERAL_MARK) ? text.slice(LITERAL_MARK.length) : text;
}

/** Makes JSON-RPC 2.0 calls in text messages, and matches the responses to them. */
export class Calls {
  /** @type {CryoError | undefined} */
  closedWith;
  #outbox;
  #timeout;
  #host;
  /**
   * Starts the id of each of this client's calls, so that their responses differ from any JSON-RPC that the application
   * sends by itself.
   */
  #idPrefix = `${toHex(randomBytes(6))}-`;
  #count = 0;
  /** @type {Map<string, OpenCall>} */
  #open = new Map();

  /**
   * @param {Outbox} outbox
   * @param {number} timeout
   * @param {CallsHost} host
   */
  constructor(outbox, timeout, host) {
    this.#outbox = outbox;
    this.#timeout = timeout;
    this.#host = host;
  }

  /**
   * @template Result
   * @param {string} method
   * @param {object | undefined} params
   * @param {(result: Result) => void} [onResult] unlike the promise, runs before the next message is handled
   * @param {boolean} [onlineTimeOnly] whether the timeout runs only while the link is up
   * @returns {Promise<Result>}
   */
  call(method, params, onResult, onlineTimeOnly = false) {
    return new Promise((resolve, reject) => {
      const id = this.#idPrefix + this.#count++;
      const request = toUtf8(JSON.stringify({ jsonrpc: "2.0", id, method, params }));
      const forget = () => {
        clearTimeout(timer);
        this.#open.delete(id);
      };
      /** @type {OpenCall} */
      const call = {
        arrived: false,
        resolve(result) {
          forget();
          onResult?.(/** @type {Result} */ (result));
          resolve(/** @type {Result} */ (result));
        },
        reject(error) {
          forget();
          reject(error);
        },
      };
      const late = () => {
        const left = onlineTimeOnly ? this.#timeout - this.#host.onlineFor() : 0;
        if (left > 0) {
          timer = setTimeout(late, left);
          return;
        }
        const error = new CryoError("timeout", `${method} got no answer. Is cryo.rpc.enabled set?`);
        // The request is withdrawn if it is still queued. Otherwise a call that its caller has given up, and perhaps
        // repeated, would run after the next reconnect.
        this.#outbox.withdraw(request, error);
        call.reject(error);
      };
      let timer = setTimeout(late, this.#timeout);
      this.#open.set(id, call);
      this.#outbox.send("text", request).then(() => {
        call.arrived = true;
      }, call.reject);
    });
  }

  /**
   * @param {string} text
   * @returns {boolean} whether the text was a response or notification for this class, not for the application
   */
  take(text) {
    const message = this.#count > 0 ? parseRpc(text) : undefined;
    if (!message) return false;
    const { id, method, params, result, error } = message;
    if (typeof method === "string") {
      const ours = id === undefined && method.startsWith("cryo.");
      if (ours) this.#host.notified(method, params);
      return ours;
    }
    if (typeof id !== "string" || !id.startsWith(this.#idPrefix)) return false;
    if (error) this.#open.get(id)?.reject(new CryoError("rpc", error.message, { code: error.code, data: error.data }));
    else this.#open.get(id)?.resolve(result);
    return true;
  }

  /** Fails the calls that the lost session had received but not answered. The outbox fails or sends the other calls. */
  sessionLost() {
    const error = new CryoError("session_lost", "The session ended; the call may or may not have run");
    for (const call of this.#open.values()) if (call.arrived) call.reject(error);
  }

  /** @param {CryoError} error */
  close(error) {
    this.closedWith = error;
    for (const call of this.#open.values()) call.reject(error);
  }
}

/** @param {string} text */
function parseRpc(text) {
  if (!text.startsWith(RPC_START)) return undefined;
  try {
    /** @type {RpcMessage} */
    const message = JSON.parse(text);
    return message.jsonrpc === "2.0" ? message : undefined;
  } catch {
    return undefined;
  }
}
