import { once } from 'node:events';
import { type Choice, type Evaluate, type Job, messageOf, type Outcome, RunError } from '@simlode/core';
import type { Job as StoredJob, Worker } from 'bullmq';
import { type Connection, connect } from './connection.ts';
import { decodeRequest, encodeReply, queueName, workerName } from './format.ts';

/** A trial that outlives this many more workers is taken to be what kills them, and fails. */
const REASSIGNMENTS = 3;
const RETRY_MILLISECONDS = 1000;

/** A simulator from the worker's own configuration. */
export interface ServedSimulator {
  readonly simulatorId: string;
  /** The study file that names it. */
  readonly file: string;
  readonly evaluate: Evaluate;
  /** Whether its files hold other code than its id stands for. */
  hasChanged(): boolean;
  /** The choices and items of its variables: the only text that a job may hand it. */
  readonly choices: readonly { readonly name: string; readonly choice: Choice }[];
}

export interface ServeOptions {
  readonly url: string | undefined;
  readonly simulators: readonly ServedSimulator[];
  /** Trials of each simulator that run at a time. */
  readonly concurrency: number;
  /** Seconds of silence after which this worker's trials go to another. */
  readonly lease: number;
  readonly signal: AbortSignal;
  readonly log: (message: string) => void;
}

/** Text could become a program's argument, so it must come from the worker's own study file. */
function checkText({ x }: Job, { choices }: ServedSimulator): void {
  const isStray = (name: string, value: unknown): boolean =>
    typeof value === 'string' && !choices.some((own) => own.name === name && own.choice === value);
  const stray = Object.entries(x).find(([name, setting]) => [setting].flat().some((value) => isStray(name, value)));
  if (!stray) return;
  const name = JSON.stringify(stray[0].slice(0, 100));
  throw new Error(`The worker rejected a job: its study file has no such choice for ${name}. Add it there.`);
}

/** A BullMQ worker fetches one job a round trip, so many slots are split among several that fetch side by side. */
function sharesOf(concurrency: number): number[] {
  const workers = Math.ceil(Math.sqrt(concurrency));
  return Array.from({ length: workers }, (_, index) => Math.floor((concurrency + index) / workers));
}

/** The BullMQ workers of one simulator. */
class Service {
  readonly running = new Set<Outcome | Promise<Outcome>>();
  /** Aborts when the model is found to have changed. */
  private readonly retirement = new AbortController();
  readonly retired: Promise<unknown> = once(this.retirement.signal, 'abort');
  private readonly workers: Worker[];

  constructor(
    private readonly simulator: ServedSimulator,
    private readonly connection: Connection,
    private readonly options: ServeOptions,
  ) {
    this.workers = sharesOf(options.concurrency).map((concurrency) =>
      new connection.bullmq.Worker(queueName(simulator.simulatorId), (stored) => this.runTrial(stored), {
        ...connection.options,
        name: workerName(concurrency),
        concurrency,
        lockDuration: Math.ceil(1000 * options.lease),
        stalledInterval: Math.ceil(500 * options.lease),
        maxStalledCount: REASSIGNMENTS,
        runRetryDelay: RETRY_MILLISECONDS,
      }).on('error', connection.complain),
    );
  }

  ready(): Promise<unknown> {
    return Promise.all(this.workers.map((worker) => worker.waitUntilReady()));
  }

  close(): Promise<unknown> {
    return Promise.allSettled(this.workers.map((worker) => worker.close()));
  }

  private async runTrial(stored: StoredJob): Promise<object> {
    const job = this.accept(stored.data);
    await this.handBackIfChanged(stored);
    const running = this.simulator.evaluate(job, new AbortController().signal);
    this.running.add(running);
    const outcome = await Promise.resolve(running).finally(() => this.running.delete(running));
    // A program reads its script after it has started, so either version may have answered.
    await this.handBackIfChanged(stored);
    return encodeReply(outcome);
  }

  private accept(data: unknown): Job {
    try {
      const job = decodeRequest(data, this.simulator.simulatorId);
      checkText(job, this.simulator);
      return job;
    } catch (error) {
      this.options.log(messageOf(error));
      throw error;
    }
  }

  private async handBackIfChanged(stored: StoredJob): Promise<void> {
    const { file, simulatorId } = this.simulator;
    if (!this.retirement.signal.aborted) {
      if (!this.simulator.hasChanged()) return;
      this.options.log(
        `The model of ${file} has changed since this worker started, so it takes no more trials of simulator ${simulatorId}.`,
      );
      void this.close();
      this.retirement.abort();
    }
    await stored.moveToWait(stored.token).catch(this.connection.complain);
    throw new this.connection.bullmq.WaitingError();
  }
}

/** Runs trials from Redis until `signal` aborts, then finishes those under way. */
export async function serve(options: ServeOptions): Promise<void> {
  const { simulators, concurrency, signal, log } = options;
  const connection = await connect(options.url, '--redis', log);
  const stop = AbortSignal.any([signal, connection.refused]);
  const services = simulators.map((simulator) => new Service(simulator, connection, options));
  const untilRetired = async (): Promise<void> => {
    await Promise.all(services.map((service) => service.ready()));
    const ids = simulators.map(({ simulatorId }) => simulatorId).join(', ');
    log(`Waiting for trials of simulator ${ids} at ${connection.address}, ${concurrency} at a time.`);
    await Promise.all(services.map(({ retired }) => retired));
  };
  if (!stop.aborted) await Promise.race([once(stop, 'abort'), untilRetired()]);
  const closing = Promise.all(services.map((service) => service.close()));
  const underWay = (): unknown[] => services.flatMap(({ running }) => [...running]);
  if (underWay().length > 0) log(`Finishing the trials under way (${underWay().length}).`);
  while (underWay().length > 0) await Promise.allSettled(underWay());
  await connection.close(closing);
  connection.refused.throwIfAborted();
  if (!signal.aborted) throw new RunError('No model is left as it was. Start the worker again to serve the new code.');
}
