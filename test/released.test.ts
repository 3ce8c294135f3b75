import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { outputOf, project, ROOT, start } from './support/command-line.ts';

async function compiled(program) {
  const folder = project({ 'package.json': '{ "type": "module" }', 'program.ts': program });
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(ROOT, join(folder, 'node_modules/simlode'));
  const flags = ['--strict', '--skipLibCheck', '--module', 'nodenext', 'program.ts'];
  await outputOf(start(folder, join(ROOT, 'node_modules/.bin/tsc'), flags).ended);
  return JSON.parse(await outputOf(start(folder, process.execPath, ['program.js']).ended));
}

const released = (name) => readFileSync(join(ROOT, 'test/fixtures/released', name), 'utf8');

it('compiles and runs a program that narrows and wraps the released types', async () => {
  const labels = ['5 to 20', '0 to 9', 'a or b'];
  expect(await compiled(released('program.ts'))).toEqual(['b', labels, labels]);
});

it('compiles and runs a program that reads configs and makes a model of its own', async () => {
  expect(await compiled(released('readers.ts'))).toEqual([2, 9, [1, 3]]);
});

it('types boolean outputs, a time without a budget, and further responses beside them', async () => {
  const program = `import { compare, type Countable, createStudy, fit, type OptimizeConfig, optimize, select } from 'simlode';
const variables = { a: [0, 1] } as const;
const simulator = ({ a }: { a: number }) => ({ a, late: a > 2 });
const config: OptimizeConfig<typeof variables, Countable> = { variables, simulator, budget: 20 };
const accepted = () => [
  optimize(config),
  optimize({ variables, simulator, time: '1m' }),
  optimize<typeof variables>({ variables, simulator, time: '1m' }),
  createStudy(config),
  select({ ...config, candidates: [], indifference: 1 }),
  compare({ problems: [config], optimizers: [] }),
  // @ts-expect-error Neither a budget nor a time.
  optimize({ variables, simulator }),
];
const { responses } = await fit({ ...config, responses: ['late', 'a'] });
console.log(JSON.stringify(Object.keys(responses.a.responses)));
`;
  expect(await compiled(program)).toEqual(['a']);
});

it('types the later kinds of variable beside them', async () => {
  const program = `import { type AnyVariables, createStudy, type Settings } from 'simlode';
const variables = {
  mode: { choices: ['own', 'hired'] },
  vans: { min: 1, max: 9, when: { mode: 'own' } },
  order: { permutation: ['a', 'b'] },
  buffer: { min: 0 },
} as const satisfies AnyVariables;
const x: Settings<typeof variables> = { mode: 'hired', order: ['b', 'a'], buffer: 3 };
// @ts-expect-error It may be absent.
const vans: number = x.vans;
// @ts-expect-error No such item.
const wrong = () => createStudy({ variables, start: { order: ['c'] }, budget: 9 });
const unknown: AnyVariables = variables;
const study = await createStudy({ variables: unknown, start: x, goal: 'minimize', budget: 9 });
console.log(JSON.stringify((await study.result()).start));
`;
  expect(await compiled(program)).toEqual({ mode: 'hired', order: ['b', 'a'], buffer: 3 });
});
