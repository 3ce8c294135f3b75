import { median } from '@simlode/numerics';
import { createStudy, defineEstimator, defineKernel, optimize } from 'simlode';
import { expect, it } from 'vitest';

const variables = { x: [0, 1], y: [0, 1] };
const bowl = ({ x, y }) => -((x - 0.2) ** 2) - 2 * (y - 0.7) ** 2;
const noisyBowl = (settings, rng) => rng.normal(bowl(settings), 0.005);
const study = { variables, goal: 'maximize', budget: 30, seed: 1, confirm: 0, optimizer: 'bayesian' };

/** The result, with every setting that the simulator saw. */
async function run(simulator, changes = {}) {
  const tried = [];
  const recording = (settings, rng) => {
    tried.push(settings);
    return simulator(settings, rng);
  };
  return { ...(await optimize({ ...study, simulator: recording, ...changes })), tried };
}

const plainKernel = defineKernel({
  name: 'plain',
  create: () => ({ covariance: (a, b) => Math.exp(-((a[0] - b[0]) ** 2) - (a[1] - b[1]) ** 2) }),
});

const plainEstimator = defineEstimator({
  name: 'plain',
  create: (_, context) => ({
    fit(samples, request) {
      const full = context.use('estimator', 'stochastic-kriging').fit(samples, request);
      return { ...full, covariance: undefined, slopes: undefined, logLikelihood: undefined };
    },
  }),
});

it.each([
  { use: 'bayesian' },
  { use: 'ei-plus' },
  { use: 'gp-ucb', modelPoints: 20 },
  { use: 'bayesian', acquisition: 'thompson', design: 'halton' },
  { use: 'bayesian', estimator: { use: 'nystrom', landmarks: 15 } },
  { use: 'bayesian', kernel: plainKernel, estimator: plainEstimator },
])('finds the top of a noisy bowl with %j', async (optimizer) => {
  expect(bowl((await run(noisyBowl, { optimizer })).best)).toBeGreaterThan(-0.003);
});

it.each(['bayesian', 'ei-plus', { use: 'rembo', dimensions: 1 }])('%j ignores the units', async (optimizer) => {
  const tried = async (unit: number) =>
    (await run((x, rng) => unit * noisyBowl(x, rng), { optimizer, budget: 20 })).tried;
  const plain = await tried(1);
  expect(await tried(2 ** 60)).toEqual(plain);
  expect(await tried(2 ** -60)).toEqual(plain);
});

it('keeps new proposals away from pending ones, and is not moved by being asked for its answer', async () => {
  const proposals = async (peek: boolean) => {
    const asking = await createStudy({ ...study, optimizer: 'ei-plus', budget: 24, batch: 1 });
    for (let told = 0; told < 9; told++) {
      const [trial] = await asking.ask(1);
      await asking.tell(trial.id, Math.sin(9 * trial.x.x) * Math.cos(7 * trial.x.y));
      if (peek) await asking.result();
    }
    const pending = [];
    for (let asked = 0; asked < 4; asked++) pending.push((await asking.ask(1))[0].x);
    return pending;
  };
  const pending = await proposals(false);
  for (const [i, a] of pending.entries()) {
    for (const b of pending.slice(0, i)) expect(Math.hypot(a.x - b.x, a.y - b.y)).toBeGreaterThan(0.02);
  }
  expect(await proposals(true)).toEqual(pending);
});

it.each(['ei-plus', 'gp-ucb'])(
  '%s answers from its runs alone, not from the fits that chose them',
  async (optimizer) => {
    const line = {
      ...study,
      variables: undefined,
      simulator: { use: 'tandem-queue', stations: 6 },
      optimizer,
      budget: 70,
    };
    const observations = [];
    const on = { trial: ({ x, value }) => observations.push({ x, y: value }) };
    const { best } = await optimize({ ...line, commonRandomNumbers: false, on });
    const told = await createStudy({ ...line, observations });
    expect((await told.result()).best.rates).toEqual(best.rates.map((rate) => expect.closeTo(rate, 4)));
  },
);

it('handles integers, choices and a constraint together', async () => {
  const bonus = { a: 0, b: 1, c: -1, d: 0.5 };
  const { best } = await run(({ x, count, kind }) => bonus[kind] + x - 0.1 * (count - 3) ** 2, {
    variables: { x: [0, 1], count: { min: 0, max: 9, type: 'integer' }, kind: { choices: Object.keys(bonus) } },
    constraints: [({ x }) => x <= 0.6],
    budget: 50,
  });
  expect(best).toEqual({ x: expect.closeTo(0.6, 1), count: 3, kind: 'b' });
});

it('leaves a region where the simulator fails, although the response rises into it', async () => {
  const { best, tried } = await run(({ x, y }) => (x > 0.6 ? Number.NaN : x - (y - 0.5) ** 2), { budget: 60 });
  expect(best.x).toBeGreaterThan(0.5);
  expect(best.x).toBeLessThanOrEqual(0.6);
  const randomSearchWould = 0.3 * 30;
  expect(tried.slice(30).filter(({ x }) => x > 0.7).length).toBeLessThan(randomSearchWould / 2);
});

it('is not blinded by a few dreadful results', async () => {
  const cliff = (settings) => bowl(settings) - Math.exp(200 * (settings.x - 0.7));
  expect(bowl((await run(cliff, { budget: 50 })).best)).toBeGreaterThan(-0.01);
});

it('answers with its best result when results span too many orders of magnitude to model', async () => {
  const wild = ({ x }, rng) => (x === 0.5 ? -1 : -Math.exp(rng.normal(100, 20)));
  expect((await run(wild, { budget: 40 })).best.x).toBe(0.5);
});

it.each([1, 2, 3, 12])('spends a budget of %i on constant output without repeating itself', async (budget) => {
  expect(new Set((await run(() => 1, { budget })).tried.map(({ x }) => x)).size).toBe(budget);
});

it('rembo finds two active variables among 300', async () => {
  const active = ({ v }) => bowl({ x: v[17], y: v[230] });
  const optimizer = { use: 'rembo', dimensions: 4 };
  const wide = { variables: { v: { min: 0, max: 1, length: 300 } }, optimizer, budget: 40 };
  const results = await Promise.all([1, 2, 3].map((seed) => run(active, { ...wide, seed })));
  // Now and then a random subspace misses the optimum.
  expect(median(results.map(({ best }) => active(best)))).toBeGreaterThan(-0.001);
});
