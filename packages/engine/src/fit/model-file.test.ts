import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { defineKernel, fit, loadModel, markovKernel } from 'simlode';
import { expect, it } from 'vitest';
import { scratchFolder } from '../study.fixture.ts';
import { noisy, probes, variables } from './fit.fixture.ts';

const FIXTURE = fileURLToPath(new URL('fixtures/model-1.json', import.meta.url));

async function saved(config) {
  const model = await fit({ simulator: noisy, variables, budget: 60, ...config });
  const file = join(scratchFolder(), 'models/model.json');
  await model.save(file);
  return { model, file };
}

it.each([
  {},
  { design: 'sparse-grid' },
  { replications: 1, estimator: 'kernel-ridge' },
  { estimator: { use: 'random-features', features: 40 }, seed: 7 },
  { estimator: { use: 'nystrom', landmarks: 12 }, kernel: 'gaussian' },
])('loads %j to the same predictions', async (config) => {
  const { model, file } = await saved(config);
  const loaded = await loadModel(file);
  expect(loaded.predict(probes)).toEqual(model.predict(probes));
  expect(loaded.band(probes)).toEqual(model.band(probes));
  expect(loaded.summary).toEqual(model.summary);
});

it('loads what version 1 wrote', async () => {
  const model = await loadModel(FIXTURE);
  const [prediction] = model.predict([{ price: 12.5, stock: 350, supplier: 'north' }]);
  expect(prediction).toEqual({ mean: expect.closeTo(2970.5399, 3), variance: expect.closeTo(13378.29, 1) });
  expect(model.bandTerms([]).method).toBe('uniform');
});

it('loads what version 3 wrote', async () => {
  const model = await loadModel(FIXTURE.replace('model-1', 'model-3'));
  const [{ lower, upper }] = model.band([{ a: 0.1, b: 0.2 }]);
  expect(model.summary.chosen.transform).toMatch(/^log/);
  expect([lower, upper]).toEqual([expect.closeTo(Math.exp(0.7), 2), expect.closeTo(Math.exp(0.7), 2)]);
});

it('loads what version 2 wrote', async () => {
  const { responses } = await loadModel(FIXTURE.replace('model-1', 'model-2'));
  const point = [{ load: 0.7, servers: 2 }];
  expect(responses.wait.summary.chosen.transform).toMatch(/^log/);
  expect(responses.wait.predict(point)).toEqual([
    { mean: expect.closeTo(33.3306, 4), variance: expect.closeTo(0.0248875, 6) },
  ]);
  expect(responses.cost.predict(point)[0].mean).toBeCloseTo(20.66711, 4);
});

it.each([
  [(text) => text.replace('"version":1', '"version":4'), 'has format version 4'],
  [(text) => text.slice(0, -100), 'is damaged: it is not whole JSON'],
  [(text) => text.replace('"means":[', '"means":[1'), 'is damaged: its checksum'],
  [() => '{ "budget": 5 }', 'is not a saved model'],
])('names what is wrong with a file (%#)', async (change, message) => {
  const file = join(scratchFolder(), 'model.json');
  writeFileSync(file, change(readFileSync(FIXTURE, 'utf8')));
  await expect(loadModel(file)).rejects.toThrow(message);
});

it('needs the user’s own kernel again, and notices another of the same name', async () => {
  const tilted = (slope) =>
    defineKernel({ name: 'tilted', create: () => markovKernel({ p: (x) => 1 + slope * x, q: () => 1 }) });
  const { model, file } = await saved({ kernel: tilted(1) });
  expect(model.summary.path).toBe('sparse');
  expect((await loadModel(file, { plugins: [tilted(1)] })).predict(probes)).toEqual(model.predict(probes));
  await expect(loadModel(file)).rejects.toThrow('needs the kernel "tilted"');
  await expect(loadModel(file, { plugins: [tilted(9)] })).rejects.toThrow('no longer predicts');
});

it('never loads a file that a model names', async () => {
  const folder = scratchFolder();
  const [code, mark, file] = ['kernel.mjs', 'ran', 'model.json'].map((name) => join(folder, name));
  writeFileSync(code, `import { writeFileSync } from 'node:fs'; writeFileSync(${JSON.stringify(mark)}, '');`);
  const stored = JSON.parse(readFileSync(FIXTURE, 'utf8'));
  stored.content.kernel = { use: code };
  stored.checksum = createHash('sha256').update(JSON.stringify(stored.content)).digest('hex');
  writeFileSync(file, JSON.stringify(stored));
  await expect(loadModel(file)).rejects.toThrow('needs the kernel');
  expect(existsSync(mark)).toBe(false);
});
