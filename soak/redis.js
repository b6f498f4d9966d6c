import { execFile } from "node:child_process";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { freePort, LOGS, LOOPBACK, Service } from "./processes.js";
import { Route } from "./route.js";

const SHARDS = 3;
const SLOTS = 16384;

/** Runs one command, and returns what redis-cli prints. */
async function cli(server, ...words) {
  const { stdout } = await promisify(execFile)("redis-cli", ["-h", LOOPBACK, "-p", server.port, ...words]);
  return stdout.trim();
}

async function until(server, words, expected) {
  for (let attempt = 0; attempt < 600; attempt++) {
    if ((await cli(server, ...words)).includes(expected)) return;
    await sleep(100);
  }
  throw new Error(`${words.join(" ")} never showed ${expected}; see ${LOGS}`);
}

const untilInSync = (replica) => until(replica, ["INFO"], "master_link_status:up");

/** It saves no snapshot and never loads one that replication left, so a restart really loses the history. */
async function startServer(name, ...options) {
  const port = await freePort();
  const files = ["--save", "", "--dbfilename", `${name}.rdb`, "--rdb-del-sync-files", "yes"];
  const common = ["--bind", LOOPBACK, "--port", `${port}`, "--repl-diskless-sync-delay", "0", ...files];
  rmSync(join(LOGS, `${name}.rdb`), { force: true });
  return new Service(name, port, ["redis-server", ...common, ...options]).start();
}

async function fill(master, milliseconds) {
  await cli(master, "CONFIG", "SET", "maxmemory", "1");
  await sleep(milliseconds);
  await cli(master, "CONFIG", "SET", "maxmemory", "0");
}

/** A master with a replica, which each node reaches through a route of its own. */
async function replicated(random) {
  const master = await startServer("redis");
  const replica = await startServer("redis-replica", "--replicaof", LOOPBACK, `${master.port}`);
  const routes = [await Route.to([master.port]), await Route.to([master.port])];
  const follow = async (server, leader) => {
    await cli(server, "REPLICAOF", LOOPBACK, leader.port);
    await untilInSync(server);
  };
  return {
    ports: routes.map((route) => route.port),
    faults: {
      "Redis link cut": () => routes[random(2)].cut(),
      "Redis link silenced": async () => (await routes[random(2)].stall(8000))(),
      "Redis restarted empty": () => master.restart("SIGKILL"),
      "Redis full": () => fill(master, 1000 + random(5000)),
      // The master goes on confirming publishes that the promoted replica lacks, and then takes the replica's data.
      "Redis failed back": async () => {
        await untilInSync(replica);
        await cli(replica, "REPLICAOF", "NO", "ONE");
        await sleep(500 + random(2000));
        await follow(master, replica);
        await cli(master, "REPLICAOF", "NO", "ONE");
        await follow(replica, master);
      },
    },
  };
}

/** Three masters with a replica each. The URL of both nodes names one that does not hold their keys. */
async function cluster(random) {
  const servers = [];
  for (let index = 0; index < 2 * SHARDS; index++) {
    const name = `redis-${index}`;
    const bus = `${await freePort()}`;
    rmSync(join(LOGS, `${name}.conf`), { force: true });
    const options = ["--cluster-config-file", `${name}.conf`, "--cluster-port", bus, "--cluster-node-timeout", "3000"];
    const server = await startServer(name, "--cluster-enabled", "yes", ...options);
    await cli(server, "CLUSTER", "SET-CONFIG-EPOCH", index + 1);
    for (const earlier of servers) await cli(earlier, "CLUSTER", "MEET", LOOPBACK, server.port, bus);
    servers.push(server);
  }
  const size = Math.ceil(SLOTS / SHARDS);
  for (let shard = 0; shard < SHARDS; shard++) {
    const id = await cli(servers[shard], "CLUSTER", "MYID");
    await cli(servers[shard], "CLUSTER", "ADDSLOTSRANGE", shard * size, Math.min(SLOTS, (shard + 1) * size) - 1);
    await until(servers[shard + SHARDS], ["CLUSTER", "REPLICATE", id], "OK");
  }
  for (const server of servers) await until(server, ["CLUSTER", "INFO"], "cluster_state:ok");
  const ours = Math.floor(Number(await cli(servers[0], "CLUSTER", "KEYSLOT", "cryo")) / size);
  let [master, replica] = [servers[ours], servers[ours + SHARDS]];
  const seed = servers[(ours + 1) % SHARDS];
  const failOver = async (before, after) => {
    await untilInSync(replica);
    await before();
    await until(replica, ["INFO"], "role:master");
    await after();
    [master, replica] = [replica, master];
  };
  return {
    ports: [seed.port, seed.port],
    faults: {
      "Redis full": () => fill(master, 1000 + random(5000)),
      "Redis master killed": () =>
        failOver(
          () => master.stop("SIGKILL"),
          () => master.start(),
        ),
      "Redis master replaced": () =>
        failOver(
          () => cli(replica, "CLUSTER", "FAILOVER", "TAKEOVER"),
          () => until(master, ["INFO"], "role:slave"),
        ),
    },
  };
}

/** Each starts Redis in one way, and gives the port for each of the two nodes and the faults that it can have. */
export const SETUPS = { replicated, cluster };
