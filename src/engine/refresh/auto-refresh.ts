import { isShortText } from '../features/text.ts';
import type { GraphState } from '../state/graph-state.ts';
import type { EpochSink, Epochs } from './epochs.ts';

const DRIFT_SHARE = 0.2;
/** Fewer new labels or judgements than this wait until none has come for a while, because a new epoch resets the graph. */
const ENOUGH_ANSWERS = 10;
const QUIET_MS = 60_000;
/** A due refresh waits for a lull in the writes, but not for ever. */
const LULL_MS = 250;
const MOST_WAIT_MS = 10_000;
/** An epoch that was fitted on few points scores new ones badly, and is cheap to replace, so it is given less time. */
const WAIT_MS_A_POINT = 2;
const RETRY_MS = 30_000;

/** Under seed labels, near copies of a long text are tied. That takes an epoch which has seen a label. */
function awaitsFirstLabel({ config, snapshots }: GraphState, { drift }: Pick<EpochSink, 'drift'>): boolean {
  const { shared, catalog } = snapshots.current.generation;
  const { counts, features } = shared.epoch;
  const hasProse = features.some(({ name, state }) => catalog.named(name)?.type === 'text' && !isShortText(state));
  return config.labels === 'auto' && counts.labels === 0 && drift.labels > 0 && hasProse;
}

/**
 * True once a fifth of the points, labels or judgements have changed, or a feature has appeared. Labels or judgements
 * count only when at least `leastAnswers` of them have changed.
 */
export function isRefreshDue(state: GraphState, sink: Pick<EpochSink, 'drift'>, leastAnswers = 1): boolean {
  const { generation } = state.snapshots.current;
  const { counts } = generation.shared.epoch;
  const drifted = (kind: keyof typeof counts) =>
    sink.drift[kind] >= Math.max(kind === 'points' ? 1 : leastAnswers, DRIFT_SHARE * counts[kind]);
  return (
    drifted('points') ||
    drifted('labels') ||
    drifted('judgements') ||
    awaitsFirstLabel(state, sink) ||
    generation.parts.some(({ kind }) => kind === 'late')
  );
}

/** Starts each refresh that falls due. Returns the function that stops it. */
export function startAutoRefresh(
  state: GraphState,
  sink: Pick<EpochSink, 'drift'>,
  epochs: Pick<Epochs, 'progress' | 'refresh'>,
): () => void {
  let timer: NodeJS.Timeout | undefined;
  let stopped = false;
  let lastWrite = 0;
  /** The earliest start, which keeps fitting to half the time at most while writes go on. */
  let rested = 0;
  /** Runs from the last label or judgement, or from the start, to the end of the quiet spell. */
  let answering: NodeJS.Timeout | undefined;
  let answers = 0;

  const countAnswers = () => sink.drift.labels + sink.drift.judgements;
  const isDue = () => isRefreshDue(state, sink, answering ? ENOUGH_ANSWERS : 1);

  function awaitQuiet(): void {
    answers = countAnswers();
    clearTimeout(answering);
    answering = setTimeout(() => {
      answering = undefined;
      consider();
    }, QUIET_MS).unref();
  }

  function consider(): void {
    if (!timer && !stopped && isDue()) wait(performance.now());
  }

  function wait(dueSince: number): void {
    timer = setTimeout(async () => {
      const now = performance.now();
      const { points } = state.snapshots.current.generation.shared.epoch.counts;
      const busy = now - lastWrite < LULL_MS && now - dueSince < Math.min(MOST_WAIT_MS, WAIT_MS_A_POINT * points);
      const resting = now < rested && now - lastWrite < 4 * LULL_MS;
      if (epochs.progress || ((busy || resting) && !awaitsFirstLabel(state, sink))) return wait(dueSince);
      try {
        if (isDue()) await epochs.refresh(true);
        rested = 2 * performance.now() - now;
        timer = undefined;
        consider();
      } catch (error) {
        if (stopped) return;
        state.log.error(`Could not fit a new epoch; the last one goes on serving: ${(error as Error).message}`);
        timer = setTimeout(wait, RETRY_MS, dueSince).unref();
      }
    }, LULL_MS).unref();
  }

  function onChange(): void {
    if (countAnswers() !== answers) awaitQuiet();
    lastWrite = performance.now();
    consider();
  }

  state.listeners.add(onChange);
  awaitQuiet();
  consider();
  return () => {
    stopped = true;
    clearTimeout(timer);
    clearTimeout(answering);
    state.listeners.delete(onChange);
  };
}
