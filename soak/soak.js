// Usage: node soak/soak.js [minutes] [seed] [replicated | cluster]. See docs/reliability.md.
import { setTimeout as sleep } from "node:timers/promises";
import { Ledger } from "./ledger.js";
import { LOGS, startNode } from "./processes.js";
import { SETUPS } from "./redis.js";
import { Route } from "./route.js";
import { connectCryo, SUBSCRIBERS } from "./subscribers.js";

const [minutes = 10, seed = 1] = process.argv.slice(2, 4).map(Number);
const setup = process.argv[4] ?? "replicated";
if (!(minutes > 0 && minutes <= 120 && Number.isInteger(seed) && seed > 0 && Object.hasOwn(SETUPS, setup))) {
  throw new RangeError("Give up to 120 minutes, a positive whole seed, and replicated or cluster");
}
const TOPICS = ["soak/a", "soak/b", "soak/c", "soak/d"];
const SUBSCRIBERS_PER_KIND = 12;
const PUBLISH_PAUSE = 50;
const CATCH_UP_SECONDS = 90;

let state = seed;
/** A whole number below the bound, from a Lehmer generator. */
function random(bound) {
  state = (state * 48271) % 2147483647;
  return state % bound;
}
const anyOf = (choices) => choices[random(choices.length)];

process.on("SIGINT", () => process.exit(130)).on("SIGTERM", () => process.exit(143));
setTimeout(() => process.exit(2), (minutes + 6) * 60_000);

const redis = await SETUPS[setup](random);
const nodes = await Promise.all(redis.ports.map((port, index) => startNode(`node-${index}`, port)));
const ports = nodes.map((node) => node.port);

const subscribers = [];
for (const [kind, subscribe] of Object.entries(SUBSCRIBERS)) {
  for (let index = 0; index < SUBSCRIBERS_PER_KIND; index++) {
    const subscriber = {
      kind,
      topic: TOPICS[index % TOPICS.length],
      ledger: new Ledger(),
      route: await Route.to(ports, random(2)),
    };
    await subscribe(subscriber.route, subscriber.topic, subscriber.ledger);
    subscribers.push(subscriber);
  }
}

const confirmed = Object.fromEntries(TOPICS.map((topic) => [topic, 0]));
let publishing = true;
const routes = subscribers.map(({ route }) => route);
const publishers = TOPICS.map(async (topic) => {
  const route = await Route.to(ports, TOPICS.indexOf(topic));
  routes.push(route);
  const client = await connectCryo(route);
  while (publishing) {
    const n = confirmed[topic] + 1;
    // A failed publish is repeated under its key, as an application would.
    await client.publish(topic, { n }, { key: `${n}` }).then(
      () => confirmed[topic]++,
      () => {},
    );
    await sleep(PUBLISH_PAUSE);
  }
});

/** Waits until every subscriber has what is confirmed by now, and returns those that never do. */
async function catchUp() {
  const due = { ...confirmed };
  const behind = () => subscribers.filter(({ topic, ledger }) => ledger.last < Math.max(1, due[topic]));
  for (let waited = 0; behind().length > 0 && waited < CATCH_UP_SECONDS * 10; waited++) await sleep(100);
  return behind();
}

const some = (act) => Promise.all(routes.filter(() => random(3) === 0).map(act));
const FAULTS = {
  "links cut": () => some((route) => route.cut()),
  "links moved to the other node": () => some((route) => route.move()),
  "links stalled": () => some(async (route) => (await route.stall(1000 + random(4000)))()),
  "links silenced, then cut": () => some((route) => route.stall(1000 + random(4000)).then(() => route.cut())),
  "node killed": () => anyOf(nodes).restart("SIGKILL"),
  "node drained": () => anyOf(nodes).restart("SIGTERM"),
  "node frozen": () => anyOf(nodes).freeze(1000 + random(8000)),
  ...redis.faults,
};

const faults = {};
const unused = [];
/** Every fault comes once, in random order, before any comes again, so that a short run has them all. */
function nextFault() {
  if (unused.length === 0) unused.push(...Object.keys(FAULTS));
  return unused.splice(random(unused.length), 1)[0];
}

let stuck = await catchUp();
for (const end = Date.now() + minutes * 60_000; Date.now() < end && stuck.length === 0; ) {
  // Faults come in bursts, so that one hits the recovery from another.
  for (let left = 1 + random(3); left > 0; left--) {
    const name = nextFault();
    console.log(new Date().toISOString(), name);
    faults[name] = (faults[name] ?? 0) + 1;
    await FAULTS[name]();
    await sleep(random(2000));
  }
  // A notice is good for one burst only, or an old one would excuse a later silent loss.
  const before = { ...confirmed };
  while (TOPICS.some((topic) => confirmed[topic] < before[topic] + 2)) await sleep(100);
  stuck = await catchUp();
  for (const { ledger } of subscribers) ledger.settle();
}
publishing = false;
await Promise.all(publishers);
if (stuck.length === 0) stuck = await catchUp();

const sum = (ledgers, figure) => ledgers.reduce((total, ledger) => total + figure(ledger), 0);
console.table(faults);
console.log("Confirmed publishes:", confirmed);
console.table(
  Object.keys(SUBSCRIBERS).map((kind) => {
    const ledgers = subscribers.filter((each) => each.kind === kind).map(({ ledger }) => ledger);
    return {
      kind,
      received: sum(ledgers, (ledger) => ledger.received),
      "missed with notice": sum(ledgers, (ledger) => ledger.reported),
      "lost, repeated or reordered without": sum(ledgers, (ledger) => ledger.faults.length),
    };
  }),
);
const problems = [
  ...subscribers.flatMap(({ kind, topic, ledger }) =>
    ledger.faults.slice(0, 3).map((fault) => `${kind} on ${topic}: ${fault}`),
  ),
  ...stuck.map(({ kind, topic, ledger }) => `${kind} on ${topic} is stuck at ${ledger.last} of ${confirmed[topic]}`),
];
console.log(problems.length === 0 ? "Passed" : `${problems.join("\n")}\nFailed; the servers' logs are in ${LOGS}`);
process.exit(problems.length === 0 ? 0 : 1);
