/** @import { Events } from "./api.js" */

/**
 * Calls an application's listener. If that throws, the error is reported as uncaught, and the client's own work goes
 * on.
 * @template T
 * @param {((event: T) => void) | undefined} listener
 * @param {T} event
 */
export function notify(listener, event) {
  try {
    listener?.(event);
  } catch (error) {
    queueMicrotask(() => {
      throw error;
    });
  }
}

/** Holds the application's listeners for the client's events, and calls them. */
export class Emitter {
  /** @type {{ [Name in keyof Events]: Set<(event: Events[Name]) => void> }} */
  #listeners = {
    open: new Set(),
    disconnect: new Set(),
    retry: new Set(),
    close: new Set(),
    text: new Set(),
    binary: new Set(),
    stream: new Set(),
    error: new Set(),
    frame: new Set(),
  };

  /**
   * @template {keyof Events} Name
   * @param {Name} name
   * @param {(event: Events[Name]) => void} listener
   */
  on(name, listener) {
    if (!Object.hasOwn(this.#listeners, name)) {
      throw new TypeError(`There is no event "${name}", only ${Object.keys(this.#listeners).join(", ")}`);
    }
    this.#listeners[name].add(listener);
    return () => void this.#listeners[name].delete(listener);
  }

  /** @param {keyof Events} name */
  isHeard(name) {
    return this.#listeners[name].size > 0;
  }

  /**
   * @template {keyof Events} Name
   * @param {Name} name
   * @param {Events[Name]} event
   */
  emit(name, event) {
    if (name === "error" && !this.isHeard(name)) console.error(event);
    for (const listener of [...this.#listeners[name]]) notify(listener, event);
  }
}
