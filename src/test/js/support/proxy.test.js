import assert from "node:assert/strict";
import { once } from "node:events";
import { test } from "node:test";
import { WebSocket, WebSocketServer } from "ws";
import { FaultyProxy } from "./proxy.js";
import { until } from "./wait.js";

test("the proxy forwards, swallows, cuts and refuses", async (t) => {
  const server = new WebSocketServer({ host: "127.0.0.1", port: 0 });
  server.on("connection", (socket) => socket.on("message", (data) => socket.send(data)));
  await once(server, "listening");
  const proxy = await FaultyProxy.start(`ws://127.0.0.1:${server.address().port}/`);
  t.after(() => Promise.all([proxy.close(), server.close()]));

  const socket = new WebSocket(proxy.url);
  await once(socket, "open");
  socket.send("one");
  assert.equal(String((await once(socket, "message"))[0]), "one");

  proxy.swallow({ toServer: false });
  socket.on("message", () => assert.fail("a swallowed message arrived"));
  socket.send("two");
  await until(() => proxy.swallowed.client > 0);
  proxy.cut();
  assert.equal((await once(socket, "close"))[0], 1006);

  proxy.refuse();
  await assert.rejects(once(new WebSocket(proxy.url), "open"));
  proxy.admit();
  await once(new WebSocket(proxy.url), "open");
});
