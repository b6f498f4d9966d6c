import { createHmac } from "node:crypto";
import { WebSocket } from "ws";
import { record } from "../client/events.js";
import { given } from "../support/environment.js";
import { FaultyProxy } from "../support/proxy.js";

export const endpoint = given("CRYO_URL").replace(/^ws/, "http");

const source = await (await fetch(`${endpoint}/client.js`)).text();

/** The module as users get it: joined and served by the server. */
export const served = await import(`data:text/javascript,${encodeURIComponent(source)}`);

export function tokenFor(user, seconds = 600) {
  const part = (json) => Buffer.from(JSON.stringify(json)).toString("base64url");
  const exp = Math.floor(Date.now() / 1000) + seconds;
  const signed = `${part({ alg: "HS256", typ: "JWT" })}.${part({ sub: user, exp })}`;
  return `${signed}.${createHmac("sha256", given("CRYO_SECRET")).update(signed).digest("base64url")}`;
}

export async function connect(t, options = {}, url = endpoint) {
  const reconnect = { minDelay: 5, maxDelay: 50 };
  const client = new served.CryoClient(url, { token: tokenFor("user-42"), WebSocket, reconnect, ...options });
  t.after(() => client.close());
  const events = record(client);
  await client.connect();
  await events.open.next();
  await client.ping(); // By now the session's name has arrived.
  return { client, events };
}

export async function connectThroughProxy(t, options) {
  const proxy = await FaultyProxy.start(endpoint);
  t.after(() => proxy.close());
  return { proxy, ...(await connect(t, options, proxy.url)) };
}
