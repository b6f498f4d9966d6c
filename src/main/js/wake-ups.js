/**
 * Calls the listener when a page or worker may have its network back, so that the client need not wait out a long
 * back-off.
 * @param {(networkChanged: boolean) => void} listener
 * @returns {() => void} stops listening
 */
export function watchWakeUps(listener) {
  const { document } = globalThis;
  const online = () => listener(true);
  const shown = () => document?.visibilityState !== "hidden" && listener(false);
  globalThis.addEventListener?.("online", online);
  globalThis.addEventListener?.("pageshow", shown);
  document?.addEventListener("visibilitychange", shown);
  return () => {
    globalThis.removeEventListener?.("online", online);
    globalThis.removeEventListener?.("pageshow", shown);
    document?.removeEventListener("visibilitychange", shown);
  };
}
