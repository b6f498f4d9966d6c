import assert from "node:assert/strict";
import { test } from "node:test";
import { given } from "../support/environment.js";
import { cometdClient, fayeClient, numbers, publish, subscribed } from "./clients.js";

test("clients of two nodes see one order", async (t) => {
  const here = fayeClient(t, given("BAYEUX_URL"), { transport: "long-polling" }).client;
  const there = await cometdClient(t, given("OTHER_URL"));
  const inboxes = [await subscribed(here, "/shared/*"), await subscribed(there, "/shared/a")];

  await Promise.all(numbers(100).map((n) => publish(n % 2 ? here : there, "/shared/a", n)));

  const [first, second] = await Promise.all(inboxes.map((inbox) => inbox.take(100)));
  assert.deepEqual(first, second);
  assert.deepEqual(
    first.toSorted((a, b) => a - b),
    numbers(100),
  );
});
