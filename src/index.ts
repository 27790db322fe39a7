// The package's entry point.
import { choice, colour, flag, integer, number, optional, text } from './actions/params.js';

export type { PixelFunction } from './engine/worker/steps/plugin.js';
export { GravureError } from './errors.js';
export { createGravure, type Gravure, type GravureOptions } from './gravure.js';
export type { Warning } from './markup/context.js';
export type { Media } from './markup/media.js';
export type { Medium } from './markup/medium.js';
export type { Page } from './markup/page.js';
export type { RenderOptions, SiteView } from './markup/site-view.js';
export type { Preview } from './plan/types.js';
export type { ConfigInput } from './site/config/input.js';
export { defineAction, definePlugin, type Plugin } from './site/plugins/define.js';
export type { StorageDriver } from './site/storage/remote/driver.js';
export type { Markup, MarkupElement } from './text/element.js';

/** The kinds of argument that a plugin's action can have. A colour arrives as `rrggbb` or `transparent`. */
export const param = { choice, colour, flag, integer, number, optional, text: (name: string) => text(name) };
