const [WIDTH, HEIGHT, LEFT, TOP] = [280, 200, 44, 46];
const [PANEL_WIDTH, LEGEND_LINE] = [350, 16];
const COLORS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#222222'];

const text = (x, y, content, attributes = '') => `<text x="${x}" y="${y}" ${attributes}>${content}</text>`;

function drawPanel({ title, curves }, index) {
  const parts = [text(0, -10, title, 'font-weight="bold"')];
  for (const step of [0, 0.25, 0.5, 0.75, 1]) {
    const y = HEIGHT * (1 - step);
    parts.push(`<path d="M0 ${y}H${WIDTH}" stroke="#ddd"/>`, text(-6, y + 4, step, 'text-anchor="end"'));
    parts.push(text(WIDTH * step, HEIGHT + 15, 100 * step, 'text-anchor="middle"'));
  }
  parts.push(text(WIDTH / 2, HEIGHT + 30, 'percentile of edges', 'text-anchor="middle"'));
  for (const [at, { name, weights, dashed }] of curves.entries()) {
    const stroke = `fill="none" stroke="${COLORS[at]}" stroke-width="2"${dashed ? ' stroke-dasharray="6 4"' : ''}`;
    const points = weights.map(
      (weight, i) => `${((WIDTH * i) / (weights.length - 1)).toFixed(1)},${(HEIGHT * (1 - weight)).toFixed(1)}`,
    );
    const y = HEIGHT + 48 + at * LEGEND_LINE;
    parts.push(
      `<polyline points="${points.join(' ')}" ${stroke}/>`,
      `<path d="M0 ${y - 4}h22" ${stroke}/>`,
      text(28, y, name),
    );
  }
  return `<g transform="translate(${LEFT + index * PANEL_WIDTH} ${TOP})">\n${parts.join('\n')}\n</g>`;
}

/** An SVG of panels side by side. A curve's `weights` are its edge weights at evenly spaced percentiles. */
export function plotPercentiles(title, panels) {
  const height = TOP + HEIGHT + 44 + LEGEND_LINE * Math.max(...panels.map(({ curves }) => curves.length));
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${panels.length * PANEL_WIDTH} ${height}" font-family="sans-serif" font-size="11">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    text(8, 16, title, 'font-size="13"'),
    ...panels.map(drawPanel),
    '</svg>\n',
  ].join('\n');
}
