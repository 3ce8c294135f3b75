import { counted, type Goal, isActive, levelAt, type StudyModel } from '@simlode/core';
import { thinned } from '../chart/chart.ts';
import { checksChart } from '../chart/checks.ts';
import type { OutputScale } from '../chart/output-scale.ts';
import { shadeLegend } from '../chart/shade.ts';
import { type Slice, sliceCharts } from '../chart/slices.ts';
import { type Content, html } from '../page/html.ts';
import { caption, folded, legend, section, warnings } from '../page/page.ts';
import { inSeries, percent } from '../page/words.ts';
import { contourChart } from './contour.ts';
import { type Importance, importanceOf } from './importance.ts';
import { importanceChart } from './importance-chart.ts';
import { breachesAt, coveredRegion, drawnAxis, type Metamodel, moved, stepsAlong } from './metamodel.ts';
import { areUseful, qualityOf } from './quality.ts';

const MOST_SLICES = 6;
const SLICE_STEPS = 49;
const MOST_RUG_MARKS = 120;

/** What the model is of. */
export interface Subject {
  /** The name of the objective. */
  readonly output: string;
  readonly goal: Goal;
  /** How many variables there are, in the model or not. */
  readonly dimension: number;
}

function importanceText(model: Metamodel, { ranked }: Importance, { output, dimension }: Subject): Content {
  const [{ axis, total }] = ranked;
  const subject = model.scale.isLogarithmic ? `the logarithm of ${output}` : output;
  const leftOut = dimension - model.modelled.length;
  return caption(
    html`<b>${model.axes[axis].label}</b> has the largest part in the variation of ${subject}, ${percent(total)}.`,
    'These are the Sobol indices of a model of the trials, with each variable moving over the range that they cover.',
    leftOut > 0 && `The model leaves out the ${counted(leftOut, 'variable')} that showed the least effect.`,
  );
}

function shadingText({ requirements }: Metamodel): Content {
  const unshaded = requirements.filter(({ verdictsAt }) => !verdictsAt).map(({ text }) => html`<b>${text}</b>`);
  const modelled = unshaded.length < requirements.length;
  if (requirements.length === 0) return false;
  return [
    modelled && 'Where a requirement breaks comes from a model too, so near the edge trust the verdicts above. ',
    unshaded.length > 0 && html`Nothing is shaded for ${inSeries(unshaded)}, for want of a model that can tell.`,
  ];
}

/** For an axis that is not in use at the best settings, with the choices under which it is drawn. */
function titleOf({ axes, anchor }: Metamodel, axis: number): string {
  const { label, when = [] } = axes[axis];
  const changes = when
    .filter(({ axis: parent, levels }) => !levels.includes(levelAt(axes[parent], anchor[parent])))
    .map(({ axis: parent, levels }) => `${axes[parent].label} is ${axes[parent].choices?.[levels[0]]}`);
  return changes.length > 0 ? `${label}, if ${changes.join(' and ')}` : label;
}

function sliceAlong(model: Metamodel, axis: number): Slice {
  const { axes, anchor } = model;
  const places = stepsAlong(model, axis, SLICE_STEPS);
  const points = places.map((coordinate) => moved(model, anchor, axis, coordinate));
  const breaches = breachesAt(model, points);
  const tried = model.points.filter((point) => isActive(axes, axis, point));
  return {
    axis: drawnAxis(model, axis),
    title: titleOf(model, axis),
    span: model.region[axis],
    steps: model.band(points).map((band, step) => ({
      ...band,
      at: places[step],
      mean: model.mean(points[step]),
      breach: breaches[step],
    })),
    rug: thinned(tried, MOST_RUG_MARKS).map((point) => point[axis]),
    marked: isActive(axes, axis, anchor) ? [anchor[axis], model.mean(anchor)] : undefined,
  };
}

/** The first two axes that are in use at the best settings and can be moved apart from each other. */
function pairOf({ axes, anchor }: Metamodel, order: readonly number[]): number[] {
  const [first, ...others] = order.filter((axis) => isActive(axes, axis, anchor));
  const isTied = (axis: number, to: number): boolean =>
    (axes[axis].permutation !== undefined && axes[axis].permutation === axes[to].permutation) ||
    (axes[axis].when ?? []).some(({ axis: parent }) => parent === to);
  const second = others.find((axis) => !isTied(axis, first) && !isTied(first, axis));
  return second === undefined ? [] : [first, second];
}

/** `doubts` come before the first chart. */
function surfaceSections(model: Metamodel, importance: Importance, subject: Subject, doubts: Content): Content {
  const { output, goal, dimension } = subject;
  const order = importance.ranked
    .map(({ axis }) => axis)
    .filter((axis) => model.region[axis][1] > model.region[axis][0])
    .slice(0, MOST_SLICES);
  const pair = pairOf(model, order);
  const [first, second] = pair.map((axis) => model.axes[axis].label);
  const held = (varied: number): string => (dimension > varied ? ', with the other variables at their best' : '');
  const logarithmic = model.scale.isLogarithmic && 'The scale is logarithmic.';
  const slices = order.map((axis) => sliceAlong(model, axis));
  return [
    dimension > 1 &&
      section(
        'Which variables matter',
        importanceText(model, importance, subject),
        doubts,
        importanceChart(model, importance),
      ),
    section(
      dimension > 1 ? 'One variable at a time' : 'The response',
      caption(
        `Slices of the model: its prediction of ${output}${held(1)}.`,
        dimension > order.length && `These are the ${order.length} that matter most.`,
        logarithmic,
        shadingText(model),
      ),
      dimension === 1 && doubts,
      legend([
        ['line accent', 'Prediction'],
        ['box soft', '95% band at each point'],
        ['dot answer', 'Best settings'],
        ['tick faint', 'Trials'],
        ...shadeLegend(slices.flatMap(({ steps }) => steps.map(({ breach }) => breach))),
      ]),
      sliceCharts(slices, model.scale),
    ),
    pair.length > 1 &&
      section(
        dimension === 2
          ? 'Both variables together'
          : pair[1] === order[1]
            ? 'The two that matter most'
            : 'Two together',
        caption(
          html`Contours of the predicted ${output} over <b>${first}</b> and <b>${second}</b>${held(2)}.`,
          logarithmic,
        ),
        contourChart(model, [pair[0], pair[1]], goal),
      ),
  ];
}

export interface ModelSections {
  /** Which variables matter, slices and a contour, and how far to trust them. A useless model's are folded away. */
  readonly content: Content;
  /** The labels of the variables that matter, the first most; empty when the model cannot tell. */
  readonly mattering: readonly string[];
}

export function modelSections(fitted: StudyModel<OutputScale>, subject: Subject): ModelSections {
  const model: Metamodel = {
    ...fitted,
    region: coveredRegion(fitted.axes, [fitted.anchor, ...fitted.points]),
    requirements: fitted.requirements.map(({ text, checks, verdictsAt }) =>
      checks.length === 0 || areUseful(checks) ? { text, checks, verdictsAt } : { text, checks },
    ),
  };
  const { explained, isUseless, doubts } = qualityOf(model);
  const importance = importanceOf(model);
  const surface = surfaceSections(model, importance, subject, warnings(doubts));
  const trust = section(
    'How far to trust the model',
    caption(
      html`Cross-validated, it explains <b>${percent(explained)}</b> of the variation in trials that it had not seen.`,
      'Noise keeps even a perfect model below 100%.',
      model.description,
      'The answer at the top does not rest on it.',
    ),
    isUseless && warnings(doubts),
    checksChart(model.checks, model.scale),
  );
  if (isUseless) return { content: [trust, folded('Show the model’s charts all the same', surface)], mattering: [] };
  return { content: [surface, trust], mattering: importance.ranked.map(({ axis }) => model.axes[axis].label) };
}
