// Reduces a list of actions to a `Presentation`: the markup settings and the actions that go into the URL.
import type { Attributes } from '../text/element.js';
import type { Action, Presentation } from './definition.js';

export const PLAIN: Presentation = { actions: [], attributes: {} };

export function presentationOf(actions: readonly Action[], start: Presentation = PLAIN): Presentation {
  let current = start;
  for (const action of actions) {
    current = action.definition.present?.(current, action.args) ?? {
      ...current,
      actions: [...current.actions, action],
    };
  }
  return current;
}

export function withAttributes(current: Presentation, attributes: Attributes): Presentation {
  return { ...current, attributes: { ...current.attributes, ...attributes } };
}
