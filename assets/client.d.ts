// The types of image imports that have actions. A module pattern can have only one wildcard, so these match the end of
// the query.
declare module '*&responsive' {
  /** The image's URLs and size. `srcset` has all widths. */
  const image: import('gravure/vite').ImportedPicture;
  export default image;
}

declare module '*?responsive' {
  /** The image's URLs and size. `srcset` has all widths. */
  const image: import('gravure/vite').ImportedPicture;
  export default image;
}

declare module '*&responsive=0' {
  /** The image's URL and size, at one width only. */
  const image: import('gravure/vite').ImportedPicture;
  export default image;
}
