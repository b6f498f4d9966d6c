import { get } from "node:http";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { createCable } from "@anycable/core";
import { AckExtension, CometD } from "cometd";
import { adapt } from "cometd-nodejs-client";
import faye from "faye";
import WebSocket from "ws";

/** Our own client, as the server serves it. */
export async function connectCryo(route, options = {}) {
  const source = await (await fetch(route.url("http", "/cryo/client.js"))).text();
  const { CryoClient } = await import(`data:text/javascript,${encodeURIComponent(source)}`);
  const settings = { token: "demo", WebSocket, keepAlive: 3000, callTimeout: 10_000, reconnect: { maxDelay: 2000 } };
  const client = new CryoClient(route.url("ws", "/cryo"), { ...settings, ...options });
  await client.connect();
  return client;
}

function cryo(options) {
  return async (route, topic, ledger) => {
    const client = await connectCryo(route, options);
    await client.subscribe(topic, { onMessage: ({ data }) => ledger.message(data.n), onGap: () => ledger.notice() });
  };
}

async function anyCable(route, topic, ledger) {
  const cable = createCable(route.url("ws", "/cable"), {
    websocketImplementation: WebSocket,
    protocol: "actioncable-v1-ext-json",
    reconnectStrategy: () => 1000,
    logLevel: "error",
  });
  const channel = cable.streamFrom(topic);
  channel.on("message", ({ n }) => ledger.message(n));
  channel.on("info", ({ type }) => type === "history_not_found" && ledger.notice());
  await channel.ensureSubscribed();
}

/** What a browser's EventSource does, which Node 20 lacks. */
function eventSource(route, topic, ledger) {
  let lastId;
  const read = async (confirmed) => {
    const headers = lastId ? { "Last-Event-ID": lastId } : {};
    const response = await new Promise((resolve, reject) => {
      get(route.url("http", `/events?stream=${topic}`), { headers, agent: false }, resolve).on("error", reject);
    });
    let fields = {};
    for await (const line of createInterface(response)) {
      const [, name, value] = /^([^:]*):? ?(.*)$/.exec(line);
      fields[name] = value;
      if (line !== "") continue;
      lastId = fields.id ?? lastId;
      if (fields.event === "confirm_subscription") confirmed();
      else if (fields.event === "reject_history") ledger.notice();
      else if (fields.data && !fields.event) ledger.message(JSON.parse(fields.data).n);
      fields = {};
    }
  };
  const keepReading = async (confirmed) => {
    for (;;) {
      await read(confirmed).catch(() => {});
      await sleep(1000);
    }
  };
  return new Promise(keepReading);
}

/** Bayeux has no history: a new handshake is the notice. The acknowledgement extension covers a lost link. */
function cometD(route, topic, ledger) {
  adapt();
  const client = new CometD();
  client.registerExtension("ack", new AckExtension());
  client.configure({ url: route.url("http", "/faye"), maxBackoff: 2000, logLevel: "none" });
  return new Promise((subscribed) => {
    const subscribe = () =>
      client.subscribe(
        `/${topic}`,
        ({ data }) => ledger.message(data.n),
        (reply) => {
          if (reply.successful) subscribed();
          // As an application would: the client renews nothing by itself.
          else setTimeout(() => client.getClientId() === reply.clientId && subscribe(), 1000);
        },
      );
    let first = true;
    client.addListener("/meta/handshake", ({ successful }) => {
      if (!first) ledger.notice();
      first &&= !successful;
      if (successful) subscribe();
    });
    client.handshake();
  });
}

/** Faye acknowledges no delivery, so a lost link is all the notice that it can have. */
async function fayeClient(route, topic, ledger) {
  const client = new faye.Client(route.url("http", "/faye"), { retry: 1 });
  await client.subscribe(`/${topic}`, ({ n }) => ledger.message(n));
  client.on("transport:down", () => ledger.notice());
  client.addExtension({
    incoming(message, pass) {
      if (message.channel === "/meta/handshake") ledger.notice();
      pass(message);
    },
  });
}

/** Each subscribes to a topic, feeds the ledger, and resolves once it is live. */
export const SUBSCRIBERS = {
  "Cryo 3": cryo({ dialect: "cryo3" }),
  CAMP: cryo({ dialect: "camp" }),
  "Cryo 2 with CALE": cryo({ cale: true }),
  AnyCable: anyCable,
  EventSource: eventSource,
  CometD: cometD,
  Faye: fayeClient,
};
