import { createHash } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { type FitSummary, InputError, isRecord, type Tuning, type Variables } from '@simlode/core';
import { evenSample, sum } from '@simlode/numerics';
import { z } from 'zod';
import { readText } from '../config/read-text.ts';
import { fileError, writeAtomically } from '../journal/files.ts';
import { isJson } from '../json.ts';
import type { ModelParts } from './model-parts.ts';

const FORMAT = 'simlode-model';
const VERSION = 3;
/** A JavaScript string holds little more. */
const MAX_MEGABYTES = 500;
const BYTES_PER_NUMBER = 21;
/** Beside its coordinates. */
const NUMBERS_PER_POINT = 4;
const CHECK_POINTS = 4;

const numbers = z.custom<number[]>((value) => Array.isArray(value) && value.every(Number.isFinite));
const namedSlot = z.looseObject({ use: z.string() });

/** The model of one response. */
const responseSchema = z.object({
  output: z.string(),
  source: z.string(),
  summary: z.custom<FitSummary>(isRecord),
  kernel: namedSlot,
  estimator: namedSlot,
  tuning: z.custom<Tuning>(isRecord),
  seed: z.int(),
  areNodes: z.boolean(),
  isGrid: z.boolean(),
  /** Coordinates on the unit cube. With `axes`, only those that differ from the centre's. */
  points: z.array(z.object({ axes: numbers.optional(), coordinates: numbers })).min(1),
  means: numbers,
  replications: numbers,
  noiseVariances: numbers.optional(),
  /** What `checkMeans` gave when the model was saved. */
  check: numbers,
  /** Version 1 has none, and version 2 has a `freedom` too, which is not needed. */
  calibration: z.object({ factor: z.number().min(1), caution: z.number().min(1) }).optional(),
});

const contentSchema = responseSchema.extend({
  variables: z.custom<Variables>(isRecord),
  /** Those that JSON can hold. */
  constraints: z.array(z.unknown()).default([]),
  others: z.array(responseSchema).default([]),
});

export type ResponseContent = z.output<typeof responseSchema>;
export type ModelContent = z.output<typeof contentSchema>;

/** The mean near a few of the points. A model that is rebuilt with other code gives others. */
export function checkMeans({ encoding, moves, surrogate }: ModelParts): number[] {
  return evenSample(moves, CHECK_POINTS).map((move) =>
    surrogate.mean(encoding.encode(encoding.toPoint(move).map((coordinate) => 0.05 + 0.8 * coordinate))),
  );
}

function checksumOf(content: unknown): string {
  return createHash('sha256').update(JSON.stringify(content)).digest('hex');
}

function contentOf(parts: ModelParts): ResponseContent {
  const { encoding, moves, samples, slots, seed, isGrid, output, source } = parts;
  for (const [place, slot] of Object.entries(slots)) {
    if (isJson(slot)) continue;
    throw new InputError(place, 'has options that a file cannot hold, such as a function. Move them into its plugin.');
  }
  return {
    ...{ output, source, summary: parts.summary(), ...slots, seed, isGrid },
    tuning: parts.surrogate.tuning,
    calibration: parts.calibrated?.().calibration,
    areNodes: samples.points.nodes !== undefined,
    points: moves.map(({ axes, coordinates }) => ({
      axes: axes.length < encoding.cube.dimension ? [...axes] : undefined,
      coordinates: [...coordinates],
    })),
    means: Array.from(samples.means),
    replications: Array.from(samples.replications),
    noiseVariances: samples.noiseVariances && Array.from(samples.noiseVariances),
    check: checkMeans(parts),
  };
}

/** @param responses The parts of each response's model, first the one that the file is of. */
export function writeModel(file: string, responses: readonly ModelParts[]): void {
  const numberCount = sum(responses.flatMap(({ moves }) => moves.map(({ axes }) => axes.length + NUMBERS_PER_POINT)));
  if (numberCount * BYTES_PER_NUMBER > MAX_MEGABYTES * 2 ** 20) {
    throw new InputError(
      file,
      `would be larger than the limit of ${MAX_MEGABYTES} MB. Fit fewer points, or a sparse grid.`,
    );
  }
  const [{ encoding, constraints }] = responses;
  const [first, ...others] = responses.map(contentOf);
  const content: ModelContent = {
    variables: encoding.cube.variables,
    constraints: constraints.filter(isJson),
    ...first,
    others,
  };
  try {
    mkdirSync(dirname(file), { recursive: true });
  } catch (error) {
    throw fileError(file, error);
  }
  writeAtomically(
    file,
    `${JSON.stringify({ format: FORMAT, version: VERSION, checksum: checksumOf(content), content })}\n`,
  );
}

export async function readModel(file: string): Promise<ModelContent> {
  const { text } = await readText(file, MAX_MEGABYTES);
  const damaged = (sign: string): InputError =>
    new InputError(file, `is damaged: ${sign}. Restore it from a copy, or fit the model again.`);
  const stored = parsed(text);
  if (stored === undefined && text.slice(0, 100).includes(FORMAT)) throw damaged('it is not whole JSON');
  if (stored?.format !== FORMAT) {
    throw new InputError(file, 'is not a saved model. Name a file that "simlode fit" or model.save wrote.');
  }
  if (typeof stored.version === 'number' && stored.version > VERSION) {
    throw new InputError(
      file,
      `has format version ${stored.version}, and this release reads up to ${VERSION}. Upgrade simlode.`,
    );
  }
  if (![1, 2, VERSION].includes(stored.version as number)) throw damaged('it has no version');
  if (stored.checksum !== checksumOf(stored.content ?? null)) throw damaged('its checksum does not match');
  const { data: content, error } = contentSchema.safeParse(stored.content);
  if (error) throw damaged(`${error.issues[0].path.join('.') || 'its content'} is wrong`);
  for (const { points, means, replications, noiseVariances = means } of [content, ...content.others]) {
    if ([means, replications, noiseVariances].some(({ length }) => length !== points.length)) {
      throw damaged('its lists differ in length');
    }
  }
  return content;
}

function parsed(text: string): Record<string, unknown> | undefined {
  try {
    const value: unknown = JSON.parse(text);
    return isRecord(value) ? value : {};
  } catch {
    return undefined;
  }
}
