// Where a build puts its media files, and how their names can be told in a URL.
export const MEDIA_FOLDER = '_media';

/** The source of a regular expression for what `fileNameOf` gives. */
export const STATIC_NAME = `${MEDIA_FOLDER}/[\\w-]*-[\\da-f]{16}\\.\\w+`;
