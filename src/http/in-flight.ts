// Tracks the requests that have no response yet, so that a shutdown can fail each with a 503.
import { shuttingDown } from '../errors.js';

export class InFlight {
  readonly #rejecters = new Set<(error: Error) => void>();

  /** Settles as `work` does, unless `rejectAll` is called first. */
  track<T>(work: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      this.#rejecters.add(reject);
      work.then(resolve, reject).finally(() => this.#rejecters.delete(reject));
    });
  }

  rejectAll(): void {
    for (const reject of this.#rejecters) reject(shuttingDown());
  }
}
