// Tests a JavaScript solver against the vector files, with no Python:  node --test vectors.test.mjs
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import test from "node:test";
import { fileURLToPath } from "node:url";

const vectors = process.env.VECTORS ?? fileURLToPath(new URL("../../vectors", import.meta.url));
const dot = (x, y) => x.reduce((sum, value, i) => sum + value * y[i], 0);

// The solver under test: modified Gram-Schmidt with b as a last column, which is backward stable.
function solve(rows, b) {
  const columns = [...rows[0].map((_, j) => rows.map((row) => row[j])), b];
  const p = columns.length - 1;
  const r = Array.from({ length: p }, () => []);
  for (let k = 0; k < p; k++) {
    r[k][k] = Math.hypot(...columns[k]);
    const q = columns[k].map((value) => value / r[k][k]);
    for (let j = k + 1; j <= p; j++) {
      r[k][j] = dot(q, columns[j]);
      columns[j] = columns[j].map((value, i) => value - r[k][j] * q[i]);
    }
  }
  const beta = Array(p).fill(0);
  for (let k = p - 1; k >= 0; k--) {
    beta[k] = (r[k][p] - dot(r[k].slice(k + 1, p), beta.slice(k + 1))) / r[k][k];
  }
  return beta;
}

for (const file of readdirSync(join(vectors, "fit"))) {
  const { family, cases } = JSON.parse(readFileSync(join(vectors, "fit", file), "utf8"));
  if (family === "rank" || family === "invalid") continue; // this solver promises neither
  for (const { id, format, input, expected } of cases) {
    if (format !== "binary64") continue;
    test(id, () => {
      const roots = input.y.map((_, i) => Math.sqrt(input.weights?.[i] ?? 1));
      const rows = input.x.map((row, i) => (input.intercept ? [1, ...row] : row).map((v) => v * roots[i]));
      const got = solve(rows, input.y.map((v, i) => v * roots[i]));
      const { value, tolerance } = expected.coefficients;
      value.forEach((text, j) => {
        assert.ok(Math.abs(got[j] - Number(text)) <= tolerance[j], `${got[j]} should be ${text}`);
      });
      // The coefficients must also be right together.
      const errors = got.map((v, j) => v - Number(value[j]));
      assert.ok(Math.hypot(...rows.map((row) => dot(row, errors))) <= expected.excess_residual.tolerance);
    });
  }
}

// A large case stores a recipe in place of its input. This gives its matrix, by rows.
function cook({ rows, columns, seed, steps, exponents }) {
  const draw = () => (seed = (seed * 48271) % 2147483647);
  const column = (entry) => Array.from({ length: rows }, entry);
  const transposed = (m) => m[0].map((_, i) => m.map((line) => line[i]));
  let a = Array.from({ length: columns }, () => column(() => 0)); // by columns
  const actions = {
    fill(first, stop, low, high, oneIn) {
      const span = high - low + 1;
      const entry = (r) => (Math.floor(r / span) % oneIn ? 0 : low + (r % span));
      for (let j = first; j < stop; j++) a[j] = column(() => entry(draw()));
    },
    levels(first, stop) {
      const groups = column(() => first + (draw() % (stop - first)));
      for (let j = first; j < stop; j++) a[j] = groups.map((group) => Number(group === j));
    },
    add: (j, k, multiple) => (a[j] = a[j].map((v, i) => v + multiple * a[k][i])),
    set: (i, j, value) => (a[j][i] = value),
    mix() {
      for (let j = 1, k; j < a.length; j++) (k = draw() % (j + 1)), ([a[j], a[k]] = [a[k], a[j]]);
      const sum = (j, i) => (j + 4 > a.length ? 0 : a[j][i] + a[j + 1][i] + a[j + 2][i] + a[j + 3][i]);
      a = a.map((line, j) => line.map((v, i) => 2 * v - sum(j - (j % 4), i)));
    },
    transpose: () => ([a, rows] = [transposed(a), a.length]),
  };
  for (const [action, ...numbers] of steps) actions[action](...numbers);
  return transposed(a.map((line, j) => line.map((v) => v * 2 ** exponents[j])));
}

for (const file of ["fit/large.json", "fit/rank.json", "svd/large.json"]) {
  for (const { id, format, recipe, sha256 } of JSON.parse(readFileSync(join(vectors, "large", file))).cases) {
    if (format !== "binary64") continue;
    test(`the recipe of ${id}`, () => {
      assert.equal(createHash("sha256").update(new Float64Array(cook(recipe).flat())).digest("hex"), sha256);
    });
  }
}
