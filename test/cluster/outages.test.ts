import { setTimeout } from 'node:timers/promises';
import { expect, onTestFailed, onTestFinished } from 'vitest';
import { folderWith } from '../cli/processes.ts';
import { inspect, natsTest, threeServers, until } from './world.ts';

const config = { refresh: 'manual', features: { tags: { type: 'set' }, n: { type: 'payload' } } };
const UPSERT =
  'mutation ($points: [PointInput!]!, $id: ID) { upsertPoints(points: $points, requestId: $id) { revision } }';
const READ = '{ neighbors(point: { features: { tags: ["t1"] } }) { score } }';
const SETTLE = '{ graph(settled: true) { revision } }';
const LIST =
  'query ($after: String) { points(first: 500, after: $after) { nodes { id } pageInfo { endCursor hasNextPage } } }';

const holds = ({ output }) =>
  output.stderr.match(/now holds the lease|lost the lease/g)?.at(-1) === 'now holds the lease';

natsTest(
  'no acknowledged write is lost when a replica, the lease holder or the leader dies, or the holder pauses',
  async () => {
    const nats = await threeServers();
    const manager = await inspect(nats);
    const folder = folderWith({ 'kith.json': JSON.stringify(config) });
    const start = async (shard) => ({
      ...(await folder.serve(`--nats ${nats.url} --shard ${shard}`)),
      shard,
      asked: 0,
    });
    const nodes = new Set(await Promise.all(['0/2', '1/2', '0/2', '1/2'].map(start)));
    let turn = 0;
    onTestFailed(() => console.error(recoveries, ...Array.from(nodes, ({ output }) => output.stderr)));
    let running = true;
    onTestFinished(() => {
      running = false;
    });

    /** As a client behind a load balancer would: the next node in turn, and again after a failure. */
    async function ask(query, variables = {}) {
      for (const deadline = Date.now() + 120_000; ; await setTimeout(20)) {
        const node = [...nodes][turn++ % nodes.size];
        node.asked++;
        try {
          return await node.query(query, variables);
        } catch (error) {
          if (!/^UNAVAILABLE|^fetch failed|^terminated/.test(error.message) || Date.now() > deadline) throw error;
        } finally {
          node.asked--;
        }
      }
    }

    const longest = { write: 0, read: 0 };
    const done = { write: 0, read: 0 };
    async function keepOn(kind, request) {
      while (running) {
        const started = performance.now();
        await request();
        longest[kind] = Math.max(longest[kind], performance.now() - started);
        done[kind]++;
        await setTimeout(40);
      }
    }
    const acknowledged = new Map();
    let writes = 0;
    async function write() {
      const n = writes++;
      const points = ['a', 'b'].map((side) => ({
        id: `${side}${n}`,
        features: { tags: [`t${n % 50}`, side + (n % 7)], n },
      }));
      acknowledged.set(n, (await ask(UPSERT, { points, id: `write ${n}` })).upsertPoints.revision);
    }
    const load = Promise.all([keepOn('write', write), keepOn('write', write), keepOn('read', () => ask(READ))]);
    const goOn = () => {
      const { write, read } = done;
      return Promise.race([load, until(() => done.write > write + 12 && done.read > read + 6)]);
    };

    const recoveries = {};
    async function outage(name, strike) {
      await ask(SETTLE);
      await goOn();
      Object.assign(longest, { write: 0, read: 0 });
      const struck = performance.now();
      recoveries[name] = 'under way';
      const mend = await strike();
      await write();
      await ask(SETTLE);
      const settled = performance.now() - struck;
      await goOn();
      const [slowestWrite, slowestRead] = [longest.write, longest.read];
      const mending = performance.now();
      await mend();
      const times = { slowestWrite, slowestRead, settled, back: performance.now() - mending };
      recoveries[name] = Object.entries(times)
        .map(([what, ms]) => `${what} ${(ms / 1000).toFixed(1)} s`)
        .join(', ');
    }
    async function kill(node) {
      await node.stop('SIGKILL');
      nodes.delete(node);
      return async () => nodes.add(await start(node.shard));
    }
    const holder = () => until(() => [...nodes].find(holds));

    await outage('a replica is killed', async () => kill([...nodes].find((node) => !holds(node))));
    await outage('the lease holder is killed', async () => kill(await holder()));
    await outage("the stream's leader is killed", async () => {
      const leader = await until(
        async () => (await manager.streams.info('KITH_LOG').catch(() => null))?.cluster.leader,
      );
      const server = nats.servers.find(({ name }) => name === leader);
      await server.stop();
      return () => server.start();
    });
    await outage('the lease holder is paused', async () => {
      const paused = await holder();
      nodes.delete(paused);
      await until(() => paused.asked === 0);
      // It is in the middle of fitting an epoch, or about to announce one, when it stops.
      const refreshing = paused.query('mutation { refresh { number } }').catch(() => {});
      await setTimeout(100);
      paused.child.kill('SIGSTOP');
      await holder();
      await ask('mutation { refresh { number } }');
      return async () => {
        paused.child.kill('SIGCONT');
        await until(() => !holds(paused));
        await refreshing;
        nodes.add(paused);
      };
    });
    await goOn();
    running = false;
    await load;
    console.log(recoveries);

    expect(new Set(acknowledged.values()).size).toBe(writes);
    const expected = new Set([...acknowledged.keys()].flatMap((n) => [`a${n}`, `b${n}`]));
    const graphs = [];
    for (const node of nodes) {
      const ids = new Set();
      for (let page = { hasNextPage: true, endCursor: null }; page.hasNextPage; ) {
        const { points } = await node.query(LIST, { after: page.endCursor });
        for (const { id } of points.nodes) ids.add(id);
        page = points.pageInfo;
      }
      expect(ids).toEqual(expected);
      graphs.push((await node.query('{ graph { size revision epoch { number } } }')).graph);
    }
    // A revision for each write and each epoch, so none was applied twice.
    const { epoch } = graphs[0];
    expect(graphs).toEqual(graphs.map(() => ({ size: expected.size, revision: writes + epoch.number, epoch })));
    for (const { status } of await Promise.all([...nodes].map((node) => node.stop()))) expect(status).toBe(0);
  },
);
