import { expect, test } from 'vitest';
import { DEVICES } from '../graph/rings.ts';
import { useBrowser } from './browser.ts';
import { eventually, serve } from './harness.ts';

const open = useBrowser();
const account = (id, name, device) => ({ id, features: { name, device } });

test('labels a point, and shows alerts with their paths as they arrive, through a lost connection', async () => {
  const points = [
    account('a', 'ada lovelace', 'd1'),
    account('b', 'grace hopper', 'd1'),
    account('c', 'alan turing', 'd2'),
  ];
  const { url, engine, server, listen } = await serve({ points, config: { ...DEVICES, labels: 'seed' } });
  const page = await open(url, '/#point=a');
  const labelOf = async (id) => (await engine.getPoints([id]))[0].label;
  const rows = () =>
    page
      .locator('.alert')
      .evaluateAll((all) =>
        all.map((row) => Array.from(row.querySelectorAll('.nameplate'), ({ title }) => title).join(' ')),
      );

  await page.getByRole('button', { name: 'Add a label' }).click();
  await page.getByRole('combobox', { name: 'Label', exact: true }).fill('fraud');
  await page.keyboard.press('Enter');
  await page.locator('#inspector').getByRole('button', { name: 'fraud', exact: true }).waitFor();
  await page.getByRole('button', { name: 'Alerts (1)' }).click();
  await eventually(async () => expect(await rows()).toEqual(['b a']));

  await engine.upsertPoints([account('d', 'edsger dijkstra', 'd1')]);
  await eventually(async () => expect(await rows()).toEqual(['d a', 'b a']));
  await server.close();
  await engine.upsertPoints([account('e', 'barbara liskov', 'd1')]);
  await listen(Number(new URL(url).port));
  await eventually(async () => expect(await rows()).toEqual(['e a', 'd a', 'b a']));

  await page.getByRole('button', { name: 'Label ok' }).first().click();
  await page.locator('.alert .chip').getByText('ok').waitFor();
  expect(await labelOf('e')).toBe('ok');
  await page.getByRole('button', { name: 'Show the path' }).last().click();
  await page.locator('.face[data-id="b"]').waitFor();
  expect(new URL(page.url()).hash).toBe('#point=b&point=a');

  await page.goto(new URL('/#point=a', url).href);
  await page.locator('#inspector').getByRole('button', { name: 'fraud', exact: true }).click();
  await page.getByRole('button', { name: 'Remove the label' }).click();
  await eventually(async () => expect(await labelOf('a')).toBeNull());
});
