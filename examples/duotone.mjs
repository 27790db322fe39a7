// A plugin that adds an action with its own pixel code: `?duotone=navy,gold`.
import { defineAction, definePlugin, param } from 'gravure';

export default definePlugin({
  name: 'duotone',
  version: '1',
  defaults: { shadows: 'navy', highlights: 'gold' },
  actions: [
    defineAction({
      name: 'duotone',
      summary: 'Prints the picture in two inks.',
      example: 'duotone=navy,gold',
      params: [param.optional(param.colour('shadows')), param.optional(param.colour('highlights'))],
      expand: () => 'grayscale',
      worker: new URL('./duotone-pixels.mjs', import.meta.url),
    }),
  ],
});
