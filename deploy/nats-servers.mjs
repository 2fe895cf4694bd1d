// Runs NATS servers on loopback, for the local cluster, the tests and the benchmark.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';

const command = process.env.KITH_NATS_SERVER ?? 'nats-server';

export const noNatsServer =
  'nats-server is neither on the PATH nor named by KITH_NATS_SERVER (docs/scaling.md says how to get it)';

export const hasNatsServer = () => spawnSync(command, ['--version']).status === 0;

/** Free ports below those that the system hands out, so that no outgoing connection takes one before it is used. */
async function freePorts(count) {
  const ports = new Set();
  while (ports.size < count) {
    const port = 10_000 + Math.floor(Math.random() * 20_000);
    const probe = createServer().listen(port, '127.0.0.1');
    if (!(await once(probe, 'listening').catch(() => null))) continue;
    await once(probe.close(), 'close');
    ports.add(port);
  }
  return [...ports];
}

class NatsServer {
  detached = false;
  #args;
  #env;

  constructor(name, port, args, env = {}) {
    this.name = name;
    this.url = `nats://127.0.0.1:${port}`;
    this.#args = args;
    this.#env = env;
  }

  /** Also starts it again after `stop`, on the same port and data. */
  start() {
    const env = { ...process.env, ...this.#env };
    const child = spawn(command, this.#args, { env, stdio: ['ignore', 'ignore', 'pipe'], detached: this.detached });
    const kill = () => child.kill('SIGKILL');
    process.on('exit', kill);
    this.child = child;
    this.exited = once(child, 'close').finally(() => process.off('exit', kill));
    let output = '';
    return new Promise((resolve, reject) => {
      child.stderr.setEncoding('utf8').on('data', (text) => {
        output = output.slice(-2_000) + text;
        if (output.includes('Server is ready')) resolve(this);
      });
      this.exited.then(() => reject(new Error(`nats-server stopped: ${output}`)), reject);
    });
  }

  async stop(signal = 'SIGKILL') {
    this.child.kill(signal);
    await this.exited;
  }
}

/** Three servers under the shipped configuration, with their data in `folder`. Ctrl-C passes `detached` ones by. */
export async function startNatsCluster(folder, { detached = false } = {}) {
  const ports = await freePorts(6);
  const routes = ports.slice(3).map((port) => `127.0.0.1:${port}`);
  const servers = routes.map((route, i) => {
    const name = `n${i + 1}`;
    return new NatsServer(name, ports[i], ['-c', join(import.meta.dirname, 'nats.conf')], {
      NATS_NAME: name,
      NATS_DATA: JSON.stringify(join(folder, name)),
      NATS_LISTEN: `127.0.0.1:${ports[i]}`,
      NATS_ROUTE_LISTEN: route,
      NATS_ROUTES: JSON.stringify(routes.filter((other) => other !== route).map((other) => `nats://${other}`)),
    });
  });
  await Promise.all(servers.map((server) => Object.assign(server, { detached }).start()));
  return {
    servers,
    url: servers.map(({ url }) => url).join(','),
    stop: (signal) => Promise.all(servers.map((server) => server.stop(signal))),
  };
}

/** One server with JetStream's defaults, and any further arguments. */
export async function startSingleNats(folder, args = []) {
  const [port] = await freePorts(1);
  return new NatsServer('single', port, ['-a', '127.0.0.1', '-p', `${port}`, '-js', '-sd', folder, ...args]).start();
}
