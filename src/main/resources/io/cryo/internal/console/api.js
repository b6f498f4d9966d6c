const KEY = `cryo-console-key ${location.pathname}`;
const PASSES = "cryo-console-passes";
const PASS_HEADER = "X-Cryo-Console-Pass";
const MAX_PASSES = 32;
const TIMEOUT_MS = 15_000;

/** Thrown when the server asks for the console's key, or has refused the one that was sent. */
export class SignInNeeded extends Error {}

/** @param {string} key kept for this tab only; "" signs out */
export function setKey(key) {
  sessionStorage.setItem(KEY, key);
}

export function hasKey() {
  return Boolean(sessionStorage.getItem(KEY));
}

/**
 * Calls the API and returns its JSON.
 * @param {string} path below api/
 * @param {object} [body]
 * @param {string} [method]
 * @returns {Promise<any>}
 */
export async function call(path, body, method = body ? "POST" : "GET") {
  const passes = localStorage.getItem(PASSES) ?? "";
  const headers = new Headers({ [PASS_HEADER]: passes });
  if (hasKey()) headers.set("Authorization", `Bearer ${sessionStorage.getItem(KEY)}`);
  if (body) headers.set("Content-Type", "application/json");
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  const response = await fetch(`api/${path}`, { method, headers, body: JSON.stringify(body), signal }).catch(() => {
    throw new Error("The server cannot be reached");
  });
  // After a login, each node hands out a token called a pass. Sending it back exempts this browser from the throttle on
  // wrong keys, which a stranger at the same address may have set off.
  const pass = response.headers.get(PASS_HEADER);
  if (pass && !passes.includes(pass)) {
    localStorage.setItem(PASSES, [pass, ...passes.split(",")].slice(0, MAX_PASSES).join());
  }
  const answer = await response.json().catch(() => ({ error: `The server answered ${response.status} without JSON` }));
  if (response.status === 401 || response.status === 429) throw new SignInNeeded(answer.error);
  if (answer.error) throw new Error(answer.error);
  return answer;
}
