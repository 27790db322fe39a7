// The requests that have no answer yet, so that a shutdown can give each of them one.
import { shuttingDown } from '../errors.js';

export class InFlight {
  readonly #refusals = new Set<(error: Error) => void>();

  /** Settles as `work` does, unless `refuseAll` comes first. */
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
