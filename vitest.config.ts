import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      {
        test: {
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: ['test/system', 'test/package', 'test/container'],
          testTimeout: 60_000,
          hookTimeout: 60_000,
        },
      },
      { test: { name: 'system', include: ['test/system/*.test.ts'], testTimeout: 120_000, hookTimeout: 240_000 } },
      { test: { name: 'package', include: ['test/package/*.test.ts'], testTimeout: 240_000, hookTimeout: 60_000 } },
      {
        test: { name: 'container', include: ['test/container/*.test.ts'], testTimeout: 120_000, hookTimeout: 900_000 },
      },
    ],
  },
});
