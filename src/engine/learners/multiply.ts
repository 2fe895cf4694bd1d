/**
 * `out[i][j]` becomes the dot product of row i of `a` with row j of `b`. Rows have `length`
 * numbers; `a` has `rows` of them and `b` has `columns`.
 */
export function multiply(
  a: Float32Array,
  b: Float32Array,
  out: Float32Array,
  rows: number,
  columns: number,
  length: number,
): void {
  // Blocks of sums share their loads and do not wait for each other. At an edge a block repeats its last row or column.
  for (let j = 0; j < columns; j += 4) {
    const j1 = Math.min(j + 1, columns - 1);
    const j2 = Math.min(j + 2, columns - 1);
    const j3 = Math.min(j + 3, columns - 1);
    const b0 = (j * length) | 0;
    const b1 = (j1 * length) | 0;
    const b2 = (j2 * length) | 0;
    const b3 = (j3 * length) | 0;
    for (let i = 0; i < rows; i += 2) {
      const i1 = Math.min(i + 1, rows - 1);
      const a0 = (i * length) | 0;
      const a1 = (i1 * length) | 0;
      let p0 = 0;
      let p1 = 0;
      let p2 = 0;
      let p3 = 0;
      let q0 = 0;
      let q1 = 0;
      let q2 = 0;
      let q3 = 0;
      for (let k = 0; k < length; k++) {
        const p = a[(a0 + k) | 0];
        const q = a[(a1 + k) | 0];
        const x0 = b[(b0 + k) | 0];
        const x1 = b[(b1 + k) | 0];
        const x2 = b[(b2 + k) | 0];
        const x3 = b[(b3 + k) | 0];
        p0 += p * x0;
        p1 += p * x1;
        p2 += p * x2;
        p3 += p * x3;
        q0 += q * x0;
        q1 += q * x1;
        q2 += q * x2;
        q3 += q * x3;
      }
      out[i * columns + j] = p0;
      out[i * columns + j1] = p1;
      out[i * columns + j2] = p2;
      out[i * columns + j3] = p3;
      out[i1 * columns + j] = q0;
      out[i1 * columns + j1] = q1;
      out[i1 * columns + j2] = q2;
      out[i1 * columns + j3] = q3;
    }
  }
}

/** The same for the one row of `a` that starts at `offset`. `out` has a place for each row of `b`. */
export function multiplyRow(a: Float32Array, offset: number, b: Float32Array, out: Float32Array): void {
  const length = (b.length / out.length) | 0;
  for (let j = 0; j < out.length; j += 4) {
    const j1 = Math.min(j + 1, out.length - 1);
    const j2 = Math.min(j + 2, out.length - 1);
    const j3 = Math.min(j + 3, out.length - 1);
    const b0 = (j * length) | 0;
    const b1 = (j1 * length) | 0;
    const b2 = (j2 * length) | 0;
    const b3 = (j3 * length) | 0;
    let p0 = 0;
    let p1 = 0;
    let p2 = 0;
    let p3 = 0;
    for (let k = 0; k < length; k++) {
      const p = a[(offset + k) | 0];
      p0 += p * b[(b0 + k) | 0];
      p1 += p * b[(b1 + k) | 0];
      p2 += p * b[(b2 + k) | 0];
      p3 += p * b[(b3 + k) | 0];
    }
    out[j] = p0;
    out[j1] = p1;
    out[j2] = p2;
    out[j3] = p3;
  }
}

export function transpose(values: Float32Array, out: Float32Array, rows: number, columns: number): Float32Array {
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) out[column * rows + row] = values[row * columns + column];
  }
  return out;
}
