import { once } from 'node:events';
import type { Executor, ExecutorContext, Job, Outcome } from '@simlode/core';
import type { Queue, QueueEvents } from 'bullmq';
import type { Connection } from './connection.ts';
import { concurrencyIn, decodeReply, EVICTION, encodeRequest, isEvicted, jobKey, queueName } from './format.ts';

/** Trials in Redis at a time, which bounds its memory and the cost of a check. */
const WINDOW = 2000;
const CHECK_MILLISECONDS = 1000;
const CHECKS_BEFORE_WARNING = 5;
/** A result that no coordinator collects waits a week for a resume. */
const RETENTION = { age: 7 * 24 * 3600 };

/** One call of `run`. */
interface Batch {
  /** A stack, with the next job last. */
  readonly waiting: Job[];
  readonly sent: Map<string, Job>;
  readonly report: (id: number, outcome: Outcome) => void;
  end(error?: unknown): void;
}

/**
 * Events bring results quickly. They can be missed, and Redis may lose jobs by a restart or by eviction, so every
 * unfinished trial is also checked each second. A trial is reported when it leaves `sent`, and so only once.
 */
export class Coordinator implements Executor {
  private readonly queue: Queue;
  private readonly events: QueueEvents;
  private readonly batches = new Set<Batch>();
  /** Keys of jobs to remove at the next check, which keeps that work from delaying the next batch. */
  private readonly spent: string[] = [];
  private readonly timer = setInterval(() => this.check(), CHECK_MILLISECONDS);
  private isChecking = false;
  private checksWithoutWorkers = 0;
  private hasWarnedOfEviction = false;
  /** How many trials the workers now connected can run at once; 0 if that is not known. */
  private offered = 0;

  constructor(
    private readonly connection: Connection,
    private readonly context: ExecutorContext,
  ) {
    const { bullmq, options, complain, refused } = connection;
    const name = queueName(context.simulatorId);
    this.queue = new bullmq.Queue(name, options).on('error', complain);
    this.events = new bullmq.QueueEvents(name, options)
      .on('error', complain)
      .on('completed', ({ jobId, returnvalue }) => this.settle(jobId, decodeReply(returnvalue)))
      .on('failed', ({ jobId }) => this.reconcile(jobId).catch(complain));
    refused.addEventListener('abort', () => {
      for (const batch of this.batches) batch.end(refused.reason);
    });
  }

  /** A connection that is refused never becomes ready. `run` then gives the cause. */
  async ready(): Promise<void> {
    const { complain, refused } = this.connection;
    const counted = this.events.waitUntilReady().then(() => this.countWorkers().catch(complain));
    await Promise.race([counted, once(refused, 'abort')]);
  }

  capacity(): number {
    const { workers } = this.context;
    return this.offered > 0 ? Math.min(this.offered, workers ?? this.offered) : (workers ?? 1);
  }

  run(jobs: readonly Job[], report: Batch['report'], signal: AbortSignal): Promise<void> {
    if (signal.aborted) return Promise.resolve();
    return new Promise((resolve, reject) => {
      this.connection.refused.throwIfAborted();
      const withdraw = (): void => {
        batch.end();
        this.spent.push(...batch.sent.keys());
      };
      const end = (error?: unknown): void => {
        this.batches.delete(batch);
        signal.removeEventListener('abort', withdraw);
        if (error === undefined) resolve();
        else reject(error);
      };
      const batch: Batch = { waiting: jobs.toReversed(), sent: new Map(), report, end };
      signal.addEventListener('abort', withdraw);
      this.batches.add(batch);
      this.advance(batch);
    });
  }

  close(): Promise<void> {
    clearInterval(this.timer);
    return this.connection.close(Promise.all([this.events.close(), this.removeSpent()]).then(() => this.queue.close()));
  }

  private advance(batch: Batch): void {
    const room = WINDOW - batch.sent.size;
    const next = batch.waiting.splice(Math.max(0, batch.waiting.length - room)).reverse();
    const keyed = next.map((job): [string, Job] => [jobKey(this.context.studyId, job), job]);
    for (const [key, job] of keyed) batch.sent.set(key, job);
    if (batch.sent.size === 0) batch.end();
    this.add(keyed).catch(this.connection.complain);
  }

  private async add(keyed: readonly [string, Job][]): Promise<void> {
    if (keyed.length === 0) return;
    await this.queue.addBulk(
      keyed.map(([jobId, job]) => ({
        name: 'trial',
        data: encodeRequest(this.context.simulatorId, job),
        opts: { jobId, removeOnComplete: RETENTION, removeOnFail: RETENTION },
      })),
    );
  }

  private batchOf(key: string): Batch | undefined {
    for (const batch of this.batches) if (batch.sent.has(key)) return batch;
    return undefined;
  }

  private settle(key: string, outcome: Outcome): void {
    const batch = this.batchOf(key);
    const job = batch?.sent.get(key);
    if (!batch || !job) return;
    batch.sent.delete(key);
    try {
      batch.report(job.id, outcome);
    } catch (error) {
      // The result stays in Redis, for a resume.
      batch.end(error);
      return;
    }
    this.spent.push(key);
    if (this.batches.has(batch)) this.advance(batch);
  }

  private async removeSpent(): Promise<void> {
    await Promise.all(this.spent.splice(0).map((key) => this.queue.remove(key)));
  }

  private async check(): Promise<void> {
    if (this.isChecking || this.batches.size === 0) return;
    this.isChecking = true;
    try {
      await Promise.all([...this.batches].flatMap(({ sent }) => [...sent.keys()].map((key) => this.reconcile(key))));
      await this.countWorkers();
      await this.removeSpent();
    } catch (error) {
      this.connection.complain(error);
    }
    this.isChecking = false;
  }

  /** Collects the trial's result if there is one, and sends the trial again if Redis has lost any part of it. */
  private async reconcile(key: string): Promise<void> {
    if (!this.batchOf(key)) return;
    const state = await this.queue.getJobState(key);
    if (state === 'unknown') return this.resend(key);
    if (state === 'waiting') return;
    const stored = await this.queue.getJob(key);
    if (!stored || isEvicted(stored.data)) {
      if (this.batchOf(key) && !this.hasWarnedOfEviction) {
        this.hasWarnedOfEviction = true;
        this.context.warn(EVICTION);
      }
      return this.resend(key);
    }
    if (!stored.finishedOn) return;
    this.settle(key, stored.failedReason ? failure(stored.failedReason) : decodeReply(stored.returnvalue));
  }

  /** What is left of a job would keep its key from being added again. */
  private async resend(key: string): Promise<void> {
    if (this.batchOf(key)) await this.queue.remove(key);
    const job = this.batchOf(key)?.sent.get(key);
    if (job) await this.add([[key, job]]);
  }

  private async countWorkers(): Promise<void> {
    const { active, waiting } = await this.queue.getJobCounts('active', 'waiting');
    // Some hosted servers do not list their clients. Then the count grows for as long as nothing has to wait.
    const clients = await this.queue.getWorkers().catch(() => []);
    const announced = clients.reduce((total, { rawname }) => total + concurrencyIn(rawname), 0);
    this.offered = announced || (this.context.workers ?? (waiting > 0 ? active : 2 * active));
    this.checksWithoutWorkers = waiting > 0 && active === 0 ? this.checksWithoutWorkers + 1 : 0;
    if (this.checksWithoutWorkers !== CHECKS_BEFORE_WARNING) return;
    this.context.warn(
      `No worker at ${this.connection.address} has simulator ${this.context.simulatorId}. ` +
        'Start one: simlode worker --redis URL FILE',
    );
  }
}

function failure(reason: string): Outcome {
  return { error: reason.includes('stalled') ? 'Every worker that took this trial died or lost Redis.' : reason };
}
