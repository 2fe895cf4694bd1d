// Reach, worked out from nothing in the plainest way.

const hundredths = (score) => Math.floor(score * 100 + 1e-5);

/** From id to its reach, over edges of the form [a, b, score]. Each round fixes the best chain that is left. */
export function plainReach(edges, labels: Map<string, string>, label: string) {
  const links = edges
    .flatMap(([a, b, score]) => [
      [a, b, hundredths(score)],
      [b, a, hundredths(score)],
    ])
    .filter(([from, , strength]) => strength >= 5 && !labels.has(from));
  const found = new Map();
  for (const [id, own] of labels) if (own === label) found.set(id, { point: id, label, score: 1, path: [id] });
  for (;;) {
    const [best] = links
      .filter(([from, to]) => !found.has(from) && found.has(to))
      .map(([from, to, strength]) => {
        const { score, path } = found.get(to);
        return { point: from, label, score: Math.min(score, strength / 100), path: [from, ...path] };
      })
      .sort((a, b) => b.score - a.score || a.path.length - b.path.length || (a.path[1] < b.path[1] ? -1 : 1));
    if (!best) return found;
    found.set(best.point, best);
  }
}

export const withinReach = (reaches, minScore = 0.5) =>
  new Set(
    [...reaches.values()].flatMap(({ point, score, path }) => (score >= minScore && path.length > 1 ? [point] : [])),
  );
