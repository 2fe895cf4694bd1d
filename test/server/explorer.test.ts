import { expect, test } from 'vitest';
import { useBrowser } from './browser.ts';
import { eventually, serve } from './harness.ts';

const open = useBrowser();

const point = (id, name, tags, label?) => ({ id, features: { name, tags: tags.split(' ') }, label });
const points = [
  point('🍎', 'red apple', 'fruit red tree', 'food'),
  point('apple-2', 'red apple', 'fruit red tree'),
  point('🍏', 'green apple', 'fruit green tree'),
  point('🍐', 'green pear', 'fruit green soft'),
  point('🥝', 'green kiwi', 'green soft furry'),
  point('🐶', 'dog face', 'animal pet bark', 'animal'),
  point('🐕', 'dog', 'animal pet bark'),
  point('🐩', 'poodle dog', 'animal pet curly'),
];
const config = { graph: { k: 2 }, labels: 'seed' };

async function explore(path = '/#point=🍎', options = {}) {
  const served = await serve({ points, config, ...options });
  const page = await open(served.url, path);
  const face = (id) => page.locator(`.face[data-id="${id}"]`);
  const shown = () => page.locator('.face').evaluateAll((faces) => faces.map(({ dataset }) => dataset.id).sort());

  /** Where a point is drawn, once the layout has come to rest. */
  async function centreOf(id) {
    for (let last = null; ; await page.waitForTimeout(300)) {
      await page.evaluate(() => new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn))));
      const { x, y, width, height } = await face(id).boundingBox();
      const centre = [x + width / 2, y + height / 2];
      if (String(centre) === String(last)) return centre;
      last = centre;
    }
  }
  const shows = (ids) => eventually(async () => expect(await shown()).toEqual([...new Set(ids)].sort()));
  const says = (selector, text) => page.locator(selector).getByText(text).first().waitFor();
  const neighborsOf = async (ref) => (await served.engine.neighbors(ref)).map(({ point }) => point.id);
  return { ...served, page, face, centreOf, shows, says, neighborsOf };
}

test('finds a point by id or by text, and draws its neighborhood', async () => {
  const { page, shows, says, face, neighborsOf } = await explore('/');
  const search = page.getByRole('searchbox');
  await search.fill('apple-2');
  await search.press('Enter');
  await shows(['apple-2', ...(await neighborsOf({ id: 'apple-2' }))]);
  await search.fill('poodel');
  await page.locator('#results').getByRole('button', { name: 'poodle dog' }).click();
  await shows(['🐩', '🐶', '🐕']);
  expect(await face('🐩').textContent()).toBe('🐩poodle dog');
  await search.fill('zzzz');
  await says('#results', 'Nothing found');
  await page.goBack();
  await face('apple-2').waitFor();
});

test('describes a new point, and says what is wrong with a bad one', async () => {
  const { page, shows, says, neighborsOf, engine } = await explore();
  await page.getByRole('button', { name: 'Describe a new point' }).click();
  await page.getByLabel('price').fill('cheap');
  await page.keyboard.press('Enter');
  await says('dialog', /price: expected/);
  await page.getByLabel('price').fill('');
  await page.getByLabel('tags').fill('pet, bark');
  await page.keyboard.press('Enter');
  await shows(['', ...(await neighborsOf({ features: { tags: ['pet', 'bark'] } }))]);
  expect((await engine.status()).size).toBe(points.length);
});

test('a click expands a point, and a click on an edge explains it', async () => {
  const { page, shows, says, centreOf, neighborsOf, engine } = await explore('/#point=🥝');
  const first = await neighborsOf({ id: '🥝' });
  await shows(['🥝', ...first]);
  const [from, to] = [await centreOf('🥝'), await centreOf('🍐')];
  await page.mouse.click((from[0] + to[0]) / 2, (from[1] + to[1]) / 2);
  const [score] = await engine.similarities([{ a: { id: '🥝' }, b: { id: '🍐' } }]);
  await says('.verdict', score.toFixed(2));
  for (const text of ['green kiwi', 'green pear', 'shared: green']) await says('.comparison', text);
  expect(new Set(await page.locator('.chip.shared').allTextContents())).toEqual(new Set(['green', 'soft']));

  await page.mouse.click(...(await centreOf('🍏')));
  const second = await neighborsOf({ id: '🍏' });
  expect(second.filter((id) => id !== '🥝' && !first.includes(id))).not.toEqual([]);
  await shows(['🥝', ...first, ...second]);
});

test('lists clusters, opens one, and colours by cluster or by label', async () => {
  const { page, shows, says, face } = await explore();
  const clusters = page.locator('#clusters');
  await clusters.getByRole('button', { name: /poodle dog/ }).click();
  await shows(['🐶', '🐕', '🐩']);
  await says('#legend', /^with .*dog/);
  await page.getByLabel('Colour by').selectOption('label');
  await eventually(async () => expect(await page.locator('#legend li').allTextContents()).toEqual(['animal']));
  const colourOf = (locator) => locator.evaluate((element) => element.style.getPropertyValue('--colour'));
  expect(await colourOf(face('🐩'))).toBe(await colourOf(page.locator('#legend li')));

  await clusters.getByRole('button', { name: 'Duplicates' }).click();
  await clusters.getByRole('button', { name: /red apple/ }).click();
  await face('apple-2').waitFor();
  await says('#legend', /^with .*apple/);
});

test('moves as writes arrive, and catches up after a lost connection', async () => {
  const { shows, says, face, engine, server, listen, url, page } = await explore('/#point=🐩');
  await shows(['🐩', '🐶', '🐕']);
  await engine.upsertPoints([point('new', 'poodle dog', 'animal pet curly')]);
  await face('new').waitFor();
  await eventually(async () =>
    expect(await page.locator('#status').textContent()).toMatch(/points9.*backlog0.*kernel/),
  );

  await server.close();
  await says('#connection', 'Retrying');
  await engine.deletePoints(['new', '🐶']);
  await engine.upsertPoints([point('meanwhile', 'poodle dog', 'animal pet curly')]);
  await listen(Number(new URL(url).port));
  await shows(['🐩', 'meanwhile', '🐕']);
  await page.locator('#connection:empty').waitFor({ state: 'attached' });
});

test('reviews pairs from the keyboard, retrains, and shows what changed', async () => {
  const { page, says, engine } = await explore('/', { config: { labels: 'seed' } });
  const { number } = (await engine.status()).epoch;
  await page.getByRole('button', { name: 'Review' }).click();
  async function press(key) {
    const card = page.locator('#review[aria-busy="false"] .comparison');
    await card.waitFor();
    const [a, b] = (await card.locator('.nameplate').evaluateAll((plates) => plates.map(({ title }) => title))).sort();
    await page.keyboard.press(key);
    await page.locator('#review[aria-busy="false"]').waitFor();
    return { a, b };
  }
  const same = await press('s');
  const skipped = await press('k');
  const mistaken = await press('s');
  await press('u');
  expect(await engine.listJudgements()).toEqual([{ ...same, similar: true }]);
  expect(await press('d')).toEqual(mistaken);
  expect(skipped).not.toEqual(mistaken);
  expect(new Set(await engine.listJudgements())).toEqual(
    new Set([
      { ...same, similar: true },
      { ...mistaken, similar: false },
    ]),
  );

  await page.keyboard.press('r');
  await says('.outcome', `${number} → ${number + 1}`);
  expect(await page.locator('.outcome td:nth-child(3)').allTextContents()).toEqual(['same', 'skipped', 'different']);
});

test('asks for the token, again if it is wrong, and for the write token to judge', async () => {
  const { page, says, shows, engine } = await explore('/#point=🐩', { token: 'writer', readToken: 'reader' });
  async function enter(token) {
    await page.getByLabel('Token', { exact: true }).fill(token);
    await page.keyboard.press('Enter');
  }
  await enter('wrong');
  await says('dialog', 'refused that token');
  await enter('reader');
  await shows(['🐩', '🐶', '🐕']);

  await page.getByRole('button', { name: 'Review' }).click();
  await page.locator('#review[aria-busy="false"] .comparison').waitFor();
  await page.keyboard.press('d');
  await says('#review', 'can only read');
  await page.getByRole('button', { name: 'Try again' }).click();
  await enter('writer');
  await eventually(async () => expect(await engine.listJudgements()).toHaveLength(1));
});

test("users' text stays text", async () => {
  const markup = '<img src=x onerror=alert(1)></script><b>bold</b>';
  const marked = [1, 2].map((n) => ({
    id: `${markup}${n}`,
    label: markup,
    features: { name: markup, tags: [markup] },
  }));
  const { page, says } = await explore('/', { points: marked });
  await page.getByLabel('Colour by').selectOption('label');
  for (const place of ['#faces', '#inspector', '#clusters', '#legend']) await says(place, markup);
  await page.locator('#inspector .rows button').click();
  await says('.comparison', markup);
  expect(await page.locator('img, b').count()).toBe(0);
});

test('an empty graph, an unknown id and a graph that is not live each say what to do', async () => {
  const { page, says, shows, engine } = await explore('/', { points: [], liveGraph: false });
  await says('#stage-note', 'kith import');
  await says('#clusters', '--no-live-graph');
  await engine.upsertPoints([points[0]]);
  await shows(['🍎']);
  await page.evaluate(() => location.assign('#point=later'));
  await says('#stage-note', 'No point has this id');
  await engine.upsertPoints([point('later', 'red apples', 'fruit')]);
  await shows(['later', '🍎']);
});

test('GraphiQL works offline, and each of its tabs runs on the loaded data', async () => {
  const marked = points.slice(0, 2).map(({ features }, n) => ({ id: `</script><!--${n}`, features }));
  const { url, engine } = await serve({ points: marked });
  const page = await open(url, '/graphql');
  for (const [tab, answer] of [
    ['Neighbors', '"explanation"'],
    ['Upsert', '"count": 1'],
    ['Watch', '"exists": true'],
  ]) {
    await page.locator('.graphiql-tab').getByText(tab).click();
    await page.locator('.graphiql-query-editor').getByText(tab, { exact: true }).waitFor();
    // GraphiQL takes in a tab's operation a moment after it shows it, so a run that comes sooner may fail.
    await eventually(async () => {
      const idle = page.locator('.graphiql-execute-button[aria-label^="Execute"]');
      if (await idle.isVisible()) await idle.click();
      await page.locator('.graphiql-response').getByText(answer).first().waitFor({ timeout: 3_000 });
    });
  }
  expect(await engine.status()).toMatchObject({ size: 3, watches: 1 });
});
