function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

function addScaled(target: Float64Array, scale: number, source: Float64Array): Float64Array {
  for (let i = 0; i < target.length; i++) target[i] += scale * source[i];
  return target;
}

const memory = 6;

/** L-BFGS for a smooth convex loss, which adds its gradient to the zeroed array it is given. */
export function minimize(
  start: Float64Array,
  steps: number,
  loss: (parameters: Float64Array, gradient: Float64Array) => number,
): Float64Array {
  function evaluate(parameters: Float64Array) {
    const gradient = new Float64Array(parameters.length);
    return { parameters, gradient, value: loss(parameters, gradient) };
  }

  const history: { move: Float64Array; turn: Float64Array; curvature: number }[] = [];
  let here = evaluate(start);
  for (let step = 0; step < steps; step++) {
    const direction = here.gradient.slice();
    const shares = history.map(({ move, turn, curvature }) => {
      const share = dot(move, direction) / curvature;
      addScaled(direction, -share, turn);
      return share;
    });
    const [latest] = history;
    const scale = latest ? latest.curvature / dot(latest.turn, latest.turn) : dot(direction, direction) ** -0.5;
    addScaled(direction, scale - 1, direction);
    for (let at = history.length - 1; at >= 0; at--) {
      const { move, turn, curvature } = history[at];
      addScaled(direction, shares[at] - dot(turn, direction) / curvature, move);
    }

    const descent = dot(direction, here.gradient);
    if (!(descent > 1e-5 * here.value)) break;
    let length = 1;
    let next = evaluate(addScaled(here.parameters.slice(), -length, direction));
    while (!(next.value <= here.value - 1e-4 * length * descent)) {
      length /= 3;
      if (length < 1e-6) return here.parameters;
      next = evaluate(addScaled(here.parameters.slice(), -length, direction));
    }
    const move = addScaled(next.parameters.slice(), -1, here.parameters);
    const turn = addScaled(next.gradient.slice(), -1, here.gradient);
    const curvature = dot(move, turn);
    if (curvature > 0) history.unshift({ move, turn, curvature });
    history.length = Math.min(history.length, memory);
    here = next;
  }
  return here.parameters;
}
