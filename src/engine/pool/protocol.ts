// The messages between the server and a worker.
import type { ErrorCode, ErrorDetails } from '../../errors.js';
import type { ImageMetadata } from '../../formats/format.js';
import type { RouteName } from '../../plan/route.js';
import type { Task } from '../../plan/types.js';

/** A file as the server saw it. The worker refuses to use it if it has changed since. */
export interface Input {
  /** A path, or the bytes of a still that was taken from a video or a PDF. */
  from: string | Buffer;
  hash: string;
  size: number;
  /** Absent for the copy of a remote file, whose times mean nothing. */
  stamp?: string;
  /** Any later write changes the stamp. */
  settled?: boolean;
  /** Absent for a video or a PDF. */
  metadata?: ImageMetadata;
}

export interface Job {
  source: Input;
  task: Task;
  /** The source's reduction from the disk cache, where that serves the task. */
  stored?: Input;
  /** The file that the goal `score` judges. */
  judged?: Input;
  overlays: Input[];
  /** The module with the pixel code of each plugin action in the task. */
  modules: Record<string, string>;
  /** Folders for temporary files, the best first. */
  tmp: string[];
  /** The source's stream address, for the log. */
  address: string;
}

/** Jobs of one source. */
export interface Batch {
  jobs: Job[];
  threads: number;
  /** What the paths of this worker's temporary folders start with, so that they can be found when it is killed. */
  scratchPrefixes: string[];
}

export interface Rendered {
  body: Buffer;
  mime: string;
  route?: RouteName;
}

export interface Reply {
  /** The job's place in its batch. */
  index: number;
  result?: Rendered;
  error?: { code: ErrorCode; message: string; details: ErrorDetails };
  /** The code of the system's error, if a temporary folder could not be used. */
  scratchFault?: string;
  /** The hashes of the sources of which the worker keeps a reduction. */
  holds: string[];
  /** Resident bytes, in the last reply of a batch. */
  memory?: number;
}

export interface WorkerSettings {
  /** Bytes of decoded reductions to keep. */
  reductions: number;
  /** Resident bytes past which it is ended, also in the middle of a job. */
  memory: number;
  /** The server's process id. */
  server: number;
}

/** The pipe on which a worker says that it ends for lack of memory. Its main thread may be too busy to send a message. */
export const REPORT_DESCRIPTOR = 4;
