import { Cube, InputError, type Plugin, type Samples, type Surrogate, type Tuning } from '@simlode/core';
import { standardDeviation } from '@simlode/numerics';
import { z } from 'zod';
import { pluginKeys } from '../config/schema.ts';
import type { PluginConfig } from '../config/types.ts';
import { validate } from '../config/validate.ts';
import type { Host } from '../host.ts';
import { Plugins } from '../plugins/plugins.ts';
import { builtInName } from '../plugins/registry.ts';
import { DRIFT } from './band.ts';
import { Calibrated } from './calibration.ts';
import { maxMegabytesKey } from './config.ts';
import { Encoding } from './encoding.ts';
import { areEqual, MemoryLimit } from './memory.ts';
import { FittedModel } from './model.ts';
import { checkMeans, type ResponseContent, readModel } from './model-file.ts';
import type { ModelParts } from './model-parts.ts';
import { fitWith } from './modeller.ts';

export interface LoadOptions extends PluginConfig {
  readonly maxMegabytes?: number;
}

const loadSchema = z.object({ ...pluginKeys, maxMegabytes: maxMegabytesKey });

export async function loadModel(file: string, given: unknown, host: Host): Promise<FittedModel> {
  const options = validate(loadSchema, given, '');
  const content = await readModel(file);
  const plugins = await Plugins.open(options, host);
  const encoding = new Encoding(new Cube(content.variables));
  const shared = { encoding, constraints: content.constraints, plugins, file, maxMegabytes: options.maxMegabytes };
  const [first, ...others] = [content, ...content.others].map((response) => checked(response, shared));
  return new FittedModel(first, others);
}

interface Loading extends Pick<ModelParts, 'encoding' | 'constraints'> {
  readonly plugins: Plugins;
  readonly file: string;
  readonly maxMegabytes: number | undefined;
}

function checked(content: ResponseContent, loading: Loading): ModelParts {
  const { plugins, file } = loading;
  const remedy = 'Give the plugins that it was fitted with, under plugins or with --plugin.';
  for (const kind of ['kernel', 'estimator'] as const) {
    const { use } = content[kind];
    const isMeant = ({ name }: Plugin): boolean => name === use || builtInName(name) === use;
    if (plugins.list().some((plugin) => plugin.kind === kind && isMeant(plugin))) continue;
    throw new InputError(file, `needs the ${kind} "${use}", which is not built in. ${remedy}`);
  }
  const parts = rebuild(content, loading);
  const spread = standardDeviation([...content.means, ...content.check]);
  const agrees = (mean: number, index: number): boolean =>
    Math.abs(mean - content.check[index]) <= DRIFT * spread + 1e-12 * Math.abs(mean);
  if (checkMeans(parts).every(agrees)) return parts;
  throw new InputError(file, `no longer predicts what it did when it was saved. ${remedy}`);
}

/** `context.use` finds registered plugins and loads no file, so a model file cannot make code run. */
function rebuild(
  content: ResponseContent,
  { encoding, constraints, plugins, file, maxMegabytes }: Loading,
): ModelParts {
  const { summary, seed, isGrid, noiseVariances, calibration } = content;
  const context = plugins.contextFor({ dimension: encoding.dimension }, '');
  const kernel = context.use('kernel', content.kernel);
  const estimator = context.use('estimator', content.estimator);
  const equalNoise = areEqual(content.replications) && areEqual(noiseVariances ?? []);
  new MemoryLimit({ encoding, estimator, kernel, isGrid }, maxMegabytes, equalNoise).require(
    content.points.length,
    file,
  );
  const everyAxis = encoding.cube.axes.map((_, axis) => axis);
  const moves = content.points.map(({ axes = everyAxis, coordinates }) => ({ axes, coordinates }));
  const samples: Samples = {
    points: encoding.pointSet(moves, content.areNodes),
    means: Float64Array.from(content.means),
    replications: Float64Array.from(content.replications),
    noiseVariances: noiseVariances && Float64Array.from(noiseVariances),
  };
  const withTuning = (tuning: Tuning): Surrogate => fitWith({ kernel, estimator }, samples, seed, { tuning });
  const surrogate = withTuning(content.tuning);
  const calibrated = calibration && new Calibrated(surrogate, calibration, withTuning);
  const { output, source } = content;
  return {
    ...{ encoding, constraints, moves, samples, surrogate, seed, isGrid, output, source },
    slots: { kernel: content.kernel, estimator: content.estimator },
    summary: () => summary,
    calibrated: calibrated && (() => calibrated),
  };
}
