import { MiB } from "./bytes.js";
import { CODECS } from "./dialects.js";

/** @import { Options } from "./api.js" */
/** @typedef {ReturnType<typeof readOptions>} Settings */

/** Above this, `setTimeout` fires at once. */
const LONGEST_TIMER = 2 ** 31 - 1;

/**
 * Checks what the application passed, and fills in the defaults.
 * @param {string | URL} url
 * @param {Options | undefined} given
 */
export function readOptions(url, given) {
  const options = given ?? {};
  const { token, tokenIn = "url", cale = false, dialect = cale ? "cryo2" : "cryo3" } = options;
  const { pull = true, reconnect = {}, retryFirstAttempt = false, headers } = options;
  if (token !== undefined && typeof token !== "string" && typeof token !== "function") {
    throw new TypeError("The option token must be a string, or a function that returns one");
  }
  if (tokenIn !== "url" && tokenIn !== "subprotocol") {
    throw new TypeError("The option tokenIn must be one of url, subprotocol");
  }
  if (retryFirstAttempt && reconnect === false) throw new TypeError("The option retryFirstAttempt needs reconnect");
  if (!Object.hasOwn(CODECS, dialect)) {
    throw new TypeError(`The option dialect must be one of ${Object.keys(CODECS).join(", ")}`);
  }
  if (cale && dialect !== "cryo2") throw new TypeError("CALE exists only in the dialect cryo2");
  if (cale && !crypto.subtle) throw new TypeError("CALE needs WebCrypto, which a page has only on HTTPS or localhost");
  const socketClass = /** @type {typeof WebSocket | undefined} */ (options.WebSocket ?? globalThis.WebSocket);
  if (!socketClass) {
    throw new TypeError(
      'There is no global WebSocket. Use Node 22 or later, or import WebSocket from "ws" and pass it as the option WebSocket.',
    );
  }
  // The package ws is the one class that reports HTTP's status and takes headers.
  const isWs = ["on", "terminate"].every((method) => method in Object(socketClass.prototype));
  if (headers && !isWs) throw new TypeError('The option headers needs the WebSocket class of the package "ws"');
  const { minDelay = 250, maxDelay = 30_000, attempts = Infinity } = reconnect === false ? { attempts: 0 } : reconnect;
  return {
    url: endpointOf(url),
    token,
    tokenIn,
    headers,
    isWs,
    retryFirstAttempt,
    codec: CODECS[dialect],
    cale,
    pull,
    socketClass,
    minDelay: milliseconds("reconnect.minDelay", minDelay),
    maxDelay: milliseconds("reconnect.maxDelay", maxDelay),
    attempts: atLeast(0, "reconnect.attempts", attempts),
    connectTimeout: milliseconds("connectTimeout", options.connectTimeout ?? 10_000),
    keepAlive: options.keepAlive === 0 ? 0 : milliseconds("keepAlive", options.keepAlive ?? 15_000),
    callTimeout: milliseconds("callTimeout", options.callTimeout ?? 30_000),
    streamTimeout: milliseconds("streamTimeout", options.streamTimeout ?? 60_000),
    maxBufferedBytes: atLeast(1, "maxBufferedBytes", options.maxBufferedBytes ?? 16 * MiB),
  };
}

/**
 * Returns the milliseconds to wait before another attempt. The wait doubles with each attempt, and is randomized so
 * that clients do not all return at once.
 * @param {Pick<Settings, "minDelay" | "maxDelay">} settings
 * @param {number} triesSoFar
 */
export function backoff({ minDelay, maxDelay }, triesSoFar) {
  return (Math.min(maxDelay, minDelay * 2 ** (triesSoFar + 1)) * (1 + Math.random())) / 2;
}

/** @param {string | URL} url */
function endpointOf(url) {
  const endpoint = new URL(url, globalThis.location?.href);
  endpoint.protocol = endpoint.protocol.replace("http", "ws");
  endpoint.hash = "";
  if (!/^wss?:$/.test(endpoint.protocol)) throw new TypeError("The URL must start with ws, wss, http or https");
  return endpoint;
}

/**
 * @param {string} name
 * @param {number} value
 */
function milliseconds(name, value) {
  return Math.min(atLeast(1, name, value), LONGEST_TIMER);
}

/**
 * @param {number} least
 * @param {string} name
 * @param {number} value
 */
function atLeast(least, name, value) {
  if (typeof value === "number" && value >= least) return value;
  throw new TypeError(`The option ${name} must be a number of at least ${least}, not ${value}`);
}
