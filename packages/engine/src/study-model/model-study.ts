import {
  Cube,
  clamp,
  type FinishedTrial,
  formatNumber,
  messageOf,
  type NoModel,
  type OutputMap,
  type Point,
  type Prediction,
  type Requirement,
  type RequirementModel,
  type StudyModel,
  type StudyRecord,
  slackOf,
  type Verdict,
} from '@simlode/core';
import { normalQuantile, sum } from '@simlode/numerics';
import type { Host } from '../host.ts';
import type { StoredStudy } from '../journal/replay.ts';
import { BARE_NAME } from '../question/read-question.ts';
import { readConstraints } from '../space/constraints.ts';
import { satisfies } from '../space/linear-row.ts';
import { defaultMethod, type Method, ownMethod } from './method.ts';
import { type Site, sitesOf } from './sites.ts';
import { isConstant, statisticRows } from './statistic-rows.ts';
import { validatedSurface } from './surface.ts';

const FEWEST_SITES = 8;
const MOST_REQUIREMENTS = 6;
/** A chart asks for thousands of verdicts at once, and a smooth model errs by more than it expects beside a kink. */
const SURE_DEVIATIONS = 4;
/** How a journal holds a constraint that was given as code. */
const IN_CODE = 'a function';

export interface Modelling<Scale extends OutputMap> {
  readonly host: Host;
  /** The scale on which these outputs are drawn. */
  scaleOf(outputs: readonly number[]): Scale;
}

interface Subject<Scale extends OutputMap> {
  readonly study: StudyRecord;
  readonly cube: Cube;
  readonly sites: readonly Site[];
  readonly scale: Scale;
  readonly anchor: Point;
}

const unchanged = (value: number): number => value;

function requirementModel(
  requirement: Requirement,
  { sites, cube }: Subject<OutputMap>,
  method: Method,
): RequirementModel {
  const { text, statistic } = requirement;
  const sampleOf = ({ value = 0, responses }: FinishedTrial): number =>
    statistic.sample(responses ?? { [BARE_NAME]: value });
  const rows = statisticRows(sites, statistic, sampleOf, cube, method);
  const verdictOf = ({ mean, variance }: Prediction): Verdict => {
    const [slack, doubt] = [slackOf(requirement, mean), SURE_DEVIATIONS * Math.sqrt(variance)];
    if (slack >= doubt) return 'met';
    return slack < -doubt ? 'broken' : 'unsure';
  };
  if (isConstant(rows)) {
    return { text, checks: [], verdictsAt: (at) => at.map(() => verdictOf({ mean: rows[0].value, variance: 0 })) };
  }
  const { surface, checks } = validatedSurface(rows, cube, method);
  return { text, checks, verdictsAt: (at) => surface.predict(at).map(verdictOf) };
}

function constraintTest({ study, cube, anchor }: Subject<OutputMap>): StudyModel['breaksConstraint'] {
  const constraints = readConstraints(
    study.constraints?.filter((constraint) => constraint !== IN_CODE),
    cube,
  );
  if (constraints.isEmpty) return undefined;
  const { quantities } = constraints;
  const held = anchor.map((coordinate, axis) => quantities[axis].at(coordinate));
  return (point) => {
    const values = held.slice();
    for (let axis = 0; axis < point.length; axis++) {
      if (point[axis] !== anchor[axis]) values[axis] = quantities[axis].at(point[axis]);
    }
    return !satisfies(constraints.rowsAt(point), values);
  };
}

function fitted<Scale extends OutputMap>(subject: Subject<Scale>, method: Method, note = ''): StudyModel<Scale> {
  const { study, cube, sites, scale, anchor } = subject;
  const { objectives: [objective] = [], requirements = [] } = study.question ?? {};
  const isInOwnUnits = method.hasOwnEstimator && !scale.isLogarithmic;
  const [toFit, toScale] = isInOwnUnits ? [unchanged, scale.forward] : [scale.forward, unchanged];
  const rows = statisticRows(sites, objective, ({ value = 0 }) => toFit(value), cube, method);
  const { surface, checks } = validatedSurface(rows, cube, method);
  const shown = (value: number): number =>
    toScale(objective?.kind === 'probability' ? clamp(value, toFit(0), toFit(1)) : value);
  const read = sum(sites.map(({ trials }) => trials.length));
  const succeeded = study.trials.filter(({ value }) => value !== undefined).length;
  const points = surface.rows.length < sites.length ? ` on ${surface.rows.length} well-spread points` : '';
  const source = read < succeeded ? `an even sample of ${formatNumber(read)} of the` : 'the';
  return {
    description:
      `It is ${method.name}${points}, drawn from ${source} ${formatNumber(succeeded)} successful trials, ` +
      `and was checked on ${checks.length} points that were held out.${note}`,
    axes: cube.axes,
    modelled: surface.axes,
    scale,
    mean: (point) => shown(surface.mean(point)),
    band: (at) =>
      surface.predict(at).map(({ mean, variance }) => {
        const margin = normalQuantile(0.975) * Math.sqrt(variance);
        return { lower: shown(mean - margin), upper: shown(mean + margin) };
      }),
    cost: surface.cost + cube.dimension / 8,
    anchor,
    points: sites.map(({ point }) => point),
    checks: checks.map(({ observed, predicted }) => ({ observed: toScale(observed), predicted: shown(predicted) })),
    requirements: requirements.map((requirement, index) =>
      index < MOST_REQUIREMENTS
        ? requirementModel(requirement, subject, method)
        : { text: requirement.text, checks: [] },
    ),
    breaksConstraint: constraintTest(subject),
  };
}

/** A model of the successful trials, in bounded time, with the study's own kernel and estimator if it names them. */
export async function modelStudy<Scale extends OutputMap>(
  stored: StoredStudy,
  { host, scaleOf }: Modelling<Scale>,
): Promise<StudyModel<Scale> | NoModel> {
  const { study, directory } = stored;
  const cube = new Cube(study.variables);
  if (cube.dimension === 0) return { reason: 'Every variable is held fixed.' };
  const sites = sitesOf(stored, cube);
  if (study.result === undefined || sites.length < FEWEST_SITES) {
    return {
      reason: `A model takes successful trials at ${FEWEST_SITES} clearly different settings, and found ${sites.length}.`,
    };
  }
  const outputs = sites.map(({ trials }) => trials[0].value ?? 0);
  if (sites.every(({ trials }) => trials.every(({ value }) => value === outputs[0]))) {
    return { reason: 'Every trial gave the same output.' };
  }
  const subject = { study, cube, sites, scale: scaleOf(outputs), anchor: cube.toPoint(study.result.best, 'best') };
  let note = '';
  try {
    const own = directory === undefined ? undefined : await ownMethod(directory, host);
    if (own) return fitted(subject, own, ' The study’s optimizer names its plugins.');
  } catch (error) {
    note = ` The kernel and estimator of the study’s optimizer could not be used: ${messageOf(error)}`;
  }
  return fitted(subject, await defaultMethod(host), note);
}
