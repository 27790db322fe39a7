import { expect, test } from 'vitest';
import { run } from '../support/processes.js';
import { folder } from '../support/site.js';

test('gravure config prints each value with its layer, and masks secrets', async () => {
  const root = folder({
    'config/gravure.yaml': `images:\n  default_image_quality: 70\ns3:\n  secret_access_key: hush1\n`,
  });
  const { out } = await run(['config', '--root', root], { env: { GRAVURE_SECRET: 'hush2' } });
  expect(out).toMatch(/^images.default_image_quality: 70 +# .*gravure.yaml:2$/m);
  expect(out).toMatch(/^security.secret: .* # GRAVURE_SECRET$/m);
  expect(out).toMatch(/^limits.actions: 32 +# default$/m);
  expect(out).not.toContain('hush');
});
