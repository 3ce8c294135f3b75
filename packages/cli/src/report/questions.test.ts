import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Cube } from '@simlode/core';
import { modelStudy, optimize, readStoredStudy } from '@simlode/engine';
import { normalQuantile } from '@simlode/numerics';
import { outputScale, studyReport } from '@simlode/report';
import { hostAt } from '@simlode/simlode/host';
import { parseHTML } from 'linkedom';
import { describe, expect, onTestFinished, test } from 'vitest';

/** A blind search that any question may be put to. */
const BLIND = `export default {
  kind: 'optimizer',
  name: 'blind',
  supports: ['requirements', 'statistics', 'objectives'],
  create: (_, context) => context.use('optimizer', 'random', { question: undefined }),
};`;

async function reported(config, files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'simlode-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, text] of Object.entries({ 'blind.js': BLIND, ...files })) writeFileSync(join(folder, name), text);
  const directory = join(folder, 'out');
  await optimize({ optimizer: './blind.js', commonRandomNumbers: false, ...config, directory }, hostAt(folder));
  const stored = readStoredStudy(directory);
  const { study } = stored;
  const fit = () => modelStudy(stored, { host: hostAt(), scaleOf: outputScale });
  const model = await fit();
  const page = studyReport(study, model);
  expect(page).not.toMatch(/NaN|Infinity|undefined|Drawing it failed/);
  const { document } = parseHTML(page);
  const texts = (selector) =>
    [...document.querySelectorAll(selector)].map((each) => each.textContent.replace(/\s+/g, ' ').trim());
  const at = (x) => new Cube(study.variables).toPoint(x, 'x');
  return { folder, study, model, fit, texts, at, lead: texts('.lead')[0] };
}

const shop = ({ a, b }, rng) => ({ cost: a + b, wait: rng.normal(2 - a - b, 0.02), luck: rng.normal() });
const SHOP = { simulator: shop, variables: { a: [0, 1], b: [0, 1] }, budget: 80 };
const CHEAPEST = { ...SHOP, objective: 'cost', goal: 'minimize' };

describe('requirements', () => {
  test('open the page, and are shaded where they break, as constraints are', async () => {
    const { lead, model, texts, at } = await reported({
      ...CHEAPEST,
      requirements: ['wait <= 1.2', 'luck <= 3'],
      constraints: ['a - b <= 0.3'],
    });
    expect(lead).toMatch(/^The requirements? .*wait <= 1\.2.* (met|unsure)/);
    const verdicts = model.requirements[0].verdictsAt([0.37, 0.4, 0.43].map((b) => at({ a: 0.4, b })));
    expect(verdicts).toEqual(['broken', 'unsure', 'met']);
    expect([0.19, 0.21].map((b) => model.breaksConstraint(at({ a: 0.5, b })))).toEqual([true, false]);
    expect(texts('.legend li')).toEqual(expect.arrayContaining(['Breaks a requirement', 'Breaks a constraint']));
    expect(texts('.caption').join()).toContain('Nothing is shaded for luck <= 3');
  });

  test.each([1, 2, 3])('are not called broken on a plateau just inside the limit, seed %i', async (seed) => {
    const simulator = ({ a, b }, rng) => ({ cost: a + b, wait: rng.normal(2 - a + 4 * Math.max(0, 0.3 - b), 0.02) });
    const { model, at, texts } = await reported({
      ...CHEAPEST,
      simulator,
      requirements: 'wait <= 1.5',
      optimizer: 'auto',
      budget: 200,
      seed,
    });
    const along = (places) => model.requirements[0].verdictsAt(places.map((b) => at({ a: 0.505, b })));
    expect(along(Array.from({ length: 13 }, (_, step) => 0.4 + step / 20))).not.toContain('broken');
    expect(along([0.1, 0.2])).toEqual(['broken', 'broken']);
    expect(texts('.legend li')).toContain('May break a requirement');
  });

  test('that nothing meets are said first', async () => {
    const { lead, texts } = await reported({ ...CHEAPEST, requirements: ['wait <= -1'], budget: 30 });
    expect(lead).toMatch(
      /^No settings were found that meet the requirements\. At the nearest miss, wait <= -1 is broken/,
    );
    expect(texts('h2').slice(0, 2)).toEqual(['Requirements', 'Nearest miss']);
  });
});

describe('an objective other than the mean', () => {
  const risky = { simulator: ({ a }, rng) => ({ loss: rng.normal(-a, 0.1 + a) }), variables: { a: [0, 1] } };

  test('is what the model predicts: a quantile rises where the mean falls', async () => {
    const objective = 'quantile(loss, 0.95)';
    const { lead, model, at } = await reported({ ...risky, objective, goal: 'minimize', budget: 2000 });
    expect(lead).toContain('put the 95% quantile of loss at');
    for (const a of [0.1, 0.5, 0.9]) {
      const truth = -a + normalQuantile(0.95) * (0.1 + a);
      const [low, high] = [truth - 0.2, truth + 0.2].map(model.scale.forward);
      expect(model.mean(at({ a }))).toSatisfy((found) => found > low && found < high);
    }
  });

  test.each([
    ['cvar(loss, 0.9)', 'maximize', 'put the CVaR of loss, the mean of its lowest 10%, at'],
    ['probability(loss > 0)', 'minimize', 'put the probability that loss > 0 at'],
  ])('is named: %s', async (objective, goal, words) => {
    expect((await reported({ ...risky, objective, goal, budget: 60 })).lead).toContain(words);
  });
});

test('a front lists each member’s settings, and has a chart for each pair of objectives', async () => {
  const objectives = { cost: 'minimize', wait: 'minimize', luck: 'maximize' };
  const { study, lead, texts } = await reported({ ...SHOP, objectives, optimizer: 'auto', budget: 100 });
  const { front } = study.result;
  expect(lead).toContain(`The front has ${front.length} members`);
  const listed = texts('.front td:last-child').map((text) => /^a = (.+); b = (.+)$/.exec(text).slice(1).map(Number));
  expect(listed).toEqual(front.map(({ x }) => [expect.closeTo(x.a, 3), expect.closeTo(x.b, 3)]));
  expect(texts('h3')).toEqual(expect.arrayContaining(['wait against cost', 'luck against cost', 'luck against wait']));
});

test('steps, conditions, orders and open ranges read as they were given', async () => {
  const { texts } = await reported({
    simulator: ({ dose, vans, rounds }) =>
      dose + (vans === undefined ? 0 : 1 + vans) + 2 * rounds.indexOf('south') + rounds.indexOf('east'),
    variables: {
      dose: { min: 0, max: 1, step: 0.25 },
      mode: { choices: ['own', 'hired'] },
      vans: { min: 1, max: 4, type: 'integer', when: { mode: 'own' } },
      rounds: { permutation: ['north', 'east', 'south'] },
      buffer: { min: 0 },
    },
    start: { buffer: 5, mode: 'hired' },
    goal: 'minimize',
    optimizer: 'random',
    budget: 150,
  });
  expect(texts('.settings tbody th')).toEqual(['dose', 'mode', 'vans', 'rounds', 'buffer']);
  expect(texts('.settings td')).toEqual(expect.arrayContaining(['not in use', 'south → east → north', '0 no limit']));
  expect(texts('h3')).toEqual(expect.arrayContaining(['vans, if mode is own', 'rounds: place of south']));
  expect(texts('.panels text')).toContain('0.25');
});

test('a study with a time and no budget names no budget, and is finished', async () => {
  const { texts } = await reported({ ...CHEAPEST, variables: { a: [1, 1], b: [1, 1] }, budget: undefined, time: '1s' });
  expect(texts('.tiles dd').at(-1)).toMatch(/^[\d,]+in [\d.]+ s of a limit of 1 s/);
  expect(texts('.kicker')).toEqual(['Simlode · study']);
});

test('the model is the study’s own estimator, in the output’s units, and says so when that is gone', async () => {
  const estimator = `export default { kind: 'estimator', name: 'mine', create: (_, context) => ({
    fit: (samples, request) => ({ ...context.use('estimator', 'kriging').fit(samples, request), mean: () => 0.75 }),
  }) };`;
  const optimizer = { use: 'auto', estimator: './mine.js', kernel: 'matern', global: 'random' };
  const { folder, model, fit, at } = await reported({ ...CHEAPEST, optimizer, budget: 40 }, { 'mine.js': estimator });
  expect(model.description).toContain('mine with the matern kernel');
  expect(model.mean(at({ a: 0, b: 0 }))).toBe(model.scale.forward(0.75));
  rmSync(join(folder, 'mine.js'));
  expect((await fit()).description).toMatch(/kriging with the sum-product kernel.*could not be used: .*mine\.js/);
});
