// Types for the optional package libheif-js.
declare module 'libheif-js/wasm-bundle.js' {
  interface HeifImage {
    is_primary(): boolean;
    get_width(): number;
    get_height(): number;
    /** Fills `data` with RGBA, and calls back with null if that fails. */
    display(into: { data: Uint8Array }, done: (filled: object | null) => void): void;
    free(): void;
  }
  const libheif: {
    HeifDecoder: new () => { decode(bytes: Uint8Array): HeifImage[]; decoder: unknown };
    heif_context_free(context: unknown): void;
  };
  export default libheif;
}
