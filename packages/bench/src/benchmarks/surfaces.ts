import { parseArgs } from 'node:util';
import type { Rng } from '@simlode/core';
import { createRng, mean, median } from '@simlode/numerics';
import { fit } from 'simlode';
import { runPeer, timed } from '../measure.ts';
import { Case, SURFACE_NAMES } from '../metamodels/case.ts';
import { STANDARD_SURFACES } from '../metamodels/standard-surfaces.ts';
import { type Cell, figure, printTable } from '../table.ts';

const BUDGET = 500;
/** Errors below this tie. */
const TIE = 1e-4;
/** No case is credited with less than this ratio, so that one easy win cannot hide losses. */
const LEAST_RATIO = 0.1;

const text = (value: string) => ({ type: 'string', default: value }) as const;
const { values: flags } = parseArgs({ options: { seeds: text('1'), first: text('101'), only: text('') } });

/** The least error among the peers, on a Latin hypercube. */
function peerError(problem: Case): number {
  const rng = createRng(problem.seed, 'peer');
  const cells = Array.from({ length: problem.surface.dimension }, () => rng.shuffle([...Array(BUDGET).keys()]));
  const x = Array.from({ length: BUDGET }, (_, row) => cells.map((order) => (order[row] + rng.uniform()) / BUDGET));
  const request = { x, y: x.map((u) => problem.run(u, rng)), points: problem.points, noisy: problem.isNoisy };
  const predictions = runPeer<Record<string, number[]>>('sklearn_surfaces.py', request);
  return Math.min(...Object.values(predictions).map((each) => problem.errorOf(each)));
}

async function attempt(problem: Case, peer: number) {
  const { surface, seed, truth, spread } = problem;
  const replications = new Map<string, { u: number[]; count: number }>();
  const simulator = ({ u }: { u: number[] }, rng: Rng): number => {
    replications.set(u.join(), { u, count: (replications.get(u.join())?.count ?? 0) + 1 });
    return problem.run(u, rng);
  };
  const variables = { u: { min: 0, max: 1, length: surface.dimension as number } };
  const { value: model, cpuSeconds } = await timed(async () => {
    const fitted = await fit({ simulator, variables, budget: BUDGET, seed });
    return fitted.summary && fitted;
  });
  const settings = problem.points.map((u) => ({ u }));
  const [predictions, band] = [model.predict(settings), model.band(settings)];
  const scores = predictions.map((each, row) => Math.abs(each.mean - truth[row]) / Math.sqrt(each.variance));
  const error = problem.errorOf(predictions.map((each) => each.mean));
  // The cross-validated error includes the noise of the observed means.
  const noise = mean([...replications.values()].map(({ u, count }) => problem.noiseAt(u) ** 2 / count));
  const validated = (model.summary.crossValidation?.error ?? Number.NaN) / Math.sqrt((error * spread) ** 2 + noise);
  return {
    ...{ error, peer, validated, cpuSeconds, dimension: surface.dimension },
    ratio: Math.max(error, TIE) / Math.max(peer, TIE),
    coverage: mean(scores.map((score) => Number(score <= 1.96))),
    holds: Number(band.every(({ lower, upper }, row) => lower <= truth[row] && truth[row] <= upper)),
    halfWidth: median(band.map(({ lower, upper }) => upper - lower)) / 2 / spread,
    isWarned: model.summary.warnings.length > 0,
  };
}

type Attempt = Awaited<ReturnType<typeof attempt>>;

const rows: Cell[][] = [];
const ratios: number[] = [];
for (const [name, noise] of SURFACE_NAMES.flatMap((each) =>
  (['noisy', 'exact'] as const).map((kind) => [each, kind] as const),
)) {
  if (!new RegExp(flags.only).test(`${name} ${noise}`)) continue;
  const attempts: Attempt[] = [];
  for (let seed = Number(flags.first); attempts.length < Number(flags.seeds); seed++) {
    const problem = new Case(name, noise === 'noisy', seed);
    attempts.push(await attempt(problem, STANDARD_SURFACES[name]?.peer[noise] ?? peerError(problem)));
  }
  const all = (key: keyof Attempt): number[] => attempts.map((each) => Number(each[key]));
  ratios.push(median(all('ratio')));
  rows.push([
    ...[name, noise, median(all('dimension')), median(all('peer')), median(all('error')), median(all('ratio'))],
    ...[mean(all('coverage')), mean(all('holds')), median(all('halfWidth'))],
    figure(median(all('validated'))) + (all('isWarned').includes(1) ? ', warned' : ''),
    median(all('cpuSeconds')),
  ]);
  console.error(
    rows
      .at(-1)
      ?.map((cell) => (typeof cell === 'number' ? figure(cell) : cell))
      .join('  '),
  );
}
printTable(
  [
    'Surface',
    'Noise',
    'd',
    'Best peer',
    'Ours',
    'Ratio',
    'Coverage',
    'Band holds',
    'Half-width',
    'Cross-validation',
    'Time (s)',
  ],
  rows,
);
const geometricMean = Math.exp(mean(ratios.map((ratio) => Math.log(Math.max(ratio, LEAST_RATIO)))));
console.log(
  `The geometric mean of the ratios is ${figure(geometricMean)}, and the largest ${figure(Math.max(...ratios))}.`,
);
