// The folder for a build's media files, and the pattern of their names.
export const MEDIA_FOLDER = '_media';

/** The source of a regular expression that matches the names from `fileNameOf`. */
export const STATIC_NAME = `${MEDIA_FOLDER}/[\\w-]*-[\\da-f]{16}\\.\\w+`;
