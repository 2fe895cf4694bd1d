import { mkdirSync, writeFileSync } from 'node:fs';

const [PANEL, NAMES, LONGEST, LINE, TOP] = [350, 140, 160, 20, 32];
const [OWN, OTHER] = ['#0072b2', '#999999'];

const distinct = (rows, key) => [...new Set(rows.map((row) => row[key]))];
const panelsBy = (rows, key, titleOf, barOf) =>
  distinct(rows, key).map((value) => ({
    title: titleOf(value),
    bars: rows.filter((row) => row[key] === value).map(barOf),
  }));

/** For each part that has a plot, its panels. A bar is a name, a value and perhaps a colour. */
const PLOTS = {
  peers: (rows) =>
    panelsBy(
      rows.filter(({ recall }) => recall >= 0.99),
      'workload',
      (workload) => `${workload}: µs a query, at recall 0.99 or more`,
      ({ peer, microseconds }) => [peer, microseconds, peer === 'Kith' ? OWN : OTHER],
    ),
  dynamic: (rows) =>
    panelsBy(
      rows,
      'candidates',
      (candidates) => `ScaNN-NN ${candidates}: median ms`,
      ({ embedding, median }) => [embedding, median],
    ),
  growth: (rows) =>
    Object.entries({ loadSeconds: 'Load, fit and index: s', memory: 'Memory: MiB', median: 'Median query: ms' }).map(
      ([key, title]) => ({ title, bars: rows.map((row) => [`${row.points.toLocaleString('en')} points`, row[key]]) }),
    ),
};

function drawPanel({ title, bars }, index) {
  const scale = LONGEST / Math.max(...bars.map(([, value]) => value));
  const lines = bars.map(([name, value, colour = OWN], line) => {
    const [y, length] = [TOP + line * LINE, Number((value * scale).toFixed(1))];
    return [
      `<text x="${NAMES - 6}" y="${y + 11}" text-anchor="end">${name}</text>`,
      `<rect x="${NAMES}" y="${y}" width="${length}" height="14" fill="${colour}"/>`,
      `<text x="${NAMES + length + 4}" y="${y + 11}">${value}</text>`,
    ].join('');
  });
  const heading = `<text x="12" y="18" font-weight="bold">${title}</text>`;
  return [`<g transform="translate(${index * PANEL})">`, heading, ...lines, '</g>'].join('\n');
}

/** Writes a part's bar charts to bench/out/plots, if it has any. */
export function plot(part, rows) {
  const panels = PLOTS[part]?.(rows);
  if (!panels) return;
  const size = `${panels.length * PANEL} ${TOP + 6 + LINE * Math.max(...panels.map(({ bars }) => bars.length))}`;
  const svg = [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${size}" font-family="sans-serif" font-size="11">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    ...panels.map(drawPanel),
    '</svg>\n',
  ];
  const folder = new URL('../out/plots/', import.meta.url);
  mkdirSync(folder, { recursive: true });
  writeFileSync(new URL(`speed-${part}.svg`, folder), svg.join('\n'));
}
