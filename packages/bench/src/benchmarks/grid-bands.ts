import type { Slot } from '@simlode/core';
import { createRng } from '@simlode/numerics';
import { fit } from 'simlode';
import {
  type BandScore,
  constantError,
  coverageOf,
  drawSettings,
  loadProblem,
  scoreBands,
  trueMeans,
  widthOf,
} from '../metamodels/problem.ts';
import { type Cell, figure, printTable } from '../table.ts';

const REPEATS = 20;
const PROBLEMS: readonly [name: string, simulator: Slot<'simulator'>, budget: number][] = [
  ['M/M/1', 'mm1', 1000],
  ['Branin', 'branin', 400],
  ['Dimension-flexible, d = 5', { use: 'dimension-flexible', dimension: 5 }, 400],
  ['Sphere, d = 20', { use: 'sphere', shift: 3 }, 400],
];

const rows: Cell[][] = [];
for (const [name, simulator, budget] of PROBLEMS) {
  const problem = await loadProblem(simulator);
  const rng = createRng(0);
  const points = drawSettings(problem, 500, () => rng.uniform());
  const truth = trueMeans(problem, points);
  const runs: BandScore[][] = [];
  for (let seed = 1; seed <= REPEATS; seed++) {
    const model = await fit({ simulator, budget, design: 'sparse-grid', seed });
    runs.push(scoreBands(model, points, truth, [undefined, 'bonferroni']));
  }
  const bands = [0, 1].map((band) => runs.map((run) => run[band]));
  const cells = bands.map((band) => `${coverageOf(band).toFixed(2)} (${figure(widthOf(band) / constantError(truth))})`);
  rows.push([name, budget, ...cells]);
}
printTable(['Problem', 'Budget', '`finite-set`', 'Bonferroni'], rows);
