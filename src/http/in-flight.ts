// Tracks the requests that have no response yet, so that a shutdown can fail each with a 503.
import { shuttingDown } from '../errors.js';

export class InFlight {
  readonly #refusals = new Set<(error: Error) => void>();

  /** Settles as `work` does, unless `rejectAll` is called first. */
  track<T>(work: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      this.#refusals.add(reject);
      work.then(resolve, reject).finally(() => this.#refusals.delete(reject));
    });
  }

  refuseAll(): void {
    for (const refuse of this.#refusals) refuse(shuttingDown());
  }
}
