// The interface through which Twig facades and functions report errors.
import type { FolderPage } from '../../page.js';

/** A lookup that found nothing. */
export interface Miss {
  message: string;
  /** True if Gravure does not support the member or variable. Unset if a file or a page is missing from the site. */
  unsupported?: true;
  cms?: true;
}

export interface Reporter {
  /** Reports an error as a warning, or throws it. */
  reportError(error: unknown): void;
  /** Records a failed lookup. It becomes a warning only if the template uses the value without testing it. */
  reportMiss(miss: Miss): void;
}

export interface PageState {
  page: FolderPage;
  reporter: Reporter;
}

/** Runs a function. If it throws, reports the error and returns `fallback`. */
export function attempt<T>({ reporter }: PageState, fallback: T, run: () => T): T {
  try {
    return run();
  } catch (error) {
    reporter.reportError(error);
    return fallback;
  }
}
