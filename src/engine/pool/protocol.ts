// The messages between the server and a worker.
import type { ErrorCode, ErrorDetails } from '../../errors.js';
import type { ImageMetadata } from '../../formats/format.js';
import type { RouteName } from '../../plan/route.js';
import type { Task } from '../../plan/types.js';

/** A file as the server saw it. The worker rejects the job if the file has changed since. */
export interface Input {
  /** A file path, or the bytes themselves, such as a still that was extracted from a video or a PDF. */
  from: string | Buffer;
  hash: string;
  size: number;
  /** A fingerprint of the file's `stat`. Undefined for the local copy of a remote file, whose times mean nothing. */
  stamp?: string;
  /** True if the file was old enough when it was stamped that any later write changes the stamp. */
  settled?: boolean;
  /** Undefined for a video or a PDF. */
  metadata?: ImageMetadata;
}

export interface Job {
  source: Input;
  task: Task;
  /** The source's reduction from the disk cache, if it suits the task. */
  stored?: Input;
  /** The encoded file to score, if the task's goal is `score`. */
  scored?: Input;
  overlays: Input[];
  /** For each plugin action in the task, the module that has its pixel function. */
  modules: Record<string, string>;
  /** Folders for temporary files, in order of preference. */
  tmp: string[];
  /** The source's stream address, for the log. */
  address: string;
}

/** Jobs that share a source, so that the worker decodes it only once. */
export interface Batch {
  jobs: Job[];
  threads: number;
  /** The path prefixes of this worker's temporary folders, so that they can be removed if the worker is killed. */
  scratchPrefixes: string[];
}

export interface Rendered {
  body: Buffer;
  mime: string;
  route?: RouteName;
}

export interface Reply {
  /** The job's index in its batch. */
  index: number;
  result?: Rendered;
  error?: { code: ErrorCode; message: string; details: ErrorDetails };
  /** The system error code, if a temporary folder could not be used. */
  scratchErrorCode?: string;
  /** The hashes of the sources for which the worker has a reduction in memory. */
  cachedSources: string[];
  /** The worker's resident memory in bytes. Set only in the last reply of a batch. */
  memory?: number;
}

export interface WorkerSettings {
  /** How many bytes of decoded reductions the worker may keep. */
  reductions: number;
  /** The limit on resident memory, in bytes. A worker that exceeds it exits, even in the middle of a job. */
  memory: number;
  /** The server's process id. */
  server: number;
}

/**
 * The file descriptor of the pipe on which a worker reports that it is exiting because it is out of memory. An IPC
 * message would need the worker's main thread, which may be busy.
 */
export const REPORT_DESCRIPTOR = 4;
