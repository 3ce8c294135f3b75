import { chiSquareQuantile, DenseCholesky, normalQuantile, quantile } from '@simlode/numerics';
import { createRng, fit } from 'simlode';
import { expect, it } from 'vitest';
import { measureEdges } from './edges.ts';
import { recording } from './fit.fixture.ts';
import { gaussianMultiplier } from './simultaneous-band.ts';

it.each([
  [1, 150],
  [2, 20],
])('is the quantile of the largest error of posterior paths in %i dimensions', async (length, side) => {
  const { parts } = await fit({
    simulator: (_, rng) => rng.normal(),
    variables: { u: { min: 0, max: 1, length } },
    ...{ design: { use: 'sobol', points: 30 }, replications: 1, noiseVariance: 0.1 },
    kernel: { use: 'matern', lengthScale: 0.5 },
    estimator: { use: 'stochastic-kriging', priorVariance: 1 },
  });
  const grid = Array.from({ length: side ** length }, (_, index) =>
    Float64Array.from({ length }, (_, axis) => (Math.floor(index / side ** axis) % side) / (side - 1)),
  );
  const covariance = parts.surrogate.covariance(grid);
  const factor = DenseCholesky.withJitter(covariance, grid.length);
  const rng = createRng(1);
  const largest = Array.from({ length: 1500 }, () => {
    const path = factor.multiplyLower(Float64Array.from(grid, () => rng.normal()));
    return Math.max(...path.map((error, row) => Math.abs(error) / Math.sqrt(covariance[row * (grid.length + 1)])));
  });
  const ratio = gaussianMultiplier(measureEdges(parts.surrogate, parts.encoding, 30), 0.9) / quantile(largest, 0.9);
  expect(ratio).toBeGreaterThan(0.98);
  expect(ratio).toBeLessThan(1.08);
});

it.each([0.95, 0.999])('is the normal interval at one point, and Bonferroni’s at a few, at level %d', (level) => {
  expect(gaussianMultiplier([], level)).toBeCloseTo(normalQuantile((1 + level) / 2), 1);
  const unrelated = [{ length: 1e3, peak: 1e3, levels: 4, count: 1 }];
  expect(gaussianMultiplier(unrelated, level)).toBeCloseTo(normalQuantile(1 - (1 - level) / 8), 1);
});

it('is a little above Scheffé’s for a plane in many dimensions', async () => {
  const { parts } = await fit({
    simulator: (_, rng) => rng.normal(),
    variables: { u: { min: 0, max: 1, length: 30 } },
    ...{ design: { use: 'sobol', points: 128 }, replications: 1, noiseVariance: 1, kernel: 'matern' },
    estimator: { use: 'stochastic-kriging', trend: 'linear', priorVariance: 1e-9 },
  });
  const edges = measureEdges(parts.surrogate, parts.encoding, 128);
  const ratio = gaussianMultiplier(edges, 0.95) / Math.sqrt(chiSquareQuantile(0.95, 31));
  expect(ratio).toBeGreaterThan(1);
  expect(ratio).toBeLessThan(1.35);
});

it('holds in the corners and at the points that were run, for an exact product', async () => {
  const truth = ({ u }) => u.reduce((product, x, axis) => product * (0.5 + 0.3 * axis) ** x, 1);
  const { rows, run } = recording(truth);
  const model = await fit({ simulator: run, variables: { u: { min: 0, max: 1, length: 7 } }, budget: 150 });
  const corners = Array.from({ length: 128 }, (_, bits) => ({
    u: Array.from({ length: 7 }, (_, axis) => (bits >> axis) & 1),
  }));
  const points = [...corners, ...rows.map(({ x }) => x)];
  expect(Math.min(...corners.map(truth))).toBeLessThan(0.8 * Math.min(...rows.map(({ y }) => y)));
  for (const [row, { lower, upper }] of model.band(points).entries()) {
    expect(lower).toBeLessThan(truth(points[row]));
    expect(upper).toBeGreaterThan(truth(points[row]));
    expect(upper / lower).toBeLessThan(1.01);
  }
});
