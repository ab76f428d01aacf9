import { inHome, pathWithin } from './folders.ts';
import { IMPORTS, mount, SKILLS } from './layouts.ts';
import type { FoundPlace, Layout, Machine, PlaceRule, Survey } from './runtime.ts';

/** A place that lies at the same path for every agent of the user's. */
export function sharedPlace(
  name: string,
  layout: Layout,
  rootOn: (machine: Machine) => string,
): PlaceRule {
  return { name, layout, locate: (_, machine) => ({ root: rootOn(machine), isShared: true }) };
}

/** The skills that several runtimes load. */
export const USER_SKILLS = sharedPlace('user-skills', SKILLS, (machine) =>
  inHome(machine, '.agents', 'skills'),
);

export const IMPORTED = sharedPlace('imports', IMPORTS, (machine) => inHome(machine));

/** Where a place is for the agent in `folder`. The main folder already holds one inside it. */
export function findPlace(
  rule: PlaceRule,
  folder: string,
  machine: Machine,
  key?: string,
): FoundPlace | undefined {
  const found = rule.locate(folder, machine, key);
  if (!found) return undefined;
  const root = machine.real(found.root);
  if (pathWithin(folder, root) !== undefined) return undefined;
  const place = { name: rule.name, root, isShared: found.isShared, mounts: [mount(rule.layout)] };
  return key === undefined ? place : { ...place, key };
}

export function findPlaces(
  rules: readonly PlaceRule[],
  folder: string,
  machine: Machine,
): FoundPlace[] {
  return [...new Set(rules)].flatMap((rule) => findPlace(rule, folder, machine) ?? []);
}

/** The survey of a folder whose layouts all apply at its top. */
export function surveyOf(layouts: readonly Layout[], places: FoundPlace[] = []): Survey {
  return { mounts: layouts.map((layout) => mount(layout)), places, others: [] };
}
