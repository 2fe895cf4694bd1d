/** What a fixture's graph answers, as plain JSON. */
export async function answersOf(engine) {
  const { revision, features, epoch } = await engine.status({ settled: true });
  const { items } = await engine.listPoints({ first: 1000 });
  const asked = items.filter((_, i) => i % 10 === 0).map(({ id }) => ({ id }));
  // With k equal to the number of candidates, which points come back does not hang on the last bits of a score.
  const neighborhoods = await engine.neighborhoods(asked, { k: 5, candidates: 5 });
  const edges = neighborhoods.flatMap((neighbors, i) =>
    neighbors.map((neighbor) => [`${asked[i].id} ${neighbor.point.id}`, neighbor]),
  );
  return {
    revision,
    features,
    epoch,
    points: items.map(({ id, label, features }) => ({ id, label, features })),
    judgements: await engine.listJudgements(),
    overlaps: Object.fromEntries(edges.map(([pair, { overlap }]) => [pair, overlap])),
    scores: Object.fromEntries(edges.map(([pair, { score }]) => [pair, score])),
  };
}
