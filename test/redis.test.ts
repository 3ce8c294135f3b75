import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { connect, createServer as createPlainServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { createServer } from 'node:tls';
import { Queue } from 'bullmq';
import { Redis } from 'ioredis';
import { describe, expect, onTestFinished, test } from 'vitest';
import { freePort, hasRedisServer, RedisServer } from '../packages/bench/src/parallel/redis-server.ts';
import { project } from './support/command-line.ts';
import { eventually, parallelProject, STUDY } from './support/parallel.ts';
import { familyIn, SLEEPER, untilEnded } from './support/processes.ts';

const isInstalled = hasRedisServer();

if (!isInstalled) {
  process.stderr.write('Skipped: the tests of distributed runs, because redis-server is not installed.\n');
  test.runIf(process.env.CI)('redis-server is installed', () => expect.fail('Install redis-server: CI needs it.'));
}

let serial = null;
async function serialRun() {
  serial ??= await parallelProject().run('serial', STUDY);
  return serial;
}

async function cluster(settings = {}) {
  const redis = await new RedisServer(settings).start();
  onTestFinished(() => redis.kill());
  const place = parallelProject();
  const study = { ...STUDY, executor: { use: 'bullmq', url: redis.url } };
  const startWorker = (...flags) =>
    place.launch(['worker', '--redis', redis.url, place.write('worker.json', STUDY), ...flags]);
  return {
    ...place,
    redis,
    study,
    startWorker,
    /** Serves Redis through a proxy, once `admit` has seen each socket, and gives the proxy's port. */
    async behind(createProxy, admit) {
      const proxy = createProxy(async (socket) => {
        await admit(socket.on('error', () => {}));
        socket.pipe(connect(redis.port, '127.0.0.1').on('error', () => {})).pipe(socket);
      }).listen(0, '127.0.0.1');
      onTestFinished(() => void proxy.close());
      await once(proxy, 'listening');
      return proxy.address().port;
    },
    client() {
      const client = new Redis(redis.url).on('error', () => {});
      onTestFinished(() => client.disconnect());
      return client;
    },
    /** Resolves with one worker in the middle of the tenth trial. */
    async blockedRun(...flags) {
      place.write('gate');
      const running = { worker: startWorker(...flags), coordinator: place.begin('out', study) };
      await eventually(() => expect(place.calls()).toBe(10));
      return { ...running, unblock: () => rmSync(place.path('gate')) };
    },
  };
}

describe.runIf(isInstalled)('through Redis', () => {
  test('two studies at once each match a serial run, and the password is written nowhere', async () => {
    const { startWorker, begin, outcome, run, calls, path, redis, study } = await cluster();
    const worker = startWorker('--workers', '2');
    const [first, second] = [begin('first', study), begin('second', study, '--seed', '2')];
    const outcomes = await Promise.all([outcome(first, 'first'), outcome(second, 'second')]);
    expect(calls()).toBe(2 * STUDY.budget);
    expect(outcomes).toEqual([await serialRun(), await run('serial', STUDY, '--seed', '2')]);
    worker.child.kill('SIGTERM');
    expect((await worker.ended).code).toBe(0);
    const stored = readdirSync(path('first')).map((name) => readFileSync(path(`first/${name}`), 'utf8'));
    expect(
      [...stored, first.output.stdout, first.output.stderr, worker.output.stdout, worker.output.stderr].join(),
    ).not.toContain(redis.password);
  });

  test('a study with a requirement matches a serial run', async () => {
    const { launch, write, run, redis } = await cluster();
    const model = 'export default ({ a }, rng) => ({ cost: a, wait: rng.exponential(1 + 4 * a) });';
    const simulator = `./${write('queue.mjs', model)}`;
    const study = { ...STUDY, simulator, optimizer: 'auto', requirements: ['wait <= 0.4'] };
    launch(['worker', '--redis', redis.url, write('worker.json', study), '--workers', '2']);
    const remote = await run('remote', { ...study, executor: { use: 'bullmq', url: redis.url } });
    expect(remote.result.requirements).toMatchObject([{ requirement: 'wait <= 0.4', mean: expect.any(Number) }]);
    expect(remote).toEqual(await run('serial', study));
  });

  test('the trial of a killed worker goes to another, and counts once', async () => {
    const { blockedRun, startWorker, outcome } = await cluster();
    const { worker, coordinator } = await blockedRun('--lease', '2');
    worker.child.kill('SIGKILL');
    startWorker('--lease', '2');
    expect(await outcome(coordinator, 'out')).toEqual(await serialRun());
  });

  test('a restart of Redis that loses every job loses no trial', async () => {
    const { blockedRun, outcome, redis } = await cluster();
    const { worker, coordinator, unblock } = await blockedRun();
    await redis.kill();
    unblock();
    await eventually(() => expect(coordinator.output.stderr).toContain('Trying again'));
    await redis.start();
    expect(await outcome(coordinator, 'out')).toEqual(await serialRun());
    expect(coordinator.output.stderr + worker.output.stderr).not.toContain(redis.password);
  });

  test('a killed coordinator resumes and repeats nothing, not even a trial that outlasts the lease', async () => {
    const { blockedRun, launch, outcome, calls } = await cluster();
    const { coordinator, unblock } = await blockedRun('--lease', '4');
    coordinator.child.kill('SIGKILL');
    await Promise.all([coordinator.ended, sleep(4500)]);
    unblock();
    expect(await outcome(launch(['resume', 'out', '--json']), 'out')).toEqual(await serialRun());
    expect(calls()).toBe(STUDY.budget);
  });

  test('Ctrl-C stops a coordinator whose Redis is down', async () => {
    const { blockedRun, outcome, redis } = await cluster();
    const { coordinator } = await blockedRun();
    await redis.kill();
    coordinator.child.kill('SIGINT');
    expect((await outcome(coordinator, 'out', 130)).result.status).toBe('stopped');
  });

  test('a worker rejects bad jobs, leaves those of another model of the same name, and goes on', async () => {
    const { startWorker, begin, write, calls, client, study } = await cluster();
    const worker = startWorker();
    const other = begin('other', { ...study, simulator: `./${write('other/model.ts', 'export default () => 1;')}` });
    const simulator = await eventually(() => worker.output.stderr.match(/simulator (\w+) at/)[1]);
    const queue = new Queue(`trials-${simulator}`, { connection: client(), prefix: 'simlode' });
    const good = { version: 1, simulator, id: 0, seed: 1, x: { a: 0.5, mode: 'fast' } };
    const bad = [
      'text',
      { ...good, version: 3 },
      { ...good, version: 2, x: { mode: ['fast', 'ls'] } },
      { ...good, simulator: './fragile.ts' },
      { ...good, x: { mode: 'ls' } },
    ];
    const jobs = await queue.addBulk([...bad, good].map((data) => ({ name: 'trial', data })));
    const states = () => Promise.all(jobs.map((job) => job.getState()));
    await eventually(async () => expect(await states()).toEqual([...bad.map(() => 'failed'), 'completed']));
    await eventually(() => expect(other.output.stderr).toContain('No worker'));
    expect(calls()).toBe(1);
  });

  test('an eager study finds out how many workers it has, and goes on past a trial that is stuck', async () => {
    const { startWorker, begin, write, outcome, calls, path, study } = await cluster();
    write('gate');
    startWorker('--workers', '3');
    const coordinator = begin('out', { ...study, schedule: 'eager', batch: 4 });
    await eventually(() => expect(calls()).toBeGreaterThan(30));
    await eventually(() => expect(readFileSync(path('out/journal.jsonl'), 'utf8')).toContain('"workers":3'));
    rmSync(path('gate'));
    expect((await outcome(coordinator, 'out')).trials).toHaveLength(STUDY.budget);
    expect(calls()).toBe(STUDY.budget);
  });

  test('a worker whose model is edited hands its trial back, says why, and ends', async () => {
    const { blockedRun, startWorker, outcome, path, calls } = await cluster();
    const { worker, coordinator, unblock } = await blockedRun();
    const original = readFileSync(path('model.ts'));
    appendFileSync(path('model.ts'), '// edited');
    unblock();
    const { code, stderr } = await worker.ended;
    expect([code, calls(), stderr]).toEqual([1, 10, expect.stringContaining('model of worker.json has changed')]);
    writeFileSync(path('model.ts'), original);
    startWorker();
    expect(await outcome(coordinator, 'out')).toEqual(await serialRun());
    expect(calls()).toBe(STUDY.budget + 1);
  });

  test.each([
    ['the jobs', /:\d+-\w+$/],
    ['the lists that hold the jobs', /:(wait|active)$/],
  ])('trials are sent again when Redis evicts %s', async (_what, pattern) => {
    const { blockedRun, outcome, client } = await cluster();
    const { coordinator, unblock } = await blockedRun();
    const redis = client();
    expect(await redis.del((await redis.keys('simlode:*')).filter((key) => pattern.test(key)))).toBeGreaterThan(1);
    unblock();
    expect(await outcome(coordinator, 'out')).toEqual(await serialRun());
  });

  test('cluster mode is refused with the cause', async () => {
    const mode = { 'cluster-enabled': 'yes', 'cluster-port': await freePort(), dir: project() };
    const { begin, study } = await cluster(mode);
    const { code, stderr } = await begin('out', study).ended;
    expect([code, stderr]).toEqual([2, expect.stringContaining('cluster mode')]);
  });

  // A replica of itself never catches up, and calls no other server.
  const demote = (admin) => admin.replicaof('127.0.0.1', admin.options.port);

  test.each([
    ['becomes a replica', demote, 'read-only replica'],
    [
      'becomes a replica that serves no stale data',
      (admin) => admin.config('SET', 'replica-serve-stale-data', 'no').then(() => demote(admin)),
      'read-only replica',
    ],
    ['takes away the right to write', (admin) => admin.acl('SETUSER', 'default', '-@write'), 'denies access'],
  ])('a server that %s stops a study that only waits, and its worker', async (_what, change, cause) => {
    const { blockedRun, client } = await cluster();
    const { worker, coordinator, unblock } = await blockedRun();
    const admin = client();
    // With its finished jobs removed, the study has nothing left to write.
    await eventually(async () => expect(await admin.keys('simlode:*:completed')).toEqual([]));
    await change(admin);
    unblock();
    const stopped = { code: 1, stderr: expect.stringContaining(cause) };
    expect(await Promise.all([coordinator.ended, worker.ended])).toMatchObject([stopped, stopped]);
  });

  test.each(['run', 'worker'])('%s stops if the password changes between two of its connections', async (command) => {
    const { launch, write, behind, client, redis } = await cluster();
    let connections = 0;
    const port = await behind(
      createPlainServer,
      () => ++connections === 2 && client().config('SET', 'requirepass', 'new'),
    );
    const url = `redis://:${redis.password}@127.0.0.1:${port}`;
    const { ended } = launch([command, write('late.json', { ...STUDY, executor: { use: 'bullmq', url } })]);
    expect(await ended).toMatchObject({ code: 1, stderr: expect.stringContaining('denies access') });
  });

  test('a replica is refused with the cause', async () => {
    const { startWorker, client } = await cluster();
    await demote(client());
    expect(await startWorker().ended).toMatchObject({ code: 2, stderr: expect.stringContaining('read-only replica') });
  });

  test('rediss:// checks the certificate, and every connection sends the server’s name', async () => {
    const { launch, write, path, outcome, behind, redis } = await cluster();
    const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost';
    execFileSync('openssl', `${request} -keyout key -out cert`.split(' '), { cwd: path(''), stdio: 'ignore' });
    const names = new Set();
    const keys = { key: readFileSync(path('key')), cert: readFileSync(path('cert')) };
    const port = await behind(createServer.bind(null, keys), (socket) => names.add(socket.servername));
    const url = `rediss://:${redis.password}@localhost:${port}`;
    const file = write('tls.json', { ...STUDY, executor: { use: 'bullmq', url } });
    expect((await launch(['worker', file]).ended).stderr).toContain('self-signed');
    const trusting = { NODE_EXTRA_CA_CERTS: path('cert') };
    launch(['worker', file], trusting);
    expect(await outcome(launch(['run', file, '--out', 'out', '--json'], trusting), 'out')).toEqual(await serialRun());
    expect([...names]).toEqual(['localhost']);
  });

  test('--timeout ends the program of a command', async () => {
    const { launch, begin, write, path, study } = await cluster();
    const file = write('slow.json', { ...study, simulator: SLEEPER });
    launch(['worker', file, '--timeout', '1']);
    begin('out', { ...study, simulator: SLEEPER });
    await untilEnded(await familyIn(path('')));
  });

  test('a wrong password and missing packages are explained, without the password', async () => {
    const { begin, launch, write, redis } = await cluster();
    const url = redis.url.replace(redis.password, 'hunter2');
    const refused = await begin('out', { ...STUDY, executor: { use: 'bullmq', url } }).ended;
    expect([refused.code, refused.stderr]).toEqual([2, expect.stringContaining('WRONGPASS')]);
    write('hook.mjs', `export const resolve = (name, context, next) => next(name === 'bullmq' ? './absent' : name);`);
    write('hide.mjs', `(await import('node:module')).register('./hook.mjs', import.meta.url);`);
    const bare = await launch(['worker', 'out.json'], { NODE_OPTIONS: '--import ./hide.mjs' }).ended;
    expect([bare.code, bare.stderr]).toEqual([2, expect.stringContaining('npm install bullmq ioredis')]);
    expect(refused.stderr + bare.stderr).not.toContain('hunter2');
  });
});
