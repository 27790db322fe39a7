import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { describedPhoto, SECRET, tagged } from '../../support/metadata.js';
import { site } from '../../support/site.js';

describe('EXIF', async () => {
  const files = { 'a.jpg': await describedPhoto() };
  const exifWith = (media) => site(files, { config: { media } }).gravure.media['a.jpg'].meta.exif;

  test('is enabled by one setting, and the GPS position by another', () => {
    expect(exifWith({})).toBeUndefined();
    expect(exifWith({ auto_metadata_exif: true }).Make).toBe('Pinhole');
    expect(JSON.stringify(exifWith({ auto_metadata_exif: true }))).not.toMatch(/gps|latitude/i);
    expect(exifWith({ auto_metadata_exif: true, exif_gps: true }).latitude).toBe(51.5);
  });
});

test('the EXIF data of a file that was just deleted is empty, and later reads still work', async () => {
  const photo = await tagged('jpeg');
  const files = { 'a.jpg': photo, 'b.jpg': photo };
  const { gravure, root } = site(files, { config: { media: { auto_metadata_exif: true } } });
  const [medium, wait] = [gravure.media['a.jpg'], vi.spyOn(Atomics, 'wait')];
  rmSync(join(root, 'a.jpg'));
  expect([medium.meta.exif, gravure.media['b.jpg'].meta.exif.Make]).toEqual([{}, SECRET]);
  expect(wait.mock.results.map(({ value }) => value)).not.toContain('timed-out');
});
