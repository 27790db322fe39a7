// Images with metadata.
import { jpeg, solid, waves } from './images.js';

export const SECRET = 'Hidden-Camera';
export const EXIF = {
  IFD0: { Make: SECRET, Artist: 'Al', Copyright: 'The owner' },
  IFD3: { GPSLatitudeRef: 'N', GPSLatitude: '10/1 20/1 0/1' },
};
const XMP = `<x:xmpmeta xmlns:x="adobe:ns:meta/"><note>${SECRET}</note></x:xmpmeta>`;

/** An image with EXIF, a GPS position, XMP and a colour profile. `SECRET` is in both the EXIF and the XMP. */
export const tagged = (format, orientation = 6) =>
  waves(120, 80)
    .withMetadata({ orientation })
    .withExifMerge(EXIF)
    .withXmp(XMP)
    .withIccProfile('p3')
    [format]()
    .toBuffer();

/** A JPEG with a camera, a description and a full GPS position. */
export function describedPhoto() {
  const place = {
    GPSLatitudeRef: 'N',
    GPSLatitude: '51/1 30/1 0/1',
    GPSLongitudeRef: 'E',
    GPSLongitude: '4/1 0/1 0/1',
  };
  const tags = { IFD0: { Make: 'Pinhole', ImageDescription: 'A grey: wall' }, IFD3: place };
  return jpeg(solid([9, 9, 9]).withExif(tags));
}
