import { clamp, type Rng } from '@simlode/core';
import { argmax, createRng, mean, median } from '@simlode/numerics';
import { fit } from 'simlode';
import { Case, SURFACE_NAMES } from '../metamodels/case.ts';
import { readFlags } from '../scoreboard/flags.ts';
import { type Cell, printTable } from '../table.ts';

const LEVELS = [0.5, 0.8, 0.95];
const BUDGETS = [100, 500];
/** Test points are pushed from the centre by each of these, and the search climbs from the worst of each. */
const STRETCHES = [1, 1.3, 2, 10];
const SWEEPS = 3;
const PLACES = 6;

const { seeds } = readFlags(6, 401);

/** The errors at some points, as shares of the band's half-width there. */
type Shares = (points: readonly number[][]) => number[];

/** Where the band is hardest pressed, by searching one axis at a time: all of it at first, and then nearby. */
function climb(starts: readonly number[][], sharesAt: Shares, rng: Rng): number[] {
  let point = starts[argmax(sharesAt(starts))];
  for (let sweep = 1; sweep <= SWEEPS; sweep++) {
    for (const [axis, at] of point.entries()) {
      const shares = Array.from({ length: PLACES }, (_, place) => (place + rng.uniform()) / PLACES);
      const places = sweep < SWEEPS ? [0, 1, ...shares] : shares.map((share) => clamp(at + (share - 0.5) / 8, 0, 1));
      const tried = [at, ...places].map((place) => point.with(axis, place));
      point = tried[argmax(sharesAt(tried))];
    }
  }
  return point;
}

/** For each level, whether the band holds in the box; then at the last, whether at random points, and the share used. */
async function attempt(problem: Case, budget: number): Promise<number[]> {
  const { surface, points, seed } = problem;
  const variables = { u: { min: 0, max: 1, length: surface.dimension } };
  const model = await fit({ simulator: ({ u }, rng) => problem.run(u, rng), variables, budget, seed });
  const sharesAt = (at: readonly number[][], level?: number): number[] =>
    model
      .band(
        at.map((u) => ({ u })),
        { level },
      )
      .map(({ lower, upper }, row) => Math.abs(2 * surface.truth(at[row]) - lower - upper) / (upper - lower));
  const rng = createRng(seed, 'climb');
  const worst = STRETCHES.map((stretch) => {
    const starts = points.map((u) => u.map((x) => clamp(0.5 + stretch * (x - 0.5), 0, 1)));
    return climb(starts, sharesAt, rng);
  });
  const used = LEVELS.map((level) => Math.max(...sharesAt(worst, level)));
  return [
    ...used.map((share) => Number(share <= 1)),
    Number(Math.max(...sharesAt(points)) <= 1),
    used[used.length - 1],
  ];
}

function summaryOf(fits: readonly number[][]): Cell[] {
  const columns = fits[0].map((_, column) => fits.map((each) => each[column]));
  return [
    fits.length,
    ...columns.slice(0, -1).map((held) => mean(held).toFixed(2)),
    median(columns[columns.length - 1]),
  ];
}

const [totals, bySurface]: Cell[][][] = [[], SURFACE_NAMES.map((name) => [name])];
for (const noise of ['noisy', 'exact']) {
  const byBudget = BUDGETS.map((): number[][] => []);
  for (const [row, name] of SURFACE_NAMES.entries()) {
    const fits: number[][] = [];
    for (const seed of seeds) {
      for (const [index, budget] of BUDGETS.entries()) {
        fits.push(await attempt(new Case(name, noise === 'noisy', seed), budget));
        byBudget[index].push(fits[fits.length - 1]);
      }
    }
    const summary = summaryOf(fits);
    bySurface[row].push(summary[LEVELS.length], summary[summary.length - 1]);
    console.error(noise, name, ...summary);
  }
  totals.push(...BUDGETS.map((budget, index) => [noise, budget, ...summaryOf(byBudget[index])]));
}
const holds = LEVELS.map((level) => `Holds at ${level}`);
printTable(['Noise', 'Budget', 'Fits', ...holds, 'At random points', 'Share used'], totals);
printTable(['Surface', 'Holds, noisy', 'Share used', 'Holds, exact', 'Share used'], bySurface);
