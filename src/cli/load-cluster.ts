import { createRequire } from 'node:module';
import { refusal } from '../engine/errors.ts';

/** The NATS client is an optional dependency, which a single server never loads. */
export async function loadCluster(): Promise<typeof import('../cluster/open.ts')> {
  try {
    return await import('../cluster/open.ts');
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code !== 'ERR_MODULE_NOT_FOUND' || !message.includes('@nats-io/')) throw error;
    const optional: Record<string, string> = createRequire(import.meta.url)('../../package.json').optionalDependencies;
    const wanted = Object.entries(optional).filter(([name]) => name.startsWith('@nats-io/'));
    const command = `npm install ${wanted.map((entry) => entry.join('@')).join(' ')}`;
    throw refusal(['--nats'], `the NATS client is not installed; run "${command}" where Kith is installed`);
  }
}
