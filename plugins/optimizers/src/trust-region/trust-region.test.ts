import { createRng, median } from '@simlode/numerics';
import { optimize } from 'simlode';
import { expect, test } from 'vitest';
import { minimise, offsetOf, sphere, total } from '../common/studies.fixture.ts';

const climb = (...rest) => minimise('trust-region', ...rest);
const medianOver = async (scoreOf) => median(await Promise.all([1, 2, 3, 4, 5].map(scoreOf)));
const sumOf = (length) => Array.from({ length }, (_, j) => `x[${j}]`).join(' + ');
const aboveTwo = (x) => total(x, (value, j) => (value - 2 - (j % 3)) ** 2);

test('cancels noise that a scenario only adds, and stays put once rounding hides the surface', async () => {
  expect((await climb(3, 1200, sphere, { sd: 10, commonRandomNumbers: true })).score).toBeLessThan(1e-10);
});

test('is not misled by a simulator that ignores its random numbers', async () => {
  const own = createRng(5);
  const simulator = ({ x }) => own.normal(sphere(x), 2);
  expect((await climb(8, 300, sphere, { simulator, commonRandomNumbers: true })).score).toBeLessThan(0.5);
});

test('withstands noise with no variance', async () => {
  const simulator = ({ x }, rng) => sphere(x) + rng.normal() / rng.normal();
  expect((await climb(8, 400, sphere, { simulator })).score).toBeLessThan(0.5);
});

test('seeks the best mean, not the best median', async () => {
  // The median is least two units above the mean's optimum in x[0]. Three seeds in ten end nearer to that.
  const simulator = ({ x }, rng) => sphere(x) + (20 + 4 * x[0]) * (rng.bernoulli(0.15) ? 17 / 3 : -1);
  const results = await Promise.all(
    Array.from({ length: 21 }, (_, at) => climb(2, 1500, sphere, { simulator, seed: at + 1 })),
  );
  expect(Math.abs(median(results.map(({ best }) => best.x[0])) - offsetOf(0))).toBeLessThan(1);
});

test('finds the few variables that matter', async () => {
  const few = (x) => sphere([x[7], x[40], x[93]]);
  expect((await climb(100, 300, few, { sd: 0.5 })).score).toBeLessThan(0.3);
});

test('ends exactly on the bounds that the optimum presses against', async () => {
  const { best } = await climb(6, 250, (x) => total(x, (value, j) => (value - [-9, 1, 9][j % 3]) ** 2), { sd: 1 });
  expect([best.x[0], best.x[2], best.x[3], best.x[5]].map((value) => Math.round(100 * value) / 100)).toEqual([
    -5, 5, -5, 5,
  ]);
});

test.each([
  ['an inequality', { constraints: [`${sumOf(6)} <= 12`] }, 6.3],
  ['an equality', { constraints: [`${sumOf(6)} = 12`] }, 6.3],
  ['a predicate', { constraints: [({ x }) => total(x, (value) => value) <= 12] }, 6.5],
  ['an inequality among integers', { constraints: [`${sumOf(6)} <= 12`], range: { type: 'integer' } }, 6.1],
])('follows %s to the optimum of 6 on it', async (_, config, most) => {
  expect((await climb(6, 300, aboveTwo, { sd: 0.5, ...config })).score).toBeLessThan(most);
});

test('picks the best few of many switches', async () => {
  const worth = (x) => -total(x, (value, j) => value * ((7 * j) % 16));
  const config = { sd: 0.5, range: { min: 0, max: 1, type: 'integer' }, constraints: [`${sumOf(16)} <= 3`] };
  expect((await climb(16, 250, worth, config)).score).toBe(-(15 + 14 + 13));
});

test('keeps away from where the simulator fails, and from walls', async () => {
  const isBeyond = (x) => x[0] > offsetOf(0) + 0.5;
  const simulator = ({ x }, rng) => (isBeyond(x) ? Number.NaN : rng.normal(sphere(x) + (x[1] > 0.5 ? 1e30 : 0), 0.5));
  const result = await climb(6, 400, sphere, { simulator });
  expect(result.score).toBeLessThan(0.5);
  expect(result.failures).toBeLessThan(60);
});

test('gets out of a failing region that holds the start', async () => {
  const simulator = ({ x }, rng) => (x[0] < 1.5 ? Number.NaN : rng.normal(sphere(x), 0.5));
  const result = await climb(6, 400, sphere, { simulator });
  expect(result.score).toBeLessThan(1);
  expect(result.failures).toBeLessThan(100);
});

test('climbs again from a valley floor, and keeps the highest peak', async () => {
  // Each variable makes a peak by standing above the rest, and the last makes the highest, of 1.75.
  const peaks = (x) => {
    const height = total(x, (value, j) => (1 + j / 4) * Math.exp(2 * value)) / total(x, (value) => Math.exp(2 * value));
    return -height * Math.tanh(Math.max(...x) - total(x, (value) => value) / x.length);
  };
  expect((await climb(4, 900, peaks, { sd: 0.005 })).score).toBeLessThan(-1.7);
});

test('keeps gaining under noise as large as the cost', async () => {
  const simulator = ({ x }, rng) => sphere(x) * rng.lognormal(-0.5, 1);
  const score = await medianOver(async (seed) => (await climb(5, 400, sphere, { simulator, seed })).score);
  expect(score).toBeLessThan(sphere(Array(5).fill(0)) / 1000);
});

test('takes out the bias of wide probes where the sides differ in steepness', async () => {
  // Demand falls exponentially with each price, so probes that vary all fifty favour prices that are too high.
  const profitWith = async (constants, seed) => {
    const study = { simulator: 'assortment', budget: 2000, seed, commonRandomNumbers: false };
    return (await optimize({ ...study, optimizer: { use: 'trust-region', constants } })).value.mean;
  };
  for (const seed of [1, 2])
    expect(await profitWith({}, seed)).toBeGreaterThan((await profitWith({ finishShare: 0 }, seed)) + 10);
});
